test_that("distribution functions and quantiles match their formulas", {
  set.seed(1)
  fit <- em_mixture(faithful$waiting, 2)
  p <- em_parameters(fit)
  cdf <- function(y) {
    vapply(
      y, function(y) sum(p$weight * pnorm(y, p$mean, p$sd)), 0
    )
  }
  expect_equal(predict(fit, c(40, 66, 90), "cdf"), cdf(c(40, 66, 90)))
  expect_equal(
    cdf(unname(quantile(fit, c(0.001, 0.4, 0.99)))), c(0.001, 0.4, 0.99)
  )

  one <- em_mixture(precip, 1)
  limits <- quantile(one, 0.9, interval = "confidence")
  se <- coef(one)[["sd[1]"]] * sqrt((1 + qnorm(0.9)^2 / 2) / 70)
  expect_relative(diff(limits[, 2:3]), 2 * qnorm(0.975) * se, 1e-5)

  counts <- em_mixture(breaks ~ tension, 1, "poisson", warpbreaks)
  rates <- tapply(warpbreaks$breaks, warpbreaks$tension, mean)
  new <- data.frame(tension = names(rates))
  expect_equal(
    quantile(counts, 0.2, newdata = new)[, 1], qpois(0.2, as.vector(rates))
  )
  expect_refusal(quantile(counts), "newdata", "differs from row to row")
  expect_refusal(
    predict(em_mixture(faithful, 2), type = "cdf"), "argument", "one response"
  )
})

test_that("highest-density regions hold their probability, above one density", {
  set.seed(1)
  fit <- em_mixture(faithful$eruptions, 2)
  region <- em_hdr(fit, 0.9)
  expect_identical(nrow(region), 2L)
  ends <- c(region$lower, region$upper)
  expect_equal(
    sum(c(-1, -1, 1, 1) * predict(fit, ends, "cdf")), 0.9,
    tolerance = 1e-6
  )
  expect_relative(predict(fit, ends, "density"), rep(region$density, 2), 1e-6)

  # A Gaussian's region in two dimensions lies above a share of its peak.
  one <- em_mixture(faithful, 1)
  peak <- predict(one, as.data.frame(t(colMeans(faithful))), "density")
  expect_relative(em_hdr(one, c(0.5, 0.9))$density, peak * c(0.5, 0.1), 0.03)

  region <- em_hdr(em_mixture(discoveries, 1, "poisson"), 0.6)
  expect_equal(c(region$lower, region$upper), c(2, 4))
})
