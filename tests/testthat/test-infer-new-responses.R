interval_of <- function(fit, new, ...) {
  predict(fit, new, "response", interval = "prediction", ...)
}

test_that("a regression's interval is that of lm, for its own variance", {
  new <- data.frame(speed = c(10, 25))
  peer <- predict(stats::lm(dist ~ speed, cars), new, se.fit = TRUE)
  z <- stats::qnorm(0.975)
  reach <- z * sqrt(48 / 50) *
    sqrt(peer$se.fit^2 + peer$residual.scale^2 * (1 + z^2 / 100))
  expect_close(
    interval_of(em_mixture(dist ~ speed, 1, data = cars), new),
    peer$fit + reach %o% c(0, -1, 1), 1e-5
  )
  # Far away the coefficients' error rules, and the variance's hardly counts.
  new <- data.frame(speed = 200)
  peer <- predict(stats::lm(dist ~ speed, cars), new, se.fit = TRUE)
  reach <- z * sqrt(48 / 50) * sqrt(peer$se.fit^2 + peer$residual.scale^2)
  expect_relative(
    interval_of(em_mixture(dist ~ speed, 1, data = cars), new),
    peer$fit + reach %o% c(0, -1, 1), 5e-4
  )
})

test_that("with known parameters, the limits are the mixture's quantiles", {
  set.seed(1)
  data <- contract_data()
  new <- data.frame(x = c(-1, 0, 1))
  families <- list(
    line = "gaussian", count = "poisson", rain = family_zero("gamma")
  )
  for (name in names(families)) {
    k <- if (name == "rain") 1 else 2
    fit <- em_mixture(stats::reformulate("x", name), k, families[[name]], data)
    known <- update(fit, fixed = coef(fit))
    limits <- interval_of(known, new, level = 0.8)[, -1]
    expect_close(limits, quantile(known, c(0.1, 0.9), newdata = new), 1e-6)
    wider <- interval_of(fit, new, level = 0.8)[, -1]
    expect_true(all(wider[, 1] <= limits[, 1] & wider[, 2] >= limits[, 2]))
  }
})

test_that("a subject's next value has its law given the earlier ones", {
  set.seed(1)
  data <- group_data()
  fit <- em_mixture(growth ~ x + (1 | id), 2, family_gaussian(sd = ~x), data)
  known <- update(fit, fixed = coef(fit))
  rows <- data[data$id == 4, ]
  rows$growth[3] <- NA
  p <- em_parameters(fit)
  below <- vapply(1:2, function(j) {
    x <- cbind(1, rows$x)
    v <- p$random_sd[j]^2 + diag(exp(2 * drop(x %*% p$sd[j, ])))
    mean <- drop(x %*% p$coef[j, ])
    gain <- solve(v[1:2, 1:2], v[1:2, 3])
    stats::pnorm(
      interval_of(known, rows)[3, -1],
      mean[3] + sum(gain * (rows$growth - mean)[1:2]),
      sqrt(v[3, 3] - sum(gain * v[1:2, 3]))
    )
  }, numeric(2))
  expect_close(below %*% predict(fit, rows, "prob")[3, ], c(0.025, 0.975), 1e-6)
})

test_that("in a series, the next row's interval is the forecast's", {
  set.seed(1)
  chain <- em_hmm(c(Nile), 2, initial = "stationary")
  for (fit in list(em_state_space(Nile), chain)) {
    known <- update(
      fit, fixed = coef(fit)[!startsWith(names(coef(fit)), "init")]
    )
    expect_close(
      interval_of(known, c(Nile, NA))[101, ],
      unlist(em_forecast(fit, 1)[c("mean", "lower", "upper")]), 1e-5
    )
  }
})

test_that("an angle's interval goes round its mean", {
  set.seed(1)
  angles <- wrap_angle(rnorm(2000, 3, 0.3))
  limits <- interval_of(em_mixture(angles, 1, "von_mises"), NA_real_)
  expect_close(limits, 3 + c(0, -0.59, 0.59), 0.03)
})

test_that("what has no such interval is refused, and a leak is named", {
  set.seed(1)
  fit <- em_mixture(faithful$waiting, 2)
  expect_message(interval_of(fit, 60), "own responses inform")
  expect_refusal(predict(fit, 60, "prob", interval = "prediction"), "argument")
  expect_refusal(interval_of(em_mixture(iris[5], 1), iris), "unsupported")
})

test_that("a gap is predicted given the rest of its row", {
  new <- data.frame(Girth = 10, Height = 70, Volume = NA)
  own <- predict(em_mixture(trees, 1), new, "response", interval = "prediction")
  peer <- predict(lm(Volume ~ ., trees), new, se.fit = TRUE)
  # The maximum-likelihood variance divides by the number of rows.
  spread <- sqrt((peer$se.fit^2 + peer$residual.scale^2) * 28 / 31)
  expect_equal(own$fit[, "Volume"], peer$fit, ignore_attr = TRUE)
  expect_equal(
    own$upr[, "Volume"], peer$fit + qnorm(0.975) * spread,
    ignore_attr = TRUE, tolerance = 0.02
  )
})

test_that("far from the data, a count's interval is that of its mean", {
  counts <- data.frame(t = 1:8, y = c(0, 1, 2, 3, 1, 4, 9, 18))
  new <- data.frame(t = 14)
  fit <- em_mixture(y ~ t, 1, "poisson", data = counts)
  peer <- predict(glm(y ~ t, poisson, counts), new, se.fit = TRUE)
  means <- exp(qnorm(ppoints(2000), peer$fit, peer$se.fit))
  limits <- predict(fit, new, "response", interval = "prediction")[, -1]
  expect_equal(
    vapply(limits, function(y) mean(ppois(y, means)), 0), c(0.025, 0.975),
    ignore_attr = TRUE, tolerance = 0.002
  )
})
