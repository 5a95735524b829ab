test_that("a binomial's intervals are made on its link's scale", {
  data <- contract_data()
  for (link in c("logit", "probit", "cloglog")) {
    fit <- em_mixture(am ~ wt, 1, binomial(link), mtcars)
    new <- data.frame(wt = c(2.2, 3, 4))
    rows <- c("coef[1,(Intercept)]", "coef[1,wt]")
    x <- cbind(1, new$wt)
    reach <- qnorm(0.975) * sqrt(diag(x %*% vcov(fit)[rows, rows] %*% t(x)))
    expect_close(
      predict(fit, new, "response", interval = "confidence"),
      binomial(link)$linkinv(
        drop(x %*% coef(fit)[rows]) + reach %o% c(0, -1, 1)
      ),
      1e-6
    )
  }
})

test_that("correlations and tied probabilities keep to their ranges", {
  set.seed(1)
  loadings <- em_loadings(em_factor(attitude, 2), "varimax", TRUE)
  expect_lte(max(abs(loadings[c("conf.low", "conf.high")])), 1)
  tied <- em_mixture(
    rep(c("a", "b", "c"), c(9, 8, 1)), 1,
    equal = c("prob[1,a]", "prob[1,b]")
  )
  expect_lt(confint(tied, "prob[1,a]")[2], 0.5)
})

test_that("angles near the cut have profiles and residuals", {
  a <- wrap_angle(3.1 + qnorm(ppoints(100), 0, 0.8))
  fit <- em_mixture(a, 1, "von_mises")
  expect_close(
    confint(fit, "mean[1]", method = "profile"), c(2.9436, 3.2564), 2e-4
  )
  ends <- em_mixture(c(a, pi, -pi), 1, "von_mises")
  expect_true(all(is.finite(residuals(ends, "pseudo"))))
  zero <- em_mixture(c(0, qexp(ppoints(30))), 1, "exponential")
  expect_true(all(is.finite(residuals(zero, "pseudo"))))
})

test_that("a custom family resolves components that lie far apart", {
  normal <- family_custom(
    function(y, p) dnorm(y, p[["m"]], p[["s"]], log = TRUE), c(m = 0, s = 1e5),
    lower = c(s = 0)
  )
  for (gap in c(1500, 1e6)) {
    y <- qnorm(ppoints(50)) * 0.9 + rep(c(0, gap), each = 50)
    start <- c("m[1]" = 0, "m[2]" = gap, "s[1]" = 1, "s[2]" = 1)
    own <- em_mixture(y, 2, normal, start = start, control = exactly(0))
    names(start) <- c("mean[1]", "mean[2]", "sd[1]", "sd[2]")
    built_in <- em_mixture(y, 2, start = start, control = exactly(0))
    expect_close(residuals(own, "pseudo"), residuals(built_in, "pseudo"), 2e-3)
  }
})

test_that("the evidence counts every sign and every kind of relabelling", {
  set.seed(1)
  z <- matrix(rnorm(900), 300)
  x <- z[, rep(1:3, each = 3)] + rnorm(2700, 0, 0.6)
  names <- outer(1:9, 1:3, sprintf, fmt = "loading[1,V%d,%d]")
  own <- outer(rep(1:3, each = 3), 1:3, `==`)
  fit <- em_factor(
    x, 3,
    fixed = setNames(numeric(18), names[!own]),
    equal = unname(split(names[own], col(own)[own]))
  )
  expect_equal(attr(log_evidence(fit), "modes")$copies[1], 8)
  y <- rnorm(480, rep(1:8 * 20, each = 60))
  tied <- em_mixture(y, 8, equal = c("sd[1]", "sd[2]"))
  modes <- attr(log_evidence(tied), "modes")
  expect_identical(nrow(modes), 28L)
  expect_equal(modes$copies[1], 2 * factorial(6))
})

test_that("counts of millions converge, despite their rounding", {
  set.seed(2)
  y <- rpois(200, 1e7 + c(0, 8) * sqrt(1e7))
  fit <- expect_silent(em_mixture(y, 2, "poisson"))
  expect_close(coef(fit)[3:4], tapply(y, rep(1:2, 100), mean), 5)
})

test_that("parameters that fixed ones leave idle do not count in df", {
  set.seed(1)
  y <- c(numeric(100), rnbinom(200, 3, mu = 8))
  fit <- em_mixture(y, 2, "negbin", fixed = c("mean[1]" = 0))
  expect_equal(attr(logLik(fit), "df"), 3)
  empty <- em_mixture(y, 2, "poisson", fixed = c("weight[1]" = 0))
  expect_equal(BIC(empty), BIC(em_mixture(y, 1, "poisson")))
  zero <- em_mixture(y, 2, "poisson", fixed = c("rate[1]" = 0))
  expect_equal(attr(logLik(zero), "df"), 2)
})

test_that("large matrices, which are factored in pieces, give R's inverse", {
  set.seed(1)
  items <- as.data.frame(matrix(runif(600 * 230) < rep(c(0.4, 0.6), 300), 600))
  fit <- em_mixture(items, 2, control = em_control(starts = 2))
  expect_equal(vcov(fit, scale = "working"), solve(-em_hessian(fit)))
  # Nothing tells two components apart by one item, so this needs eigenvectors.
  item <- factor(sample(210, 3000, TRUE))
  flat <- em_mixture(
    item, 2, "categorical",
    control = em_control(starts = 1, max_iter = 3, tol = 0)
  )
  share <- suppressWarnings(em_derive(flat, function(p) {
    p[["weight[1]"]] * p[["prob[1,7]"]] + p[["weight[2]"]] * p[["prob[2,7]"]]
  }))
  p <- mean(item == 7)
  expect_relative(share$std.error, sqrt(p * (1 - p) / 3000), 1e-4)
})
