# Verbs that once kept their own account of dropped rows, units and weights.

test_that("a second step's errors are those without the dropped rows", {
  set.seed(1)
  class <- rep(rbinom(150, 1, 0.5), each = 4)
  d <- data.frame(
    id = rep(1:150, each = 4), y = rnorm(600, 3 * class),
    z = rnorm(600, class), w = rep(runif(150, 1, 3), each = 4)
  )
  d[seq(1, 600, by = 4), c("y", "z")] <- NA
  errors <- function(d) {
    suppressMessages({
      first <- em_mixture(y ~ 1 | id, 2, data = d, sampling_weights = w)
      standard_errors(em_two_step(first, outcome = ~z))
    })
  }
  expect_equal(errors(d), errors(na.omit(d)), tolerance = 1e-3)
})

test_that("a survey's strata and lags give svyglm's errors", {
  skip_if_not_installed("survey")
  d <- transform(
    as.data.frame(ChickWeight), w = 1 + as.integer(Chick) %% 3, y = log(weight),
    before = ave(Time, Chick, FUN = function(x) c(NA, x[-length(x)]))
  )
  fit <- em_hmm(y ~ lag(Time), 1, data = d, id = Chick, sampling_weights = w)
  design <- survey::svydesign(~Chick, strata = ~Diet, weights = ~w, data = d)
  ours <- standard_errors(fit, strata = d$Diet)
  expect_equal(
    unname(ours[startsWith(names(ours), "coef")]),
    unname(survey::SE(survey::svyglm(y ~ before, design))), tolerance = 1e-5
  )
})

test_that("an error rate's standard error counts groups", {
  set.seed(1)
  d <- droplevels(subset(as.data.frame(ChickWeight), Diet %in% c(1, 3)))
  fit <- em_mixture(log(weight) ~ Time | Chick, 2, data = d, known = Diet)
  cv <- em_cv(fit, 5)
  expect_equal(cv$error_std_error, sqrt(cv$error * (1 - cv$error) / 29))
})

test_that("relabelling changes no imputation of a row that was left out", {
  set.seed(1)
  d <- data.frame(y = c(NA, rnorm(20), rnorm(20, 8)), label = c(1, rep(NA, 40)))
  d$label[c(2, 41)] <- 1:2
  fit <- suppressMessages(em_mixture(y ~ 1, 2, data = d, known = label))
  filled <- predict(fit, type = "impute")
  expect_equal(filled$y[1], mean(d$y[2:21]), tolerance = 1e-4)
  expect_equal(predict(em_relabel(fit, 2:1), type = "impute"), filled)
})

test_that("a new history starts as `initial` says", {
  set.seed(1)
  fit <- em_hmm(discoveries, 2, "poisson")
  p <- em_parameters(fit)
  rates <- coef(fit)[c("rate[1]", "rate[2]")]
  long_run <- c(p$transition[2, 1], p$transition[1, 2])
  now <- proportions(long_run * dpois(10, rates))
  ahead <- em_forecast(fit, 1, history = 10, initial = "stationary")
  expect_equal(ahead$mean, sum(now %*% p$transition * rates))
})

test_that("wide tables keep the order of levels, and match rows by name", {
  long <- em_sequences(data.frame(a = ordered(2:3), b = ordered(1:2)))
  expect_identical(levels(long$y), c("1", "2", "3"))
  wide <- data.frame(a = 1:2, b = 3:4, row.names = c("p", "q"))
  covariates <- data.frame(x = c(20, 10), row.names = c("q", "p"))
  long <- em_sequences(wide, covariates = covariates)
  expect_identical(long$x, c(10, 10, 20, 20))
})

test_that("a large covariate that is changed in place is noticed", {
  skip_if_not_installed("callr")
  skip_if_not_installed("data.table")
  cause <- callr::r(function() {
    d <- data.frame(x = sin(1:60000), y = cos(1:60000))
    fit <- emlaplace::em_mixture(y ~ x, 1, data = d)
    data.table::set(d, 777L, "x", 5)
    tryCatch(stats::update(fit), error = class)
  })
  expect_true("emlaplace_error_changed" %in% cause)
})
