class_step <- function(n = 1e5, items = 20, k = 5) {
  install_missing("poLCA")
  class <- sample.int(k, n, TRUE)
  x <- as.data.frame(replicate(items, {
    prob <- proportions(matrix(rgamma(3 * k, 3), k), 1)[class, ]
    u <- runif(n)
    1L + (u > prob[, 1]) + (u > prob[, 1] + prob[, 2])
  }))
  first <- em_mixture(x, k, "categorical", control = em_control(0, starts = 1))
  # poLCA always starts from equal weights.
  start <- replace(coef(first), seq_len(k), 1 / k)
  ours <- function(steps, ...) {
    em_mixture(
      x, k, "categorical",
      start = start, control = plain_steps(steps, ...)
    )
  }
  formula <- stats::as.formula(paste0("cbind(", toString(names(x)), ") ~ 1"))
  # After fitting, poLCA tabulates the rows in quadratic time. That is no part
  # of a step, so here it sees only a few of them.
  tabulate_rows <- utils::getFromNamespace("poLCA.compress", "poLCA")
  peer <- with_stand_in(poLCA::poLCA, poLCA.compress = function(y) {
    tabulate_rows(utils::head(y))
  })
  theirs <- function(steps) {
    peer(
      formula, x, k,
      maxiter = steps, tol = 0,
      probs.start = em_parameters(first)$prob,
      verbose = FALSE, calc.se = FALSE
    )
  }
  check_equal(logLik(ours(3)), theirs(3)$llik, "poLCA")
  report(
    "poLCA", own_step_time(ours, 2 * n * items * k), step_time(theirs, 20, 2),
    10
  )
}

regression_step <- function(n = 1e5, p = 5, k = 3) {
  install_missing("flexmix")
  x <- matrix(rnorm(n * p), n)
  y <- rowSums(x * matrix(rnorm(k * p), k)[sample.int(k, n, TRUE), ]) + rnorm(n)
  data <- data.frame(y, x)
  first <- em_mixture(
    y ~ ., k,
    data = data, control = em_control(0, starts = 1)
  )
  ours <- function(steps, ...) {
    em_mixture(
      y ~ ., k,
      data = data, start = first, control = plain_steps(steps, ...)
    )
  }
  z <- predict(first, type = "prob")
  theirs <- function(steps) {
    flexmix::flexmix(
      y ~ ., data,
      cluster = z,
      control = list(iter.max = steps, tolerance = 0, minprior = 0)
    )
  }
  # flexmix corrects its variances for degrees of freedom.
  check_equal(logLik(ours(3)), theirs(3)@logLik, "flexmix", 1e-4)
  report(
    "flexmix", own_step_time(ours, n * k * (p + 2) * (p + 7) / 2),
    step_time(theirs, 8, 2), 30
  )
}

list(
  "EM step: latent classes, n = 100,000, 20 items, k = 5" = class_step,
  "EM step: 3 regressions, n = 100,000, 5 predictors" = regression_step
)
