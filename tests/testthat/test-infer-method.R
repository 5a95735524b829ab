small_mixture <- function() {
  set.seed(3)
  em_mixture(c(rnorm(18), rnorm(32, 4, 1.3)), 2)
}

test_that("auto keeps Laplace where it is sound, and samples nothing", {
  set.seed(1)
  fit <- em_mixture(faithful, 2)
  before <- .Random.seed
  limits <- confint(fit, method = "auto")
  expect_identical(.Random.seed, before)
  usual <- expect_silent(stats::confint(fit))
  expect_equal(limits, usual, ignore_attr = "method")
  expect_true(all(attr(limits, "method") == "laplace"))
})

test_that("rough intervals are named, and auto replaces them", {
  fit <- small_mixture()
  expect_message(
    laplace <- stats::confint(fit), "auto",
    class = "emlaplace_message_rough"
  )
  expect_identical(em_diagnose(fit)$rough, names(coef(fit)))
  expect_output(print(summary(fit)), "sd\\[1\\].* rough")
  auto <- tidy(fit, conf.int = TRUE, method = "auto")
  expect_true(all(auto$method == "posterior"))
  expect_gt(
    mean((auto$conf.high - auto$conf.low) / (laplace[, 2] - laplace[, 1])), 1.05
  )
})

test_that("auto judges each parameter, and gives a boundary its interval", {
  set.seed(1)
  items <- data.frame(
    never = numeric(400), once = c(1, numeric(399)), half = 0:1
  )
  limits <- confint(em_mixture(items, 1, "binomial"), method = "auto")
  expect_identical(
    unname(attr(limits, "method")[-1]), c("posterior", "posterior", "laplace")
  )
  expect_identical(limits["prob[1,never]", 1], 0)
  expect_relative(limits["prob[1,never]", 2], qbeta(0.95, 1, 401), 0.2)
})

test_that("a summary is not ruled by a probability near zero", {
  skip_if_not_installed("poLCA")
  set.seed(1)
  data(gss82, package = "poLCA", envir = environment())
  table <- summary(em_mixture(gss82, 3))$coefficients
  near <- which(table[, 1] < table[, 2] / 2)
  expect_gt(length(near), 0)
  expect_true(all(table[near, 4] < table[near, 1] + 3 * table[near, 2]))
})

test_that("every verb with an interval takes the posterior's", {
  set.seed(1)
  fit <- em_hmm(
    count ~ x, 2, "poisson", contract_data(),
    initial = "stationary"
  )
  draws <- suppressWarnings(em_sample(fit, 1000))
  p <- as.matrix(draws)
  ends <- function(x) quantile(x, c(0.025, 0.975), names = FALSE, type = 6)
  expect_equal(summary(fit, method = draws)$coefficients[, 3:4], confint(draws))
  ratio <- em_derive(fit, function(p) exp(p[["coef[2,x]"]]), method = draws)
  expect_equal(c(ratio$conf.low, ratio$conf.high), ends(exp(p[, "coef[2,x]"])))
  rates <- exp(p[, c("coef[1,(Intercept)]", "coef[2,(Intercept)]")])
  first <- 1 / (1 + p[, "transition[1,2]"] / p[, "transition[2,1]"])
  new <- data.frame(x = 0)
  expect_close(
    predict(fit, new, "response", interval = "confidence", method = draws)[2:3],
    ends(rowSums(cbind(first, 1 - first) * rates)), 1e-8
  )
  forecast <- em_forecast(
    fit, 60, data.frame(x = numeric(60)),
    draws = 1000, method = draws
  )
  expect_relative(
    forecast$mean[60], mean(rowSums(cbind(first, 1 - first) * rates)), 1e-3
  )
  for (type in c("densities", "estimates")) {
    expect_draws(
      plot(fit, type, method = draws)
    )
  }
  factors <- em_factor(contract_data()[paste0("z", 1:6)], 2)
  loadings <- em_loadings(factors, "varimax", method = "posterior")
  expect_relative(
    loadings$std.error, em_loadings(factors, "varimax")$std.error, 0.3
  )
})

test_that("outliers do not set the prior of a lone scale", {
  set.seed(1)
  fit <- em_mixture(as.numeric(islands), 1, "student")
  limits <- suppressWarnings(confint(fit, "scale[1]", method = "posterior"))
  expect_relative(limits, confint(fit, "scale[1]", method = "profile"), 0.4)
})

test_that("draws are used as they are or refused, and far ones are named", {
  set.seed(1)
  fit <- em_factor(swiss, 2)
  draws <- suppressWarnings(em_sample(fit, 800))
  loadings <- em_loadings(fit, method = draws)
  names <- sprintf("loading[1,%s,%d]", loadings$variable, loadings$factor)
  expect_equal(loadings$conf.low, unname(confint(draws, names)[, 1]))
  expect_refusal(confint(fit, method = draws, type = "sandwich"), "argument")
  fit <- em_mixture(precip, 2)
  prior <- em_prior(mean = prior_normal(c(40, 10), 5))
  draws <- suppressWarnings(em_sample(fit, 800, prior = prior))
  expect_warning(
    confint(fit, method = draws),
    class = "emlaplace_warning_posterior"
  )
})
