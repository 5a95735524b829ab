test_that("attitude matches the reference and factanal()", {
  set.seed(1)
  expect_reference(em_factor(attitude, 1), -762.386369, 6)
  fit <- em_factor(attitude, 2)
  expect_reference(fit, -751.021055, 6)
  peer <- factanal(
    attitude, 2,
    control = list(opt = list(factr = 1), lower = 1e-4)
  )
  variances <- apply(attitude, 2, var) * 29 / 30
  expect_close(
    em_parameters(fit)$uniqueness / variances, peer$uniquenesses, 1e-4
  )
  exact <- varimax(unclass(peer$loadings), eps = 1e-14)$loadings
  expect_close(em_loadings(fit, "varimax", TRUE)$estimate, exact, 1e-4)
  expect_close(
    em_loadings(fit, "promax", TRUE)$estimate, promax(exact)$loadings, 1e-3
  )
})

test_that("rotated loadings and their errors do not depend on the anchors", {
  set.seed(1)
  fits <- lapply(
    list(c(1, 7), c(5, 2)),
    function(anchors) em_factor(attitude, 2, anchors = anchors)
  )
  for (rotation in c("varimax", "promax")) {
    expect_equal(
      em_loadings(fits[[1]], rotation), em_loadings(fits[[2]], rotation),
      tolerance = 1e-5
    )
  }
  plain <- em_loadings(fits[[1]])
  names <- sprintf("loading[1,%s,%d]", plain$variable, plain$factor)
  expect_close(plain$std.error, standard_errors(fits[[1]])[names], 1e-10)
  fit <- open_fit(fits[[1]])
  term <- fit$model$terms[[1]]
  rotated <- function(natural) {
    varimax(
      loading_matrix(component_values(fit$model, natural, term, 1)),
      eps = 1e-15
    )$loadings
  }
  derivatives <- central_derivatives(
    rotated, natural_values(fit), laplace_of(fit)$root, 0.01
  )
  expect_relative(
    em_loadings(fits[[1]], "varimax")$std.error, sqrt(rowSums(derivatives^2)),
    1e-3
  )
})

test_that("isotropic noise gives the closed form, even in unequal units", {
  set.seed(1)
  for (x in list(as.matrix(attitude), state.x77)) {
    n <- nrow(x)
    d <- ncol(x)
    values <- svd(scale(x, scale = FALSE))$d^2 / n
    noise <- mean(values[-(1:2)])
    fit <- em_factor(x, 2, noise = "isotropic")
    expect_close(
      logLik(fit),
      -n / 2 * (d * log(2 * pi) + sum(log(values[1:2])) + (d - 2) * log(noise) +
        d), 1e-6
    )
    expect_relative(em_parameters(fit)$uniqueness[1], noise, 1e-5)
    expect_relative(
      standard_errors(fit)[startsWith(names(coef(fit)), "mean")],
      sqrt(rowSums(em_parameters(fit)$loading[1, , ]^2) + noise) / sqrt(n), 1e-4
    )
  }
})

test_that("a Heywood case is a boundary, and the rest keep their errors", {
  set.seed(1)
  shape <- rbind(c(1, 0.8, 0.8), c(0.8, 1, 0.5), c(0.8, 0.5, 1))
  x <- poly(1:200, 3) %*% chol(shape) * sqrt(200)
  colnames(x) <- c("a", "b", "c")
  fit <- em_factor(x, 1)
  expect_true(fit$converged)
  expect_identical(coef(fit)[["uniqueness[1,a]"]], 0)
  expect_silent(se <- standard_errors(fit))
  expect_identical(names(se)[is.na(se)], "uniqueness[1,a]")
  # The first column is then the factor, and the others are regressions on it.
  expect_close(
    logLik(fit),
    logLik(lm(x[, 1] ~ 1)) + logLik(lm(x[, 2] ~ x[, 1])) +
      logLik(lm(x[, 3] ~ x[, 1])), 1e-6
  )
  expect_relative(
    se[c("mean[1,a]", "loading[1,a,1]")], 1 / sqrt(c(200, 400)), 1e-4
  )
})

test_that("scores and imputations are the Gaussian expectations", {
  set.seed(1)
  x <- replace(as.matrix(attitude), cbind(1:2, 3), NA)
  fit <- em_factor(x, 2)
  p <- em_parameters(fit)
  loadings <- p$loading[1, , ]
  covariance <- tcrossprod(loadings) + diag(p$uniqueness[1, ])
  pull <- solve(covariance[-3, -3], x[1, -3] - p$mean[1, -3])
  expect_close(predict(fit)[1, ], crossprod(loadings[-3, ], pull), 1e-9)
  expect_close(
    predict(fit, type = "impute")[1, 3],
    p$mean[1, 3] + covariance[3, -3] %*% pull, 1e-9
  )
})

test_that("fixed loadings make the analysis confirmatory", {
  set.seed(1)
  zeros <- c(
    sprintf("loading[1,%s,2]", names(attitude)[1:2]), "loading[1,advance,1]"
  )
  fit <- em_factor(
    attitude, 2,
    fixed = setNames(numeric(3), zeros), prior = em_prior()
  )
  expect_identical(attr(logLik(fit), "df"), 25L)
  expect_false(anyNA(standard_errors(fit)))
  expect_lt(
    max(abs(complex_gradient(oracle_objective(fit, attitude), fit$theta))), 1e-4
  )
})

test_that("more columns than rows can be fitted", {
  set.seed(1)
  loadings <- rnorm(400)
  fit <- em_factor(
    rnorm(60) %o% loadings + rnorm(24000), 1,
    control = em_control(starts = 1)
  )
  expect_true(fit$converged)
  expect_gt(abs(cor(em_parameters(fit)$loading[1, , 1], loadings)), 0.98)
})

test_that("factor models that cannot be fitted are refused", {
  expect_refusal(em_factor(attitude, 4), "factors", "at most 3")
  expect_refusal(em_factor(iris, 1), "column", "Species")
  expect_refusal(
    em_factor(attitude, 2, anchors = c(1, 1)), "argument", "`anchors`"
  )
  expect_refusal(em_factor(cbind(attitude, c = 1), 1), "constant", "`c`")
  expect_refusal(
    em_factor(cbind(attitude, again = attitude$rating), 2), "collapsed"
  )
  expect_refusal(
    em_factor(cbind(rating, raises, advance) ~ critical, 1, data = attitude),
    "formula"
  )
})
