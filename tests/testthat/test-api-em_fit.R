test_that("a saved fit works in a process that has never seen its data", {
  skip_if_not_installed("callr")
  path <- withr::local_tempfile()
  local({
    times <- faithful$waiting
    counts <- rep(1:2, 136)
    saveRDS(emlaplace::em_mixture(times ~ 1, 2, weights = counts), path)
  })
  answers <- function(path) {
    loadNamespace("emlaplace")
    fit <- readRDS(path)
    grDevices::pdf(NULL)
    on.exit(grDevices::dev.off())
    plot(fit)
    set.seed(1)
    list(
      stats::confint(fit), stats::predict(fit), stats::simulate(fit)$sim_1,
      stats::coef(stats::update(fit, k = 1)), summary(fit)$coefficients
    )
  }
  expect_equal(callr::r(answers, list(path)), answers(path))
})

test_that("a fit from a newer format is refused", {
  fit <- em_mixture(faithful, 1)
  fit$format <- 99L
  expect_refusal(coef(fit), "format", "99", "Update")
})

test_that("update changes what it is told to, and nothing else", {
  d <- transform(faithful, w = rep(1:2, 136))
  fit <- em_mixture(
    waiting ~ 1, 2, family_gaussian(shared = TRUE), d,
    weights = w
  )
  expect_identical(attr(logLik(update(fit, k = 3)), "df"), 6L)
  expect_identical(update(fit, k = 3)$call$k, 3)
  expect_equal(nobs(update(fit, data = d[1:100, ])), 150)
  expect_equal(nobs(update(fit, weights = NULL)), 272)
  expect_identical(update(fit, eruptions ~ .)$model$variables, "eruptions")
  expect_refusal(update(fit, kk = 3), "argument", "`kk`")
})

test_that("simulate follows the conventions of stats", {
  fit <- em_mixture(faithful, 2)
  set.seed(5)
  before <- .Random.seed
  draws <- simulate(fit, 2, seed = 9)
  expect_identical(.Random.seed, before)
  expect_identical(draws, simulate(fit, 2, seed = 9))
  expect_identical(colnames(draws$sim_2), names(faithful))
  big <- simulate(fit, n = 2e4)
  second <- big$sim_1[attr(big, "states") == 2, ]
  expect_relative(cov(second), em_parameters(fit)$covariance[, , 2], 0.1)
})

test_that("plots cover one, two and many responses, and the user's layout", {
  set.seed(1)
  fit <- em_mixture(iris[1:4], 3)
  expect_draws(plot(fit))
  expect_draws(plot(fit, variables = "Petal.Width", main = "Petals"))
  expect_draws({
    before <- par(mfrow = 1:2)
    plot(fit, variables = names(iris)[1:2])
    expect_identical(par("mfg"), c(1L, 1L, 1L, 2L))
    plot(fit, "trace")
    par(before)
  })
  expect_refusal(plot(fit, "pie"), "argument", "\"trace\"")
  expect_refusal(plot(fit, variables = "Stem"), "argument", "`Stem`")
})
