shift_in_errors <- function(fit) {
  mode <- update(fit, prior = em_prior(), start = fit)
  max(abs(coef(mode) - coef(fit)) / standard_errors(fit), na.rm = TRUE)
}

log_prior_at <- function(fit, theta) {
  open <- open_fit(fit)
  core_objectives(fit_spec(open), theta) -
    core_objectives(fit_spec(without_prior(open)), theta)
}

test_that("the default prior is weak however far apart the components are", {
  for (gap in c(50, 1e5)) {
    set.seed(1)
    y <- c(rnorm(25, 0, 0.2), rnorm(15, gap, 0.4))
    expect_lt(shift_in_errors(em_mixture(y, 2)), 0.5)
    expect_identical(em_best(em_select(y, 1:3), "log_evidence")$model$k, 2L)
  }
  near <- exp(c(rnorm(30, 0, 0.02), rnorm(30, 7, 0.03)))
  for (family in c("gamma", "lognormal", "weibull")) {
    expect_lt(shift_in_errors(em_mixture(near, 2, family)), 0.6)
  }
  waits <- rexp(80, c(1, 1e-4))
  expect_lt(shift_in_errors(em_mixture(waits, 2, "exponential")), 0.5)
  x <- cbind(rnorm(80, c(0, 1000)), rnorm(80))
  for (code in c("VVV", "VVI", "EVV", "VEI")) {
    expect_lt(shift_in_errors(em_mixture(x, 2, family_gaussian(code))), 1)
  }
})

test_that("it is weak however much the covariates, lags or trend explain", {
  set.seed(4)
  y <- cumsum(1 + rnorm(150))
  expect_gt(
    log_evidence(em_hmm(y ~ lag(y), 1)) -
      suppressWarnings(log_evidence(em_hmm(y ~ lag(y), 2))), 3
  )
  x <- runif(60, -1, 1)
  crossing <- rnorm(60, c(-200, 200) * x)
  expect_lt(shift_in_errors(em_mixture(crossing ~ x, 2)), 0.6)
  data <- data.frame(y = as.vector(austres), t = seq_along(austres))
  fit <- em_state_space(y ~ t, data = data)
  expect_close(
    confint(fit, "coef[t]", method = "posterior"), c(49.6, 54.8), 0.5
  )
})

test_that("Bayes factors ignore units, origins and multiples of covariates", {
  factor <- function(y, fit) {
    set.seed(1)
    suppressMessages(log_evidence(fit(y, 2)) - log_evidence(fit(y, 1)))
  }
  set.seed(1)
  x <- runif(100)
  y <- rnorm(100, c(0, 4) * (1 + x))
  lines <- function(y, k) em_mixture(y ~ x, k)
  expect_close(factor(1e3 * y + 1e6 * x - 50, lines), factor(y, lines), 1e-3)
  series <- function(y, k) em_state_space(y ~ x, c("level", "trend")[k])
  nile <- as.vector(Nile)
  expect_close(
    factor(nile / 1000 + 70 * x + 5, series), factor(nile, series), 1e-3
  )
})

test_that("a diffuse start has the density that the help gives it", {
  y <- as.vector(Nile)[1:30]
  held <- c("sd[noise]" = 120, "sd[level]" = 40)
  fit <- em_state_space(y, fixed = held)
  covariance <- diag(120^2, 30) + 40^2 * (outer(1:30, 1:30, pmin) - 1)
  root <- chol(covariance)
  density <- Vectorize(function(start) {
    z <- backsolve(root, y - start, transpose = TRUE)
    exp(200 + sum(dnorm(z, log = TRUE)) - sum(log(diag(root))))
  })
  width <- 8 * max(sqrt(mean((y - mean(y))^2)), sqrt(mean(diff(y)^2)))
  exact <- log(integrate(density, 400, 1800)$value / width) - 200
  expect_close(log_evidence(fit), exact, 1e-4)
})

test_that("evidences of different values are not compared in silence", {
  own <- em_prior(sd = prior_gamma(2, 0.02))
  level <- log_evidence(em_state_space(Nile, prior = own))
  trend <- suppressMessages(
    log_evidence(em_state_space(Nile, "trend", prior = own))
  )
  expect_warning(level - trend, "first values")
  expect_warning(
    log_evidence(em_hmm(Nile ~ lag(Nile), 1)) > log_evidence(em_hmm(Nile, 1)),
    "different rows"
  )
})

test_that("each prior integrates to one where the model is defined", {
  mass <- function(fit, grid, cell) {
    logs <- log_prior_at(fit, grid)
    sum(exp(logs[is.finite(logs)])) * cell
  }
  y <- c(1, 2, 4, 7, 11, 16, 17, 19)
  spreads <- em_mixture(
    y, 2, prior = em_prior(),
    fixed = c("weight[1]" = 0.5, "mean[1]" = 4, "mean[2]" = 16)
  )
  axis <- seq(-6, 14, 0.1)
  expect_close(mass(spreads, t(expand.grid(axis, axis)), 0.01), 1, 1e-3)
  series <- em_state_space(
    lh, "var", order = 2, prior = em_prior(),
    fixed = c(mean = 2.4, "sd[noise]" = 0.1, "sd[shock]" = 0.4)
  )
  grid <- t(expand.grid(seq(-1.987, 2, 0.04), seq(-0.99, 1, 0.02)))
  expect_close(mass(series, grid, 8e-4), 1, 0.03)
  x <- c(0, 1, 2, 3, 0, 1, 2, 3)
  counts <- em_mixture(y ~ x, 1, poisson("identity"), prior = em_prior())
  grid <- t(expand.grid(seq(-39.9, 60, 0.5), seq(-40, 40, 0.5)))
  expect_close(mass(counts, grid, 0.25), 1, 0.03)
})

test_that("the mass of a small region is found", {
  set.seed(1)
  expect_close(
    subset_log_mass(function(z) 4.5 - z[1, ], 3), pnorm(-4.5, log.p = TRUE), 0.4
  )
  ar <- rnorm(8, 0, 0.5)
  companion <- rbind(
    cbind(t(matrix(ar[1:4], 2)), t(matrix(ar[5:8], 2))), diag(1, 2, 4)
  )
  expect_close(
    core_spectral_radii(cbind(ar), 2), max(Mod(eigen(companion)$values)), 1e-3
  )
})

test_that("it is weak under heavy censoring, and for rare outcomes", {
  skip_if_not_installed("survival")
  set.seed(1)
  t <- rweibull(400, 0.7, 100)
  y <- survival::Surv(pmin(t, 2), t < 2)
  for (family in c("weibull", "gamma", "lognormal")) {
    expect_lt(shift_in_errors(em_mixture(y ~ 1, 1, family)), 1)
  }
  z <- rnorm(400)
  gain <- function(x, ...) {
    log_evidence(em_mixture(x ~ z, 1, ...)) -
      log_evidence(em_mixture(x ~ 1, 1, ...))
  }
  expect_lt(gain(y, "weibull"), 0)
  expect_lt(gain(rbinom(400, 2e5, 1e-5), family_binomial(2e5)), 0)
  expect_warning(
    log_evidence(em_mixture(y ~ 1, 1, "weibull")) -
      log_evidence(em_mixture(pmin(t, 2), 1, "weibull")), "different rows"
  )
})

test_that("it still keeps components from collapsing", {
  set.seed(1)
  spreads <- function(...) {
    p <- coef(em_mixture(..., prior = em_prior()))
    p[startsWith(names(p), "sd")]
  }
  expect_gt(min(spreads(c(rep(0, 40), rexp(20)), 2)), 1e-3)
  expect_gt(min(spreads(c(rnorm(50), -40, 40), 3)), 1e-3)
  expect_gt(min(spreads(matrix(rnorm(120), 6), 2)), 1e-2)
  expect_gt(min(spreads(cbind(1:30, 2 * (1:30)), 1)), 1)
})

test_that("a prior that was saved with fixed scales keeps them", {
  old <- em_prior()
  old[c("learns", "whole")] <- NULL
  y <- c(1, 2, 4, 7, 11, 16)
  s <- sqrt(mean((y - mean(y))^2))
  spelt <- em_prior(
    mean = prior_normal(mean(y), 3 * s),
    variance = prior_inverse_gamma(1, s^2 / 10)
  )
  expect_equal(
    em_objective(em_mixture(y, 1, prior = old)),
    em_objective(em_mixture(y, 1, prior = spelt))
  )
})

test_that("a prior that rules the answer is named, whoever chose it", {
  set.seed(1)
  verdict <- function(...) em_diagnose(em_mixture(...))$verdict
  y <- faithful$waiting
  far <- em_prior(mean = prior_normal(40, 0.5))
  expect_match(verdict(y, 1, prior = far), "prior rules.*moves `")
  tight <- em_prior(mean = prior_normal(71, 0.1))
  expect_match(verdict(y, 1, prior = tight), "more than the data.*`mean")
  expect_match(verdict(y, 2, prior = em_prior()), "no check found")
  expect_true(em_diagnose(em_hmm(y, 1, prior = em_prior()))$ok)
  said <- "emlaplace_message_prior"
  expect_message(em_sample(em_mixture(y, 1), prior = tight), class = said)
  expect_message(log_evidence(em_mixture(y, 1, prior = tight)), class = said)
  expect_message(log_evidence(em_mixture(y, 2)), NA)
})
