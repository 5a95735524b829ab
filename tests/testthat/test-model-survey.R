test_that("weights that are no frequencies get a word on sampling weights", {
  set.seed(1)
  expect_message(
    em_mixture(rnorm(500), 1, weights = rlnorm(500, 7, 0.6)), "sampling_weights"
  )
})

test_that("a slightly fractional frequency changes nearly nothing", {
  days <- c(162, 267, 271, 185, 111, 61, 27, 8, 3, 1)
  width <- function(weights) {
    fit <- suppressMessages(em_mixture(0:9, 1, "poisson", weights = weights))
    expect_identical(nrow(simulate(fit)), 1096L)
    set.seed(1)
    diff(confint(
      fit, method = "bootstrap", resample = "parametric", replicates = 39
    )[1, ])
  }
  expect_relative(width(days + c(0.01, numeric(9))), width(days), 1e-3)
})

test_that("design-based errors are those of the weighted mean's formula", {
  set.seed(1)
  y <- rnorm(200)
  w <- rlnorm(200, 7, 0.6)
  fit <- em_mixture(y, 1, sampling_weights = w)
  terms <- w * (y - weighted.mean(y, w)) / sum(w)
  expect_equal(nobs(fit), 200)
  expect_relative(
    standard_errors(fit)[["mean[1]"]], sqrt(200) * sd(terms), 1e-6
  )
  expect_relative(
    summary(fit)$coefficients["mean[1]", 2], sqrt(200) * sd(terms), 1e-6
  )
  expect_same_fit(em_mixture(y, 1, sampling_weights = w / 50), fit)
  expect_refusal(confint(fit, method = "profile"), "unsupported")
  expect_refusal(log_evidence(fit), "unsupported")
  expect_refusal(em_sample(fit), "unsupported")
  expect_refusal(em_mixture(y, 1, weights = w, sampling_weights = w), "weights")
})

test_that("clusters and strata give the survey package's errors", {
  skip_if_not_installed("survey")
  data(api, package = "survey", envir = environment())
  compare <- function(design, ...) {
    peer <- survey::svyglm(api00 ~ ell + meals, design)
    fit <- suppressMessages(em_mixture(
      api00 ~ ell + meals, 1, data = design$variables, sampling_weights = pw
    ))
    own <- startsWith(names(coef(fit)), "coef")
    expect_relative(coef(fit)[own], coef(peer), 1e-7)
    expect_relative(vcov(fit, ...)[own, own], vcov(peer), 1e-6)
  }
  apiclus2$api00[apiclus2$dnum < 100] <- NA
  compare(
    survey::svydesign(~dnum, weights = ~pw, data = apiclus2), cluster = dnum
  )
  compare(
    survey::svydesign(
      ~dnum, strata = ~stype, weights = ~pw, data = apistrat, nest = TRUE
    ),
    cluster = ~dnum, strata = ~stype
  )
})
