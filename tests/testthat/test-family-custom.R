few <- em_control(starts = 3)

test_that("a user's Gaussian equals the built-in one, in both structures", {
  set.seed(1)
  own <- family_custom(
    function(y, theta) dnorm(y, theta[["mean"]], theta[["sd"]], log = TRUE),
    c(mean = 1, sd = 2),
    lower = c(sd = 0)
  )
  y <- with_gaps("a")$a
  for (fitter in c(em_mixture, em_hmm)) {
    fit <- suppressMessages(fitter(y, 2, own, control = few))
    peer <- suppressMessages(fitter(y, 2))
    expect_same_fit(fit, peer, 1e-6)
    expect_equal(fitted(fit), fitted(peer), tolerance = 1e-5)
    expect_equal(
      residuals(fit, "pseudo"), residuals(peer, "pseudo"),
      tolerance = 1e-4
    )
  }
  expect_close(
    mean(simulate(fit, n = 2e4, seed = 1)$sim_1), mean(y, na.rm = TRUE), 0.3
  )
  for (type in c("fit", "densities", "forecast")) expect_draws(plot(fit, type))
  expect_same_fit(update(unserialize(serialize(fit, NULL)), start = fit), fit)
})

test_that("an exponential family takes the same steps as its built-in twin", {
  set.seed(1)
  counts <- family_natural(
    identity, exp, function(y) -lfactorial(y),
    support = "count"
  )
  y <- contract_data()$count
  for (fitter in c(em_mixture, em_hmm)) {
    peer <- fitter(
      y, 2, "poisson",
      start = c("rate[1]" = 3, "rate[2]" = 6),
      control = exactly(0)
    )
    start <- c(head(coef(peer), -2), "eta[1]" = log(3), "eta[2]" = log(6))
    step <- fitter(y, 2, counts, start = start, control = exactly(2))
    expect_close(
      logLik(step), logLik(update(peer, start = peer, control = exactly(2))),
      1e-6
    )
    fit <- fitter(y, 2, counts, control = few)
    expect_close(em_hessian(fit), em_hessian(fitter(y, 2, "poisson")), 1e-4)
  }
})

test_that("natural parameters can be bounded", {
  set.seed(1)
  normal <- family_natural(
    function(y) cbind(y, y^2),
    function(eta) -eta[1]^2 / (4 * eta[2]) + log(-pi / eta[2]) / 2,
    start = c(linear = 0, square = -0.2), upper = c(square = 0)
  )
  y <- contract_data()$a
  fit <- em_mixture(y, 2, normal, control = few)
  peer <- em_mixture(y, 2)
  expect_close(logLik(fit), logLik(peer), 1e-7)
  expect_close(em_parameters(fit)$square, -0.5 / em_parameters(peer)$sd^2, 1e-5)
  expect_close(confint(fit, "square[1]"), -0.5 / confint(peer, "sd[1]")^2, 1e-4)
})

test_that("a zero-inflated Poisson equals a mixture with a rate of zero", {
  set.seed(1)
  zip <- family_custom(
    function(y, theta) {
      log(
        theta[["zero"]] * (y == 0) + (1 - theta[["zero"]]) *
          dpois(y, theta[["rate"]])
      )
    },
    c(zero = 0.2, rate = 3),
    lower = 0, upper = c(zero = 1), support = "count"
  )
  y <- rpois(200, 2) * rbinom(200, 1, 0.7)
  peer <- em_mixture(y, 2, "poisson", fixed = c("rate[1]" = 0))
  fit <- em_mixture(y, 1, zip)
  expect_close(confint(fit)[2:3, ], confint(peer)[c(1, 4), ], 1e-6)
  expect_true(em_hmm(y, 2, zip, prior = em_prior(), control = few)$converged)
})

test_that("a family's mistakes get our errors", {
  y <- contract_data()$a
  fit <- function(f) em_mixture(y, 2, family_custom(f, c(a = 1)), control = few)
  expect_refusal(fit(function(y, theta) stop("oops")), "user_function", "oops")
  expect_refusal(fit(function(y, theta) 1), "user_function", "150 numbers")
  expect_refusal(
    fit(function(y, theta) dexp(y, theta, log = TRUE)), "user_function", "row"
  )
  expect_refusal(
    fit(
      function(y, theta) {
        if (theta > 2) stop("late") else dnorm(y, theta, log = TRUE)
      }
    ), "user_function", "late"
  )
})

test_that("a start does not overshoot where the density is steep", {
  skip_if_not_installed("MASS")
  y <- MASS::geyser$waiting
  weibull <- function(y, theta) dweibull(y, theta[1], theta[2], log = TRUE)
  fit <- em_mixture(
    y, 1, family_custom(
      weibull, c(shape = 2, scale = 70),
      lower = 0, support = "positive"
    )
  )
  expect_close(
    logLik(fit), suppressWarnings(MASS::fitdistr(y, "weibull"))$loglik, 1e-4
  )
})

test_that("no name of a parameter has a meaning inside the package", {
  y <- faithful$waiting
  named <- function(centre, spread, fitter) {
    family <- family_custom(
      function(y, theta) dnorm(y, theta[[1]], theta[[2]], log = TRUE),
      stats::setNames(c(70, 12), c(centre, spread)),
      lower = c(-Inf, 0)
    )
    withr::local_seed(1)
    fitter(y, 2, family, control = em_control(starts = 2))
  }
  pairs <- list(
    c("dwell", "cor"), c("loading", "coef"), c("trials", "range"),
    c("stationary", "df"), c("theta", "variance")
  )
  for (fitter in c(em_mixture, em_hmm)) {
    plain <- named("a", "b", fitter)
    for (pair in pairs) {
      fit <- named(pair[1], pair[2], fitter)
      expect_equal(unname(vcov(fit)), unname(vcov(plain)))
      expect_equal(unname(em_parameters(fit)), unname(em_parameters(plain)))
      expect_equal(summary(fit)$chain, summary(plain)$chain)
      expect_equal(simulate(fit, seed = 1), simulate(plain, seed = 1))
      expect_equal(log_evidence(fit), log_evidence(plain))
    }
  }
})

test_that("a response of your own family can be missing from all new rows", {
  withr::local_seed(1)
  own <- family_custom(function(y, theta) dnorm(y, theta, log = TRUE), 3)
  fit <- em_mixture(faithful, 1, list(eruptions = own, waiting = "gaussian"))
  new <- data.frame(eruptions = NA_real_, waiting = c(50, 80))
  spread <- sqrt(mean((faithful$waiting - mean(faithful$waiting))^2))
  expect_equal(
    predict(fit, new, "log_density"),
    dnorm(new$waiting, mean(faithful$waiting), spread, log = TRUE)
  )
})
