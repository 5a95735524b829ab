# Times, and the gaps that missed ones leave.

test_that("a missed time is a row without a response, in every verb", {
  set.seed(1)
  whole <- data.frame(year = c(time(Nile)), y = c(Nile))
  missed <- c(5, 30:33, 71)
  rows <- sample(setdiff(1:100, missed))
  gapped <- transform(whole, y = replace(y, missed, NA))
  for (fitter in list(
    function(...) em_hmm(y ~ 1, 2, transition = ~year, prior = em_prior(), ...),
    function(...) em_hmm(y ~ lag(y) + year, 1, ...),
    function(...) em_hmm(y ~ 1, 1, ar = 2, ...),
    function(...) em_state_space(y ~ I(year >= 1899), ...)
  )) {
    suppressMessages({
      plain <- fitter(data = gapped)
      fit <- fitter(data = whole[rows, ], time = year, start = plain)
      expect_same_fit(fit, plain)
      expect_identical(nobs(fit), nobs(plain))
      same <- function(f) expect_equal(f(fit), f(plain), tolerance = 1e-4)
      same(function(own) vcov(own, "sandwich"))
      expect_equal(residuals(fit), residuals(plain)[rows], tolerance = 1e-4)
      expect_equal(
        predict(fit, whole[rows, ], "response"), fitted(plain)[rows],
        tolerance = 1e-4
      )
      expect_identical(nrow(em_paths(fit, 2)), 94L)
      expect_identical(nrow(augment(fit)), 94L)
      ahead <- em_forecast(fit, 2)
      future <- if (!is.null(plain$model$designs)) data.frame(year = 1971:1972)
      expect_equal(
        ahead$mean, em_forecast(plain, 2, future)$mean, tolerance = 1e-4
      )
      expect_identical(ahead$time, c(1971, 1972))
      for (type in plot_types(open_fit(fit))) expect_draws(plot(fit, type))
    })
  }
})

test_that("a series brings its times and its season", {
  skip_if_not_installed("zoo")
  skip_if_not_installed("xts")
  gas <- zoo::as.zoo(log(UKgas))[-50]
  plain <- em_state_space(as.ts(gas), "seasonal")
  expect_close(logLik(plain), 82.15, 0.005)
  expect_equal(em_forecast(plain, 2)$time, c(1987, 1987.25))
  dated <- xts::xts(
    c(zoo::coredata(gas)), zoo::as.Date(zoo::as.yearqtr(time(gas)))
  )
  for (series in list(gas, dated)) {
    expect_message(fit <- em_state_space(series, "seasonal"), "1 missed")
    expect_close(logLik(fit), logLik(plain), 1e-6)
    expect_s3_class(em_forecast(fit, 1)$time, class(time(series))[1])
  }
  expect_identical(
    format(em_forecast(fit, 2)$time), c("1987-01-01", "1987-04-01")
  )
  closed <- em_state_space(dated, "seasonal", period = 4, time = FALSE)
  expect_close(logLik(closed), 51.65, 0.005)
  uneven <- zoo::zoo(c(Nile), sqrt(1:100))
  expect_warning(
    fit <- em_state_space(uneven), class = "emlaplace_warning_time"
  )
  expect_close(logLik(fit), logLik(em_state_space(Nile)), 1e-6)
})

test_that("forecasts follow the calendar", {
  y <- c(Nile)[1:40]
  after <- function(time) {
    fit <- suppressMessages(em_hmm(y[-9], 1, time = time[1:40][-9]))
    expect_identical(em_forecast(fit, 3)$time, time[41:43])
  }
  days <- as.Date("2021-01-01") + 0:99
  months <- seq(days[1], by = "month", length.out = 43)
  after(days)
  after(days[1] + 7 * 0:42)
  after(days[format(days, "%u") < 6])
  after(months)
  after(months + 14)
  after(months - 1)
  after(seq(days[1], by = "year", length.out = 43))
  after(5L * 1:43)
  noon <- as.POSIXct("2021-03-01 12:00", tz = "Europe/London")
  after(seq(noon, by = "DSTday", length.out = 43))
  after(noon + 3600 * (620 + 1:43))
})

test_that("times that are on no grid are refused", {
  fit <- function(time) em_hmm(c(Nile)[1:8], 1, time = time)
  expect_refusal(fit(c(1:7, 7)), "time", "row 8", "repeated")
  expect_refusal(fit(c(1:4, 4.5, 5:7)), "time", "4.5", "off the grid")
  expect_refusal(fit(c(1:7, NA)), "time", "row 8")
  expect_refusal(fit(letters[1:8]), "time", "dates")
  expect_refusal(fit(1:3), "length", "time")
  expect_refusal(fit(c(1:7, 1e9)), "limit", "missed times")
  expect_refusal(
    em_hmm(
      a ~ 1, 2, data = contract_data()[-9, ], transition = ~x,
      time = (1:150)[-9]
    ),
    "covariate", "the missed time 9"
  )
})

test_that("a panel's missed waves keep what never changes, by every path", {
  set.seed(1)
  whole <- transform(chain_mixture_data(30, 8), wave = rep(2001:2008, 30))
  missed <- whole$wave %in% 2003:2006 & runif(240) < 0.3
  on <- function(data, ...) {
    suppressMessages(
      em_hmm(y ~ 1, 2, data = data, id = id, transition = ~z, ...)
    )
  }
  plain <- on(transform(whole, y = replace(y, missed, NA)))
  seen <- whole[sample(which(!missed)), ]
  early <- seen$wave <= 2004
  fits <- list(
    on(seen, time = wave, start = plain),
    on(
      em_shards(split(seen, seen$id %% 2), identity), time = wave, start = plain
    ),
    em_update(
      on(seen[early, ], time = wave, start = plain), seen[!early, ],
      finish = TRUE
    )
  )
  for (fit in fits) expect_same_fit(fit, plain)
  expect_equal(
    vcov(fits[[1]], cluster = id), vcov(plain, cluster = id), tolerance = 1e-4
  )
  expect_refusal(em_update(fits[[1]], seen[1, ]), "time")
  expect_refusal(
    em_forecast(fits[[1]], 2, data.frame(z = 0, wave = 2010:2011), id = 1),
    "time", "2009"
  )
})
