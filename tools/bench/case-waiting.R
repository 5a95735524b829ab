# What users wait for: selection, resampling, importance sampling and profiles.

selection <- function(label, x, goal, repeats = 5) {
  models <- peer <- NULL
  theirs <- best_time(
    function() peer <<- mclust::Mclust(x, verbose = FALSE), repeats
  )
  ours <- best_time(
    function() models <<- em_select(x, 1:9, covariance = "all"), repeats
  )
  stopifnot(
    nrow(models) == 126, min(models$BIC, na.rm = TRUE) < 0.01 - peer$bic
  )
  report(label, ours, theirs, goal)
  gaps <- models$BIC + peer$BIC[cbind(
    models$k, match(models$covariance, colnames(peer$BIC))
  )]
  cat(sprintf(
    "    BIC %.1f against %.1f; by over 2, %d models better and %d worse\n",
    min(models$BIC, na.rm = TRUE), -peer$bic, sum(gaps < -2, na.rm = TRUE),
    sum(gaps > 2, na.rm = TRUE)
  ))
}

selections <- function() {
  attach_mclust()
  selection("faithful, Mclust", faithful, 1)
  selection("banknote, Mclust", mclust::banknote[-1], 1)
  selection("GvHD.pos, Mclust", mclust::GvHD.pos, 5, 1)
}

resampling <- function() {
  attach_mclust()
  fit <- em_mixture(faithful, 2)
  peer <- mclust::Mclust(faithful, 2, "VVV", verbose = FALSE)
  report(
    "MclustBootstrap, 999",
    best_time(function() confint(fit, method = "bootstrap", replicates = 999)),
    best_time(function() mclust::MclustBootstrap(peer, 999, verbose = FALSE)), 3
  )
  # Its second test is what a second step adds to the first.
  tests <- vapply(1:2, function(most) {
    best_time(function() {
      mclust::mclustBootstrapLRT(
        faithful, "VVV", 199,
        maxG = most, verbose = FALSE
      )
    })
  }, 0)
  three <- update(fit, k = 3)
  ours <- best_time(function() suppressMessages(em_lrt(fit, three, 199)))
  report("mclustBootstrapLRT, 199", ours, diff(tests), 1)
}

one_start <- function() {
  control <- em_control(starts = 1)
  run <- function() em_mixture(faithful$waiting, 2, control = control)
  list(
    time = best_time(function() for (i in 1:200) run()) / 200,
    value = logLik(run())
  )
}

importance <- function() {
  fit <- em_mixture(MASS::galaxies / 1000, 7, prior = em_prior())
  value <- NULL
  time <- best_time(
    function() value <<- suppressWarnings(log_evidence(fit, "importance")), 1
  )
  list(time = time, value = as.numeric(value))
}

# Three Gaussians, with no derivative but what can be had from `log_lik`.
custom_profiles <- function() {
  joint <- function(p, y) {
    vapply(1:3, function(j) {
      c(p$w, 1 - sum(p$w))[j] * exp(-((y - p$mu[j]) / p$sd[j])^2 / 2) / p$sd[j]
    }, y * p$w[1])
  }
  fit <- em_custom(
    list(w = c(0.3, 0.3), mu = c(-1, 3, 7), sd = c(1, 1, 1)),
    e_step = function(p, y) proportions(joint(p, y), 1),
    m_step = function(r, y) {
      n <- colSums(r)
      mu <- colSums(r * y) / n
      list(
        w = n[1:2] / sum(n), mu = mu,
        sd = sqrt(colSums(r * outer(y, mu, "-")^2) / n)
      )
    },
    log_lik = function(p, y) sum(log(rowSums(joint(p, y)))),
    data = c(rnorm(600), rnorm(400, 3, 1.5), rnorm(500, 8)),
    lower = rep(c(0, -Inf, 0), c(2, 3, 3)), upper = rep(c(1, Inf), c(2, 6))
  )
  value <- NULL
  time <- best_time(
    function() value <<- confint(fit, c(1, 4), method = "profile"), 1
  )
  list(time = time, value = value)
}

list(
  "Selection: 14 forms, k = 1:9" = selections,
  "Resampling: faithful" = resampling,
  "One start on 272 values" = function() {
    against_release("0.1.0", one_start, 5)
  },
  "Importance sampling, k = 7" = function() {
    against_release("0.1.0", importance, 10, tolerance = 0.01)
  },
  "Two profiles of a user's model" = function() {
    against_release("0.1.0", custom_profiles, 10, tolerance = 1e-4)
  }
)
