# Series with gaps, where they meet lags, folds, updates and forecasts.

belts <- with(data.frame(Seatbelts), data.frame(
  y = log(front), x = 10 * PetrolPrice, t = 1:192,
  id = rep(1:8, c(30, 15, 25, 40, 12, 20, 22, 28))
))
deaths <- log(UKDriverDeaths)

quietly <- suppressMessages

line_of <- function(fit) unname(coef(fit)[startsWith(names(coef(fit)), "coef")])

test_that("a gap that opens a sequence is in that sequence's stratum", {
  d <- transform(belts, g = id %% 2, w = 1 + id %% 3)
  missed <- c(32, 47, 72)
  fit_to <- function(data, ...) {
    quietly(em_hmm(y ~ lag(y), 1, data = data, id = id, time = t, ...))
  }
  filled <- transform(d, y = replace(y, missed, NA))
  expect_equal(
    vcov(fit_to(d[-missed, ], sampling_weights = w), strata = d$g[-missed]),
    vcov(fit_to(filled, sampling_weights = w), strata = d$g)
  )
})

test_that("a forecast puts its future rows in the order of their times", {
  d <- transform(belts, day = format(as.Date("2020-01-01") + t))
  fit <- em_hmm(y ~ x, 1, data = d, time = as.Date(day))
  future <- data.frame(x = c(5, 1), day = c("2020-07-13", "2020-07-12"))
  line <- predict(lm(y ~ x, d), future[2:1, ])
  expect_equal(em_forecast(fit, 2, future)$mean, unname(line))
  future$day <- c("2021-07-13", "2021-07-12")
  expect_refusal(em_forecast(fit, 2, future), "time")
  fit <- em_hmm(front ~ law, 1, data = Seatbelts)
  expect_warning(
    em_forecast(fit, 2, ts(cbind(law = 1:2), 1975, frequency = 12)),
    class = "emlaplace_warning_time"
  )
})

test_that("series of different classes keep their gaps, or say so", {
  skip_if_not_installed("zoo")
  gapped <- zoo::as.zoo(fdeaths)[-(20:30)]
  expect_same_fit(
    quietly(em_state_space(list(mdeaths, gapped))),
    em_state_space(list(mdeaths, replace(fdeaths, 20:30, NA)))
  )
  expect_warning(
    em_state_space(list(c(mdeaths), gapped)), class = "emlaplace_warning_time"
  )
})

test_that("an update goes on from a sequence that was too short to count", {
  for (formula in c(y ~ lag(y), y ~ lag(y, 2))) {
    fit_to <- function(rows) {
      quietly(em_hmm(formula, 1, data = belts[rows, ], id = id))
    }
    whole <- quietly(em_update(fit_to(1:46), belts[47:70, ], finish = TRUE))
    expect_same_fit(whole, fit_to(1:70))
    expect_identical(nobs(whole), nobs(fit_to(1:70)))
  }
})

test_that("terms are worked out on the rows that were given", {
  skip_if_not_installed("zoo")
  y <- zoo::as.zoo(deaths)[-50]
  x <- zoo::as.zoo(Seatbelts[, "PetrolPrice"])[-50]
  slope <- function(formula) line_of(quietly(em_hmm(formula, 1)))[2]
  plain <- function(y, x) coef(lm(as.vector(y) ~ as.vector(x)))[[2]]
  expect_equal(slope(diff(y) ~ diff(x)), plain(diff(y), diff(x)))
  expect_equal(slope(y ~ I(1:191)), plain(y, 1:191))
  expect_equal(slope(y ~ cumsum(x)), plain(y, cumsum(x)))
  expect_equal(slope(y ~ I(x - mean(x)) + lag(y)), slope(y ~ x + lag(y)))

  set.seed(1)
  expect_warning(
    fit <- em_hmm(y ~ 1, 2, transition = ~x), class = "emlaplace_warning_time"
  )
  expect_same_fit(fit, update(fit, time = FALSE, start = fit))
  expect_refusal(update(fit, time = setdiff(1:192, 50)), "covariate")
})

test_that("what is made from a series' times follows into its future", {
  mean_of <- function(formula, ...) {
    em_forecast(quietly(em_hmm(formula, 1)), 2, ...)$mean
  }
  january <- cycle(deaths) == 1
  expect_equal(
    mean_of(deaths ~ lag(cycle(deaths) == 12)),
    c(mean(deaths[january][-1]), mean(deaths[!january]))
  )
  expect_equal(
    mean_of(deaths ~ time(deaths), history = list(a = deaths)),
    mean_of(deaths ~ time(deaths))
  )
  expect_refusal(mean_of(deaths ~ seq_along(time(deaths))), "newdata")
})

test_that("only a gap that a forecast reads can stop it", {
  fit <- quietly(em_hmm(y ~ lag(y, 12), 1, data = belts[-185, ], time = t))
  expect_equal(
    em_forecast(fit, 4)$mean, c(cbind(1, belts$y[181:184]) %*% line_of(fit)),
    tolerance = 1e-3
  )
  expect_refusal(em_forecast(fit, 5), "missing")
})

test_that("a gap has the lags of what is known of it", {
  fit <- quietly(em_hmm(y ~ lag(t), 1, data = belts[-50, ], time = t))
  expect_equal(nobs(fit), 190)
})

test_that("steps can be short, and a series keeps its period", {
  origin <- as.POSIXct("2021-01-01", tz = "UTC")
  fit <- em_state_space(belts$y[1:50], time = origin + (0:49) / 200)
  expect_equal(
    as.double(em_forecast(fit, 2)$time) - as.double(origin), c(0.25, 0.255),
    tolerance = 1e-4
  )
  expect_same_fit(
    em_state_space(deaths, "seasonal", time = 1:192),
    em_state_space(deaths, "seasonal")
  )
})

test_that("covariates alone need no grid, and no mean is nested in one", {
  fit <- em_hmm(y ~ t, 1, data = belts, id = id, time = t)
  new <- data.frame(t = c(1, 1.5), id = 1)
  expect_equal(
    c(predict(fit, new, "components")), unname(predict(lm(y ~ t, belts), new))
  )
  change <- diff(deaths)
  test <- anova(em_hmm(change ~ 0, 1), em_hmm(change ~ 1, 1))
  ratio <- -length(change) * log1p(-mean(change)^2 / mean(change^2))
  expect_true(any(abs(unlist(test[2, ]) - ratio) < 1e-6))
})
