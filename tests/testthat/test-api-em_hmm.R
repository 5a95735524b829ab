test_that("the lamb's movements match the reference", {
  set.seed(1)
  fit <- em_hmm(
    peer_data("lamb", "label.switching", "fetal-lamb"), 2, "poisson",
    initial = "stationary"
  )
  expect_reference(
    fit, -177.518837, 6,
    "rate[1]" = c(0.2563654, 0.0401645), "rate[2]" = c(3.114754, 1.021312),
    "transition[1,2]" = c(0.0112787, 0.0106357),
    "transition[2,1]" = c(0.3103385, 0.1846865),
    "initial[1]" = c(0.9649312, 0.0318145)
  )
  chain <- summary(fit)$chain
  expect_relative(chain["stationary[1]", 1:2], c(0.9649312, 0.0318145), 1e-4)
  expect_relative(
    chain["dwell[2]", 1:2], c(1, 0.1846865 / 0.3103385) / 0.3103385, 1e-4
  )
})

test_that("the earthquakes match the reference", {
  set.seed(1)
  y <- c(peer_data("EQcount", "astsa"))
  stationary <- lapply(
    2:4, function(k) em_hmm(y, k, "poisson", initial = "stationary")
  )
  expect_reference(
    stationary[[1]], -342.3183, 4,
    "rate[1]" = c(15.47228, 0.70256), "rate[2]" = c(26.12544, 1.36012)
  )
  expect_reference(stationary[[2]], -329.4603, 4)
  expect_reference(stationary[[3]], -327.8316, 4)
  free <- lapply(2:4, function(k) em_hmm(y, k, "poisson"))
  expect_reference(free[[1]], -341.8787, 4)
  expect_reference(free[[2]], -328.5275, 4)
  expect_identical(
    unname(coef(free[[2]])[c("transition[3,1]", "initial[1]")]), c(0, 1)
  )
  expect_true("transition[3,1]" %in% em_diagnose(free[[2]])$boundary)
  # With four states there is a better optimum than the published one.
  expect_gt(logLik(free[[3]]), -326.6749)
  expect_close(
    logLik(free[[3]]),
    Re(oracle_objective(free[[3]], data.frame(y))(free[[3]]$theta)), 1e-9
  )
})

test_that("the speed data match depmixS4", {
  set.seed(1)
  fit <- em_hmm(list(rt ~ 1, corr ~ 1), 2, data = speed_data(), id = id)
  expect_reference(fit, -296.10778, 5)
  expect_identical(attr(logLik(fit), "df"), 9L)
  paced <- update(fit, transition = ~Pacc)
  expect_reference(paced, -248.97220, 5)
  expect_identical(attr(logLik(paced), "df"), 11L)
})

test_that("short sequences match the sum over all paths", {
  set.seed(1)
  for (k in c(2, 3, 4, 6)) {
    y <- replace(rnorm(if (k > 3) 5 else 7, k / 2, 2), 3, NA)
    moves <- proportions(matrix(rexp(k^2), k), 1)
    initial <- proportions(rexp(k))
    fit <- chain_at(y, initial, moves, 1:k)
    paths <- all_paths(y, initial, moves, 1:k)
    expect_close(logLik(fit), paths$log_lik, 1e-12)
    expect_close(predict(fit, type = "prob"), paths$prob, 1e-12)
    expect_identical(predict(fit, type = "viterbi"), paths$best)
    expect_close(
      predict(fit, type = "filter")[4, ],
      all_paths(y[1:4], initial, moves, 1:k)$prob[4, ], 1e-12
    )
  }
})

test_that("zeros in the chain and far outliers lose no path", {
  moves <- rbind(c(.9, .1, 0), c(0, .9, .1), c(.1, 0, .9))
  for (y in list(c(0, 0, 100, 100), c(100, 50, 0, 1e4, 0))) {
    fit <- chain_at(y, rep(1 / 3, 3), moves, c(0, 50, 100))
    paths <- all_paths(y, rep(1 / 3, 3), moves, c(0, 50, 100))
    expect_relative(logLik(fit), paths$log_lik, 1e-14)
    expect_close(predict(fit, type = "prob"), paths$prob, 1e-8)
    expect_true(all(is.finite(c(em_hessian(fit), residuals(fit)))))
    soft <- em_hmm(y, 3, start = coef(fit), control = exactly(0))
    expect_relative(logLik(soft), paths$log_lik, 1e-14)
  }
})

test_that("derivatives hold across blocks, for few states and many", {
  set.seed(1)
  data <- data.frame(id = rep(1:4, c(256, 1, 600, 167)), x = rnorm(1024))
  data$y <- replace(rnorm(1024, 1:3), 250:260, NA)
  cases <- list(
    list(k = 3, initial = "stationary"), list(k = 5), list(k = 9),
    list(k = 3, transition = ~x, fixed = c("transition[1,3]" = 0)),
    list(k = 3, fixed = c("transition[1,3]" = 0), initial = "stationary")
  )
  for (case in cases) {
    fit <- do.call(
      em_hmm, c(
        list(
          y ~ 1,
          data = data, id = quote(id),
          control = em_control(0, starts = 1)
        ), case
      )
    )
    theta <- fit$theta + rnorm(length(fit$theta), 0, 0.1)
    oracle <- oracle_objective(fit, data)
    u <- rnorm(length(theta), 0, 0.1)
    v <- rnorm(length(theta), 0, 0.1)
    slope <- function(at) Im(oracle(at + 1e-30i * u)) / 1e-30
    expect_close(em_objective(fit, theta), Re(oracle(theta)), 1e-9)
    expect_close(sum(u * em_gradient(fit, theta)), slope(theta), 1e-9)
    expected <- (slope(theta + 1e-4 * v) - slope(theta - 1e-4 * v)) / 2e-4
    expect_close(sum(u * em_hvp(fit, v, theta)), expected, 1e-6)
    expect_close(em_hessian(fit, theta) %*% v, em_hvp(fit, v, theta), 1e-9)
  }
})

test_that("a long chain does not underflow", {
  set.seed(1)
  n <- if (nzchar(Sys.getenv("EMLAPLACE_EXTENDED_TESTS"))) 1e7 else 2e5
  y <- replace(rnorm(n, 0, 3), c(5, n / 2), c(-1e3, 1e3))
  # With equal rows, the chain is a mixture.
  fit <- chain_at(y, c(0.3, 0.7), rbind(c(0.3, 0.7), c(0.3, 0.7)), c(-1, 1))
  expected <- sum(
    log_sum(
      list(
        log(0.3) + dnorm(y, -1, log = TRUE), log(0.7) + dnorm(y, 1, log = TRUE)
      )
    )
  )
  expect_relative(logLik(fit), expected, 1e-12)
  expect_relative(sum(predict(fit, type = "log_density")), expected, 1e-12)
})

test_that("a sequence cut into pieces gives the results of the whole", {
  set.seed(1)
  y <- rnorm(2e5, rep(c(0, 1, 2), each = 40))
  id <- rep(1:3, c(12288, 187000, 712))
  # The second chain forgets too slowly to be cut, and a zero takes the slow
  # path.
  for (stay in c(0.9, 1 - 1e-6)) {
    moves <- diag(3) * stay + (1 - stay) *
      rbind(c(0, 1, 1e-15), c(0.5, 0, 0.5), c(0.5, 0.5, 0))
    means <- if (stay == 0.9) 0:2 else 1 + 1:3 / 1000
    step <- function(moves) {
      values <- chain_values(rep(1 / 3, 3), moves, means)
      em_hmm(
        y, 3,
        id = id, weights = c(1, 2, 3), start = values,
        fixed = values[values == 0 & 1:18 < 13], control = exactly(1)
      )
    }
    fast <- step(moves)
    slow <- step(replace(moves, 7, 0))
    expect_relative(logLik(fast), logLik(slow), 1e-12)
    expect_close(coef(fast), coef(slow), 1e-10)
  }
})

test_that("a step matches plain R however often rare moves are forced", {
  set.seed(1)
  for (k in 2:4) {
    for (rare in c(1e-2, 1e-25, 1e-55)) {
      # From a move in a hundred rows to one in each.
      dwell <- rep(c(100, 30, 10, 1, 30), c(8, 20, 60, 300, 20))
      means <- 30 * seq_len(k)
      y <- rnorm(sum(dwell), rep(rep_len(means, length(dwell)), dwell), 3)
      moves <- proportions(diag(k) + rare * runif(k^2, 1, 2), 1)
      fit <- chain_at(y, rep(1 / k, k), moves, means)
      oracle <- oracle_objective(fit, data.frame(y))
      u <- rnorm(length(fit$theta))
      expected <- oracle(fit$theta + 1e-30i * u)
      expect_relative(em_objective(fit), Re(expected), 1e-12)
      expect_relative(sum(u * em_gradient(fit)), Im(expected) / 1e-30, 1e-9)
    }
  }
})

test_that("boundaries are named without a warning, and the rest keep errors", {
  set.seed(1)
  fit <- em_hmm(c(rnorm(50), rnorm(50, 30)), 2)
  expect_silent(se <- standard_errors(fit))
  expect_setequal(em_diagnose(fit)$boundary, names(se)[is.na(se)])
  expect_true(all(c("initial[1]", "transition[2,1]") %in% names(se)[is.na(se)]))
  expect_close(se[c("mean[1]", "mean[2]")], c(0.14, 0.14), 0.03)
  expect_silent(shown <- capture.output(summary(fit)))
  expect_false(any(grepl("NaN", shown)))
  expect_match(paste(trimws(shown), collapse = " "), "first state is always")
})

test_that("sequences can come as a list, in any order, or interleaved", {
  set.seed(1)
  x <- list(rnorm(30), rnorm(7, 5), rnorm(50, c(0, 5)), 4.8)
  fit <- em_hmm(x, 2)
  expect_monotone(fit)
  expect_same_fit(em_hmm(rev(x), 2), fit)
  data <- data.frame(y = unlist(x), who = rep(letters[1:4], lengths(x)))
  turn <- order(sequence(lengths(x)))
  mixed <- em_hmm(y ~ 1, 2, data = data[turn, ], id = who)
  expect_same_fit(mixed, fit)
  expect_equal(
    predict(mixed, type = "prob"), predict(fit, type = "prob")[turn, ],
    tolerance = 1e-6
  )
  expect_identical(predict(mixed, data, "viterbi"), predict(fit, x, "viterbi"))
  expect_message(predict(mixed, data["y"]), "one sequence")
  expect_same_fit(
    em_hmm(x, 2, weights = c(2, 0, 1, 1)), em_hmm(x[c(1, 1, 3, 4)], 2)
  )
})

test_that("a missing value is a gap in time", {
  moves <- rbind(c(0.9, 0.1), c(0.2, 0.8))
  gap <- chain_at(c(0, NA, 3, NA, 1), c(0.5, 0.5), moves, c(0, 3))
  skipping <- chain_at(c(0, 3, 1), c(0.5, 0.5), moves %*% moves, c(0, 3))
  expect_close(logLik(gap), logLik(skipping), 1e-12)
  expect_identical(nobs(gap), 3L)
})

test_that("a binary series can have more states than values", {
  set.seed(1)
  y <- rbinom(3000, 1, rep(rep(c(0.03, 0.5, 0.97), each = 100), 10)) == 1
  prob <- em_parameters(em_hmm(y, 3))$prob
  expect_close(sort(prob[, "TRUE"]), c(0.03, 0.5, 0.97), 0.05)
})

test_that("bad chains are refused by their cause", {
  data <- contract_data()
  expect_refusal(em_hmm(data$a, 2, id = 1:150), "sequence", "one row")
  expect_refusal(
    em_hmm(data$a, 2, id = replace(data$id, 9, NA)), "sequence", "row 9"
  )
  expect_refusal(em_hmm(data$a, 2, weights = rep(1:2, 75)), "weights", "row 2")
  expect_refusal(em_hmm(list(1:9, numeric()), 2), "empty")
  expect_refusal(
    em_hmm(list(data[1:2], data[2:3]), 2), "sequence", "Sequence 2"
  )
  expect_refusal(
    em_hmm(a ~ 1, 2, data = data, transition = ~x, initial = "stationary"),
    "argument", "stationary"
  )
  expect_refusal(
    em_hmm(data$a, 2, initial = "stationary", fixed = c("transition[2,1]" = 0)),
    "constraint", "reach"
  )
  expect_refusal(
    em_hmm(a ~ 1, 2, data = with_gaps("x"), transition = ~x), "covariate",
    "`x`", "row 1"
  )
  expect_refusal(em_hmm(c(1, 1, 2, 2), 3, "poisson"), "too_few_rows")
})

test_that("both recursions agree on a long chain with covariates", {
  withr::defer(em_kernels(utils::tail(em_kernels()$available, 1)))
  set.seed(1)
  n <- 40000
  data <- data.frame(
    y = rnorm(n, 2 * (cumsum(runif(n) < 0.1) %% 3)), x = rnorm(n)
  )
  data$id <- rep(1:4, c(35000, 1, 256, n - 35257))
  for (k in c(2, 3, 5)) {
    fit <- em_hmm(
      y ~ 1, k,
      data = data, id = id, transition = ~x,
      control = em_control(2, tol = 0, starts = 1)
    )
    # Predictions and scores come from the filter in logarithms.
    open <- open_fit(fit)
    unit <- diag(length(open$theta))
    scores <- colSums(core_row_scores(fit_spec(open), open$theta, unit))
    for (name in em_kernels()$available) {
      em_kernels(name)
      expect_equal(em_objective(fit), sum(predict(fit, type = "log_density")))
      expect_equal(unname(em_gradient(fit)), scores, tolerance = 1e-8)
    }
  }
})
