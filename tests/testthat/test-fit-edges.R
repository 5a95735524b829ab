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

test_that("random effects leave subtracted terms out, and can cross numbers", {
  data <- transform(ChickWeight, a = as.integer(Diet), b = as.integer(Chick))
  plain <- em_mixture(weight ~ Time + (1 | Chick), 1, data = data)
  less <- em_mixture(weight ~ Time + Diet - Diet + (1 | a:b), 1, data = data)
  expect_close(logLik(less), logLik(plain), 1e-8)
})

test_that("a status of another coding is not read in silence", {
  skip_if_not_installed("survival")
  lung <- survival::lung
  fit <- em_mixture(survival::Surv(time, status) ~ age, 1, "weibull", lung)
  new <- transform(lung[1:5, ], status = status - 1)
  expect_warning(predict(fit, new, "log_density"), "has the status 0")
})

test_that("a column of trials is no response, in a table or in shards", {
  data <- data.frame(y = c(1, 4, 2, 7), n = c(5, 9, 4, 10))
  for (x in list(data, em_shards(split(data, 1:2), identity))) {
    fit <- suppressMessages(em_mixture(x, 1, family_binomial(size = "n")))
    expect_close(coef(fit)[-1], 14 / 28, 1e-8)
  }
})

test_that("a regression of angles finds how often they go round", {
  set.seed(1)
  data <- data.frame(hour = runif(200, 0, 24))
  data$y <- (1 + pi / 6 * data$hour + rnorm(200, 0, 0.4)) %% (2 * pi)
  for (family in c("von_mises", "wrapped_cauchy")) {
    fit <- em_mixture(y ~ hour, 1, family, data)
    expect_close(coef(fit)[["coef[1,hour]"]], pi / 6, 0.02)
  }
})

test_that("covariates of excess zeros get a search", {
  skip_if_not_installed("pscl")
  set.seed(1)
  data <- transform(pscl::bioChemists[seq(1, 915, 3), ], n = rep_len(1:2, 305))
  fit <- em_mixture(
    art ~ fem + ment + offset(log(phd)), 1,
    family_zero("negbin", zero = ~ kid5 + ment), data, weights = n
  )
  peer <- pscl::zeroinfl(
    art ~ fem + ment + offset(log(phd)) | kid5 + ment, data,
    weights = n, dist = "negbin"
  )
  expect_gt(c(logLik(fit)), c(logLik(peer)) - 1e-4)
})

test_that("series of different times are not joined in silence", {
  earlier <- stats::lag(fdeaths, -6)
  expect_warning(em_hmm(mdeaths ~ earlier, 1), "different times")
  expect_silent(em_hmm(mdeaths ~ fdeaths, 1))
})

test_that("a polynomial can be of a scaled column", {
  formula <- mpg ~ poly(scale(wt), 2)
  expect_close(
    logLik(em_mixture(formula, 1, data = mtcars)), logLik(lm(formula, mtcars)),
    1e-8
  )
})

test_that("a cell that was never seen is not predicted in silence", {
  data <- transform(warpbreaks, w = wool, t = tension)[-(46:54), ]
  fit <- suppressMessages(em_mixture(breaks ~ w * t, 1, "poisson", data))
  expect_silent(predict(fit, data[1:3, ], "response"))
  expect_warning(
    predict(fit, data.frame(w = "B", t = "H"), "response"), "arbitrary"
  )
})

test_that("a table's residuals are as normal as its rows'", {
  data <- as.data.frame(UCBAdmissions)
  fit <- em_mixture(Admit ~ Gender * Dept, 1, binomial, data, weights = Freq)
  drawn <- subset(em_plot_data(fit, "residuals"), panel == 2 & role == "data")
  expect_lt(median(abs(drawn$y - drawn$x)), 0.05)
})

test_that("a series that opens with a gap is simulated from its own values", {
  set.seed(1)
  data <- data.frame(y = c(NA, 100 * 0.9^(1:60) + rnorm(60, 0, 0.1)))
  lagged <- suppressMessages(em_hmm(y ~ lag(y), 1, data = data))
  for (fit in list(lagged, suppressMessages(em_hmm(data$y, 1, ar = 1)))) {
    drawn <- stats::na.omit(simulate(fit, 1, 1)[[1]])
    expect_close(drawn[2] / data$y[3], 1, 0.02)
  }
})

test_that("a fit's own coefficients are as good a start as the fit", {
  set.seed(1)
  fit <- em_hmm(c(Nile), 2)
  expect_close(
    logLik(em_hmm(rev(Nile), 2, start = coef(fit))),
    logLik(em_hmm(rev(Nile), 2, start = fit)), 1e-6
  )
})

test_that("draws of chains that share their states keep those apart", {
  set.seed(1)
  data <- transform(MASS::epil, y = factor(findInterval(y, c(3, 8))))
  fit <- em_hmm(
    y ~ 1, 2, data = data, id = subject, classes = 2, shared_responses = TRUE,
    control = em_control(starts = 4)
  )
  draws <- as.matrix(suppressWarnings(em_sample(fit, 600)))
  expect_lt(mean(draws[, "prob[1.1,2]"] > draws[, "prob[1.2,2]"]), 0.01)
})

test_that("two listed binary columns are two responses", {
  data <- MASS::birthwt
  fit <- em_discriminant(low ~ smoke + ui, data = data, family = "binomial")
  for (own in list(fit, update(fit, k = 1))) {
    expect_close(
      coef(own)[["prob[1,ui]"]], mean(data$ui[data$low == 1]), 1e-8
    )
  }
})

test_that("a selection of classifiers takes the formula's right side", {
  data <- transform(MASS::birthwt, smokes = smoke == 1)
  formula <- low ~ age + lwt + smokes
  models <- em_select(
    formula, data = data, model = em_discriminant, covariance = "VVV"
  )
  expect_close(
    models$logLik, logLik(em_discriminant(formula, data = data)), 1e-8
  )
})

test_that("a group's response is not correlated with one row in silence", {
  data <- transform(Loblolly, final = ave(height, Seed, FUN = max))
  formula <- cbind(height, final) ~ 1 | Seed
  expect_warning(
    suppressMessages(em_mixture(formula, 1, data = data)), "order of the rows"
  )
})

test_that("new rows keep the outcome of a second step after proportions", {
  set.seed(1)
  data <- transform(esoph, n = ncases + ncontrols, age = as.numeric(agegp))
  data$p <- data$ncases / data$n
  first <- suppressMessages(em_mixture(p ~ 1, 2, "binomial", data, weights = n))
  fit <- em_two_step(first, outcome = ~age)
  expect_equal(predict(fit, data, "prob"), predict(fit, type = "prob"))
})

test_that("a term that fills gaps from other rows is not taken as row-wise", {
  fill <- function(x) replace(x, is.na(x), mean(x, na.rm = TRUE))
  data <- data.frame(x = replace(sin(1:3000), 1234, NA), y = cos(1:3000))
  fit <- em_mixture(y ~ fill(x), 1, data = data)
  expect_warning(
    predict(fit, data[1233:1234, ], "components"),
    class = "emlaplace_warning_afresh"
  )
})

test_that("a difference of times has the same units in shards", {
  data <- data.frame(start = as.POSIXct("2020-01-01", "UTC") + 1:3000 * 600)
  data$end <- data$start + replace(600 + 1:3000, 2345, 30)
  fit <- function(data) em_mixture(as.numeric(end - start) ~ 1, 1, data = data)
  shards <- em_shards(split(data, 1:3000 > 1500), identity)
  expect_close(coef(fit(shards)), coef(fit(data)), 1e-8)
})

test_that("a forecast does not take an aliased coefficient for zero", {
  belts <- as.data.frame(Seatbelts)[1:169, ]
  fit <- suppressMessages(em_state_space(front ~ law, data = belts))
  expect_silent(em_forecast(fit, 1, data.frame(law = 0)))
  expect_warning(em_forecast(fit, 1, data.frame(law = 1)), "arbitrary")
})

test_that("an outcome's random effects are of the first step's groups", {
  set.seed(1)
  cars <- MASS::Cars93
  first <- em_mixture(Length ~ 1 | Manufacturer, 2, data = cars)
  expect_refusal(
    em_two_step(first, outcome = Price ~ Horsepower + (1 | Type)), "formula",
    "one grouping"
  )
})

test_that("weights written with a dollar are not lost in silence", {
  set.seed(1)
  people <- as.data.frame(Titanic)
  fit <- em_mixture(
    cbind(Class, Age, Survived) ~ 1, 2, data = people, weights = people$Freq
  )
  expect_message(em_agreement(fit, Survived, people), "`Freq` of `newdata`")
})

test_that("equal rows of a group have equal densities", {
  data <- transform(Loblolly, final = ave(height, Seed, FUN = max))
  fit <- suppressMessages(
    em_mixture(list(height ~ 1 | Seed, final ~ 1), 1, data = data)
  )
  densities <- predict(fit, data[c(1, 1), ], "density")
  expect_identical(densities[[1]], densities[[2]])
})

test_that("a bootstrap test needs the larger family to take every draw", {
  set.seed(1)
  small <- em_mixture(precip, 1)
  expect_refusal(
    em_lrt(small, em_mixture(precip, 2, "gamma"), 9), "argument", "not nested"
  )
})

test_that("angles and numbers with the same values are the same data", {
  data <- lapply(c("von_mises", "gaussian"), function(family) {
    explained_data(open_fit(em_mixture(c(lh) / 2, 1, family)))
  })
  expect_null(differing_data(data))
})
