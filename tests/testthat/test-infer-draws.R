test_that("a spread near zero does not blow up a forecast", {
  set.seed(2)
  fit <- em_state_space(lh, "trend")
  expect_message(
    ahead <- em_forecast(fit, 1, uncertainty = TRUE),
    class = "emlaplace_message_rough"
  )
  expect_close(c(ahead$lower, ahead$upper), c(1.9, 4), 0.25)
})

test_that("draws and intervals of an autoregression are stationary", {
  set.seed(1)
  fit <- em_state_space(Nile, "var")
  suppressMessages({
    expect_lt(max(em_draws(fit)[, "ar[1]"]), 1)
    expect_lt(confint(fit, "ar[1]")[2], 1)
    wide <- em_forecast(fit, 1, uncertainty = TRUE)
  })
  plain <- em_forecast(fit, 1)
  expect_relative(wide$upper - wide$lower, plain$upper - plain$lower, 0.15)
})

test_that("draws keep a mean in its range under the identity link", {
  set.seed(1)
  x <- rep(0:3, 6)
  y <- rpois(24, 0.2 + 2 * x)
  y[1] <- 1
  draws <- suppressMessages(em_draws(em_mixture(y ~ x, 1, poisson("identity"))))
  expect_gt(min(draws[, "coef[1,(Intercept)]"]), 0)
})

test_that("a derived interval has ends that the function can take", {
  set.seed(1)
  fit <- em_mixture(discoveries, 2, "poisson")
  f <- function(p) c(p[["weight[2]"]], p[["rate[2]"]] - p[["rate[1]"]])
  expect_message(own <- em_derive(fit, f), class = "emlaplace_message_rough")
  expect_close(unlist(own[1, 4:5]), suppressMessages(confint(fit))[2, ], 1e-3)
  expect_equal(
    own$conf.low[2], own$estimate[2] - qnorm(0.975) * own$std.error[2]
  )
  expect_message(
    predict(fit, type = "prob", interval = "confidence"),
    class = "emlaplace_message_rough"
  )
})
