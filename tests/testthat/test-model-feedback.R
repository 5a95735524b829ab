# Drawn responses that are fed back into lags, and new rows with lags.

one_state <- function(formula, data, ...) em_hmm(formula, 1, data = data, ...)

expect_same_future <- function(fit, plain) {
  expect_equal(
    em_forecast(fit, 3)$mean, em_forecast(plain, 3)$mean,
    tolerance = 1e-5
  )
  expect_equal(
    simulate(fit, seed = 1)$sim_1, simulate(plain, seed = 1)$sim_1,
    tolerance = 1e-5
  )
}

test_that("terms around a lag keep what they learnt from the fitted rows", {
  d <- data.frame(y = log(c(lynx)))
  plain <- one_state(y ~ lag(y), d)
  centred <- one_state(y ~ I(lag(y) - mean(lag(y), na.rm = TRUE)), d)
  expect_same_future(centred, plain)
  expect_close(
    predict(centred, d[110:114, , drop = FALSE], "components")[5],
    fitted(lm(d$y[-1] ~ d$y[-114]))[113], 1e-6
  )
  middle <- median(d$y[-114])
  expect_same_future(
    one_state(y ~ I(lag(y) > median(lag(y), na.rm = TRUE)), d),
    one_state(y ~ I(lag(y) > middle), d)
  )
})

test_that("so do the other terms of a formula with lags", {
  d <- data.frame(y = c(LakeHuron), x = 1:98)
  centred <- one_state(y ~ lag(y) + I(x - mean(x)), d)
  plain <- one_state(y ~ lag(y) + x, d)
  expect_equal(
    simulate(centred, seed = 1), simulate(plain, seed = 1),
    tolerance = 1e-6
  )
  future <- data.frame(x = 99:101)
  expect_close(
    em_forecast(centred, 3, future)$mean, em_forecast(plain, 3, future)$mean,
    1e-5
  )
  expect_error(
    simulate(one_state(y ~ lag(y) + cumsum(x), d)), "cumsum",
    class = "emlaplace_error_unsupported"
  )
})

test_that("a draw for which the formula has no value is an error", {
  fit <- one_state(y ~ log(lag(y)), data.frame(y = c(lynx)))
  expect_error(
    em_forecast(fit, 3), "has no value",
    class = "emlaplace_error_unsupported"
  )
})

test_that("a binary response is fed back in the type that it was given", {
  low <- c(Nile) <= 900
  moves <- proportions(table(low[-100], low[-1]), 1)
  exact <- (moves %*% moves %*% moves)[2, 2]
  text <- ifelse(low, "low", "high")
  plain <- one_state(y ~ lag(y), data.frame(y = low + 0), "binomial")
  expect_close(em_forecast(plain, 3)$mean[3], exact, 0.015)
  for (y in list(low, text, factor(text))) {
    expect_same_future(one_state(y ~ lag(y), data.frame(y), "binomial"), plain)
  }
  expect_same_future(
    one_state(y ~ lag(y == "low"), data.frame(y = text), "binomial"), plain
  )
})

test_that("a lag has the fitted levels, whichever the history has", {
  g <- c("s", "m", "l")[cut(faithful$waiting, c(0, 60, 80, 100))]
  moves <- proportions(table(g[-272], g[-1]), 1)
  fit <- one_state(g ~ lag(g), data.frame(g))
  future <- em_forecast(fit, 2, history = data.frame(g = c("m", "l")))
  expect_close(future$mean[4:6], (moves %*% moves)["l", ], 0.015)

  y <- c(s = 1, m = 5, l = 9)[g]
  coded <- one_state(y ~ lag(y > 3), data.frame(y), "categorical")
  worded <- one_state(
    y ~ lag(y != "1"), data.frame(y = as.character(y)), "categorical"
  )
  expect_same_future(coded, worded)
})

test_that("a lag of what is not drawn never comes from the workspace", {
  d <- as.data.frame(Seatbelts)
  rear <- 5000
  for (right in c(~ lag(rear), ~ lag(front / (front + rear)))) {
    fit <- one_state(update(right, cbind(front, rear) ~ .), d, "binomial")
    expect_error(simulate(fit), class = "emlaplace_error_unsupported")
  }
})

test_that("imputing new rows keeps those that are conditioned on", {
  d <- data.frame(y = replace(c(lh), 10, NA))
  fit <- suppressMessages(one_state(y ~ lag(y), d))
  filled <- suppressMessages(predict(fit, d, "impute"))
  expect_identical(filled$y[-10], d$y[-10])
  expect_equal(filled, predict(fit, type = "impute"))
})

test_that("simulation warns when a response is also a covariate", {
  linked <- em_mixture(
    list(log(eruptions) ~ 1, waiting ~ eruptions), 1,
    data = faithful
  )
  expect_warning(simulate(linked), class = "emlaplace_warning_simulation")
  change <- em_mixture(I(waiting - eruptions) ~ eruptions, 1, data = faithful)
  expect_no_warning(simulate(change))
})

test_that("a row without its trials is drawn as missing, without a warning", {
  d <- as.data.frame(Seatbelts)
  d$front[3] <- NA
  fit <- one_state(cbind(front, rear) ~ 1, d, "binomial")
  expect_no_warning(drawn <- simulate(fit)$sim_1)
  expect_identical(which(is.na(drawn)), 3L)
})
