moves <- rbind(c(0.9, 0.1), c(0.3, 0.7))

test_that("a forecast carries the filter on by powers of the matrix", {
  y <- c(0.2, 3.1, 2.5)
  forecast <- em_forecast(
    chain_at(y, c(0.5, 0.5), moves, c(0, 3)), 2,
    level = 0.9
  )
  prob <- drop(
    all_paths(y, c(0.5, 0.5), moves, c(0, 3))$prob[3, ] %*% moves %*% moves
  )
  expect_named(
    forecast, c(
      "step", "response", "mean", "lower", "upper", "state_1", "state_2"
    )
  )
  expect_close(unlist(forecast[2, 6:7]), prob, 1e-12)
  expect_close(forecast$mean[2], 3 * prob[2], 1e-12)
  expect_close(sum(prob * pnorm(forecast$lower[2], c(0, 3))), 0.05, 1e-9)
  expect_close(sum(prob * pnorm(forecast$upper[2], c(0, 3))), 0.95, 1e-9)
  expect_draws(plot(forecast))
})

test_that("counts have whole quantiles, and uncertainty widens intervals", {
  set.seed(1)
  fit <- em_hmm(discoveries, 1, "poisson")
  forecast <- em_forecast(fit, 1)
  expect_equal(
    c(forecast$lower, forecast$upper), qpois(c(0.025, 0.975), mean(discoveries))
  )
  fit <- em_hmm(rnorm(12), 1)
  width <- function(...) with(em_forecast(fit, 1, ...), upper - lower)
  expect_gt(width(uncertainty = TRUE, draws = 400) / width(), 1.04)
})

test_that("each sequence is forecast from its own end, with its covariates", {
  set.seed(1)
  data <- contract_data()
  fit <- em_hmm(list(line ~ x, p ~ 1), 2, data = data, id = id, transition = ~x)
  expect_refusal(em_forecast(fit, 2), "newdata", "2 future rows")
  future <- data.frame(x = c(0.5, -1), line = NA, p = NA, id = 4)
  forecast <- em_forecast(fit, 2, future)
  own <- forecast[forecast$id == 4, ]
  longer <- rbind(data[data$id == 4, names(future)], future)
  expected <- tail(predict(fit, longer, "response"), 2)
  expect_close(own$mean, t(expected), 1e-12)
  expect_identical(own$level[1:3], c(NA, "no", "yes"))
  expect_equal(em_forecast(fit, 2, future, id = 4)$upper, own$upper)
  expect_refusal(em_forecast(fit, 2, future, id = 40), "argument", "40")
  expect_refusal(em_forecast(em_mixture(data$a, 2), 1), "argument", "em_hmm")
})

test_that("pseudo-residuals restart with each sequence", {
  fit <- chain_at(list(c(3, 2.5), c(1, NA, 0)), c(0.4, 0.6), moves, c(0, 3))
  z <- residuals(fit)
  expect_close(z[3], qnorm(sum(c(0.4, 0.6) * pnorm(1, c(0, 3)))), 1e-12)
  prob <- proportions(c(0.4, 0.6) * dnorm(3, c(0, 3))) %*% moves
  expect_close(z[2], qnorm(sum(prob * pnorm(2.5, c(0, 3)))), 1e-12)
  expect_identical(which(is.na(z)), 4L)
})

test_that("pseudo-residuals of simulated data are standard normal noise", {
  set.seed(1)
  data <- contract_data()
  for (case in list(
    c("a", "gaussian"), c("angle", "von_mises"), c("spread", "negbin")
  )) {
    fit <- em_hmm(data[[case[1]]], 2, case[2])
    y <- simulate(fit, n = 5000)$sim_1
    z <- residuals(em_hmm(y, 2, case[2], start = fit, control = exactly(0)))
    expect_close(c(mean(z), sd(z), cor(z[-1], z[-5000])), c(0, 1, 0), 0.05)
  }
})
