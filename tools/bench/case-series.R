# Two classes of 2,000 subjects in all, each seen six times.
growth_mixture <- function(subjects = 2000) {
  install_missing("lcmm")
  id <- rep(seq_len(subjects), each = 6)
  kind <- 1 + (runif(subjects) < 0.4)[id]
  data <- data.frame(id = id, t = 0:5)
  data$y <- c(10, 13)[kind] + rnorm(subjects)[id] + rnorm(length(id)) +
    (c(0.5, -0.7)[kind] + rnorm(subjects, 0, 0.3)[id]) * data$t
  fit <- peer <- NULL
  ours <- best_time(function() {
    vcov(fit <<- em_mixture(
      y ~ t + (1 + t | id), 2, family_gaussian(shared = TRUE), data,
      shared_random = TRUE
    ))
  })
  one <- lcmm::hlme(y ~ t, random = ~t, subject = "id", data = data)
  # hlme() needs a start, and from some it stays at one class. It is charged
  # only for the first that reaches the optimum.
  for (attempt in 1:20) {
    theirs <- best_time(function() {
      peer <<- do.call(lcmm::hlme, list(
        y ~ t, ~t, ~t, "id",
        ng = 2, data = data, B = call("random", one)
      ))
    }, 1)
    if (peer$loglik > logLik(fit) - 0.01) break
  }
  check_equal(logLik(fit), peer$loglik, "lcmm", 1e-7)
  report("lcmm hlme", ours, theirs, 20)
}

dynamic_series <- function(n, d, q) {
  factors <- vapply(seq(0.9, 0.4, length.out = q), function(phi) {
    as.vector(stats::arima.sim(list(ar = phi), n))
  }, numeric(n))
  factors %*% matrix(rnorm(q * d, 0, 0.6), q) + rnorm(n * d)
}

# MARSS has the same loadings, noises and dynamics. Its first state cannot have
# the stationary law of its own estimates, so it is given that of ours, and its
# estimates are then judged by our likelihood.
dynamic_factors <- function(n = 500, d = 20, q = 3) {
  install_missing("MARSS")
  y <- dynamic_series(n, d, q)
  fit <- peer <- NULL
  ours <- best_time(function() {
    vcov(fit <<- em_state_space(y, factors = q, anchors = seq_len(q)))
  }, 3)
  loadings <- matrix(as.list(paste0("z", seq_len(d * q))), d)
  loadings[upper.tri(loadings)] <- 0
  moves <- em_parameters(fit)$transition
  model <- list(
    Z = loadings, A = "unequal", R = "diagonal and unequal",
    B = "unconstrained",
    U = "zero", Q = "identity", x0 = "zero", tinitx = 1,
    V0 = matrix(solve(diag(q^2) - kronecker(moves, moves), c(diag(q))), q)
  )
  model$V0 <- (model$V0 + t(model$V0)) / 2
  theirs <- best_time(function() {
    peer <<- MARSS::MARSSparamCIs(MARSS::MARSS(t(y), model, silent = TRUE))
  }, 1)
  found <- stats::coef(peer, type = "matrix")
  start <- coef(fit)
  start[] <- c(found$A, t(found$Z), sqrt(diag(found$R)), t(found$B))
  reached <- logLik(update(fit, start = start, control = plain_steps(0)))
  cat(sprintf("  MARSS ends %.3f lower\n", logLik(fit) - reached))
  if (reached > logLik(fit) + 1e-6) stop("The peer's likelihood is higher")
  report("MARSS, MARSSparamCIs", ours, theirs, 50)
}

series_length <- function() {
  times <- vapply(c(1e4, 1e5), function(n) {
    y <- cumsum(rnorm(n)) + sin(seq_len(n) * pi / 2) + rnorm(n)
    first <- em_state_space(
      y, "seasonal",
      period = 4, control = plain_steps(0, starts = 1)
    )
    step_time(function(steps) {
      em_state_space(
        y, "seasonal",
        period = 4, start = first, control = plain_steps(steps)
      )
    }, 10)
  }, 0)
  cat(
    sprintf(
      "  Ten times the rows take %.1f times as long\n", times[2] / times[1]
    )
  )
}

list(
  "Growth mixture with errors, 2,000 subjects, k = 2" = growth_mixture,
  "Dynamic factors with errors, 3 of 20 series, 500 times" = dynamic_factors,
  "State-space step, from 10,000 rows to 100,000" = series_length
)
