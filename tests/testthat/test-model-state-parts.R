test_that("the seat-belt model has Durbin and Koopman's values", {
  set.seed(1)
  fit <- em_state_space(
    log(drivers) ~ log(PetrolPrice) + law, "seasonal",
    data = Seatbelts, harmonics = 6, slope = FALSE, diffuse = TRUE
  )
  expect_relative(coef(fit)^2, c(0.00378623, 0.00026769, 1.16186e-6), 1e-4)
  expect_close(
    em_parameters(fit)$diffuse["law", ], c(-0.237737, 0.046318), 1e-6
  )
  expect_named(
    as.data.frame(predict(fit)),
    c("level", "seasonal", "log(PetrolPrice)", "law")
  )
  expect_identical(
    which(is.na(predict(fit, type = "log_density"))), c(1:13, 170L)
  )
})

test_that("a fractional period forecasts as KFAS does", {
  set.seed(1)
  fit <- em_state_space(
    reference_data("co2-weekly.csv")$co2, "seasonal",
    period = 365.25 / 7, harmonics = 2, fixed = c("sd[seasonal]" = 0)
  )
  expect_close(em_forecast(fit, 1)$mean, 371.86, 0.005)
})

test_that("long seasons that are fixed are a regression", {
  set.seed(1)
  t <- 1:500
  waves <- function(period, count) {
    angles <- 2 * pi * t %o% seq_len(count) / period
    cbind(cos(angles), sin(angles))
  }
  x <- cbind(waves(7, 3), waves(365.25, 4))
  y <- drop(x %*% rnorm(14)) + 1e6 + rnorm(500)
  still <- c("sd[level]" = 0, "sd[seasonal_7]" = 0, "sd[seasonal_365.25]" = 0)
  fit <- em_state_space(
    y, period = c(7, 365.25), harmonics = c(3, 4), slope = FALSE, fixed = still
  )
  peer <- stats::lm(y ~ x)
  expect_close(coef(fit)[["sd[noise]"]], stats::sigma(peer), 1e-5)
  expect_close(logLik(fit), logLik(peer, REML = TRUE), 1e-5)
  expect_close(fitted(fit), fitted(peer), 1e-5)
  expect_close(predict(fit)[, "seasonal_7"], x[, 1:6] %*% coef(peer)[2:7], 1e-5)
  expect_close(residuals(fit, "deleted"), stats::rstandard(peer), 1e-4)
})

test_that("autoregressive errors are those of gls", {
  skip_if_not_installed("nlme")
  lake <- data.frame(y = c(LakeHuron), t = seq_along(LakeHuron))
  set.seed(1)
  fit <- em_state_space(
    y ~ t, data = lake, ar = 1, diffuse = TRUE,
    fixed = c("sd[noise]" = 0, "sd[level]" = 0)
  )
  peer <- nlme::gls(y ~ t, lake, nlme::corAR1())
  expect_close(logLik(fit), logLik(peer), 1e-5)
  expect_relative(
    em_parameters(fit)$diffuse, summary(peer)$tTable["t", 1:2], 1e-3
  )
})

test_that("drifting coefficients and correlated noise smooth as in KFAS", {
  skip_if_not_installed("KFAS")
  belts <- data.frame(log(Seatbelts[, c("front", "rear", "kms")]))
  belts$front[c(50, 120)] <- NA
  set.seed(1)
  fit <- em_state_space(
    cbind(front, rear) ~ 1, data = belts, varying = ~kms, correlated = "noise"
  )
  p <- em_parameters(fit)
  noise <- correlation_matrix(p$noise_cor) * tcrossprod(p$noise)
  z <- vapply(belts$kms, function(x) diag(2) %x% cbind(1, x), matrix(0, 2, 4))
  formula <- cbind(front, rear) ~ -1 +
    SSMcustom(z, diag(4), diag(4), p$shocks[1:4, 1:4], P1inf = diag(4))
  peer <- with(
    list(SSMcustom = KFAS::SSMcustom), KFAS::SSModel(formula, belts, noise)
  )
  expect_close(logLik(fit), logLik(peer), 1e-5)
  smoothed <- KFAS::KFS(peer)
  expect_close(predict(fit), smoothed$alphahat, 1e-5)
  expect_close(fitted(fit), smoothed$muhat, 1e-5)
  errors <- belts$rear[50] - fitted(fit)[50, 2]
  expect_close(
    predict(fit, type = "impute")$front[50],
    fitted(fit)[50, 1] + noise[1, 2] / noise[2, 2] * errors, 1e-6
  )
})

test_that("a coefficient of the last response drifts in forecasts too", {
  set.seed(1)
  fit <- em_state_space(y ~ 1, data = data.frame(y = c(lh)), varying = ~ lag(y))
  last <- utils::tail(predict(fit, type = "filter"), 1)
  ahead <- em_forecast(fit, 2)$mean
  expect_close(ahead[1], last[1] + last[2] * lh[48], 1e-6)
  expect_close(ahead[2], last[1] + last[2] * ahead[1], 0.05)
})

test_that("rotated dynamic factors give the same signal", {
  set.seed(1)
  fit <- em_state_space(
    cbind(f1, f2, f3, f4, f5) ~ 1, factors = 2, data = series_data(), id = id
  )
  plain <- em_parameters(fit)$loadings
  for (rotation in c("promax", "varimax")) {
    loadings <- matrix(em_loadings(fit, rotation)$estimate, 5)
    expect_equal(
      tcrossprod(predict(fit, rotation = rotation), loadings),
      tcrossprod(predict(fit), plain), ignore_attr = TRUE
    )
  }
  peer <- abs(stats::varimax(plain, eps = 1e-12)$loadings[, ])
  expect_close(sort(abs(loadings)), sort(peer), 1e-5)
})

test_that("parts that cannot be told apart are refused", {
  fit <- function(...) em_state_space(co2, "seasonal", ...)
  expect_refusal(fit(period = c(4, 12), harmonics = NA), "argument", "repeats")
  expect_refusal(fit(harmonics = 7), "argument")
  expect_refusal(fit(period = 6.5, harmonics = NA), "argument", "needs")
  expect_refusal(fit(correlated = "noise"), "argument", "`ar`")
  expect_refusal(fit(varying = ~x), "argument", "formula")
})

test_that("the evidence does not depend on a diffuse covariate's origin", {
  evidence <- function(formula) {
    c(log_evidence(em_state_space(
      formula, data = airquality[!is.na(airquality$Ozone), ], diffuse = TRUE,
      prior = em_prior()
    )))
  }
  plain <- evidence(log(Ozone) ~ Temp)
  expect_equal(evidence(log(Ozone) ~ I(Temp + 460)), plain, tolerance = 1e-6)
  expect_equal(evidence(I(log(Ozone) + Temp) ~ Temp), plain, tolerance = 1e-6)
})

test_that("a covariate cannot be confused with a state, or lost in rounding", {
  air <- transform(airquality, level = Wind, huge = Wind + 1e11)
  expect_error(
    em_state_space(Temp ~ level, data = air, varying = ~level),
    "name of one", class = "emlaplace_error_formula"
  )
  expect_error(
    em_state_space(Temp ~ huge, data = air, diffuse = TRUE),
    class = "emlaplace_error_scale"
  )
})
