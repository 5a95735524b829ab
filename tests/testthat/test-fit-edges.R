# Requests at the edges of what a fit was written for.

test_that("a censored response can be missing in every new row", {
  skip_if_not_installed("survival")
  fit <- em_mixture(
    survival::Surv(time, status) ~ age, 1, "weibull", survival::lung
  )
  new <- data.frame(age = 50, time = NA_real_, status = NA_real_)
  expect_equal(
    suppressWarnings(predict(fit, new, "response")),
    predict(fit, new["age"], "response")
  )
})

test_that("a start with fewer components leaves none empty", {
  set.seed(1)
  one <- em_mixture(faithful, 1)
  expect_message(two <- update(one, k = 2, start = one), "smaller `k`")
  expect_close(logLik(two), logLik(em_mixture(faithful, 2)), 1e-8)
})

test_that("a group's own response adds no row, wherever its gaps are", {
  set.seed(1)
  data <- data.frame(id = rep(1:40, each = 3), y = rnorm(120))
  data$outcome <- rnorm(40)[data$id]
  data$y[c(1, 4, 8)] <- NA
  fit <- suppressMessages(
    em_mixture(list(y ~ 1, outcome ~ 1), 1, data = data, id = id)
  )
  expect_equal(nobs(fit), 117)
})

test_that("an empty class is named, though ties determine its parameters", {
  set.seed(1)
  y <- rbinom(200, 10, 0.8)
  fit <- em_mixture(y, 2, family_binomial(10), fixed = c("prob[1]" = 0.01))
  expect_match(em_diagnose(fit)$verdict, "Component 1 is empty")
})
