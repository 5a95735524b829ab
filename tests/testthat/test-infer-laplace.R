test_that("one Gaussian has the textbook standard errors", {
  fit <- em_mixture(faithful, 1)
  p <- em_parameters(fit)
  n <- nrow(faithful)
  expected <- c(
    0, p$sd / sqrt(n), p$sd / sqrt(2 * n), (1 - p$cor[1, 2, 1]^2) / sqrt(n)
  )
  expect_close(standard_errors(fit), expected, 1e-10)
  expect_close(em_information(fit)$missing, matrix(0, 5, 5), 1e-10)
})

test_that("the information's rate is that at which EM converges", {
  set.seed(1)
  y <- faithful$waiting
  fit <- em_mixture(y, 2, control = em_control(tol = 1e-9))
  information <- em_information(fit)
  # The complete information is minus the curvature of the EM auxiliary.
  natural <- oracle_natural(fit)
  joint <- function(theta) {
    p <- natural(theta)
    p <- matrix(p[names(coef(fit))], 2)
    vapply(1:2, function(j) {
      log(p[j, 1]) + oracle_laws$normal(y, p[j, 2], p[j, 3])
    }, y + 0i)
  }
  prob <- proportions(exp(Re(joint(fit$theta))), 1)
  auxiliary <- function(theta) sum(prob * joint(theta))
  complete <- -apply(diag(5), 2, complex_hvp, f = auxiliary, x = fit$theta)
  objective <- oracle_objective(fit, data.frame(y))
  observed <- -apply(diag(5), 2, complex_hvp, f = objective, x = fit$theta)
  expect_close(information$complete, complete, 1e-6)
  expect_close(information$missing, complete - observed, 1e-6)
  errors <- vapply(20:21, function(n) {
    start <- c(
      "weight[1]" = 0.5, "mean[1]" = 50, "mean[2]" = 75, "sd[1]" = 9,
      "sd[2]" = 9
    )
    run <- em_mixture(y, 2, start = start, control = exactly(n))
    coef(run)[["mean[1]"]] - coef(fit)[["mean[1]"]]
  }, 0)
  expect_close(information$rate, errors[2] / errors[1], 1e-3)
})

test_that("the Hessian is computed when first needed, and then kept", {
  fit <- em_mixture(faithful, 2)
  memory <- open_fit(fit)$memory
  expect_null(memory$information)
  first <- vcov(fit)
  memory$laplace$value$root <- 2 * memory$laplace$value$root
  expect_equal(vcov(fit), 4 * first)
})

test_that("intervals stay within each parameter's range", {
  set.seed(1)
  u <- rnorm(8)
  x <- rbind(matrix(rnorm(200), 100), 20 + cbind(u, u + rnorm(8, 0, 0.1)))
  limits <- confint(em_mixture(x, 2), level = 1 - 1e-9)
  block <- sub("\\[.*", "", rownames(limits))
  expect_true(all(limits[block %in% c("weight", "sd"), ] > 0))
  expect_true(all(abs(limits[block %in% c("weight", "cor"), ]) < 1))
})

test_that("intervals are Wald intervals on the transformed scales", {
  fit <- em_mixture(faithful, 1)
  z <- qnorm(c(0.05, 0.95))
  p <- coef(fit)
  limits <- confint(fit, c(3, 5, 6), level = 0.9)
  expect_identical(colnames(limits), c("5 %", "95 %"))
  expect_close(limits[1, ], p[[3]] + z * p[[5]] / sqrt(272), 1e-9)
  expect_close(limits[2, ], p[[5]] * exp(z / sqrt(544)), 1e-9)
  expect_close(limits[3, ], tanh(atanh(p[[6]]) + z / sqrt(272)), 1e-9)
  expect_refusal(confint(fit, "mean[9]"), "parameter", "mean[9]")
  expect_refusal(confint(fit, level = 95), "argument", "`level`")
})

twins <- function(y) {
  sd <- sqrt(mean((y - mean(y))^2))
  c(
    "weight[1]" = 0.5, "mean[1]" = mean(y), "mean[2]" = mean(y), "sd[1]" = sd,
    "sd[2]" = sd
  )
}

test_that("a saddle is left when accelerating, and otherwise reported", {
  y <- c(qnorm(ppoints(100)), qnorm(ppoints(100), 0, 5))
  stuck <- em_mixture(y, 2, start = twins(y), control = exactly(2))
  expect_warning(
    se <- standard_errors(stuck),
    class = "emlaplace_warning_not_at_mode"
  )
  expect_true(all(is.na(se)))
  fit <- em_mixture(y, 2, start = twins(y))
  expect_true(fit$converged)
  expect_gt(diff(range(em_parameters(fit)$sd)), 3)
})

test_that("flat directions are named, and get no standard errors", {
  y <- qnorm(ppoints(200))
  fit <- em_mixture(y, 2, start = twins(y), control = exactly(3))
  expect_warning(
    se <- standard_errors(fit), "weight[1]",
    fixed = TRUE,
    class = "emlaplace_warning_flat"
  )
  expect_true(all(is.na(se[1:4])))
  expect_true("weight[1]" %in% em_diagnose(fit)$flat)
  expect_output(print(fit), "flat")
})

test_that("too many components lose or are flagged", {
  set.seed(1)
  y <- qnorm(ppoints(200))
  fits <- lapply(1:2, function(k) em_mixture(y, k))
  expect_lt(BIC(fits[[1]]), BIC(fits[[2]]))
  expect_true(em_diagnose(fits[[1]])$ok)
  expect_false(em_diagnose(fits[[2]])$ok)
  # With three, even plain EM ends by closing in on the outermost value.
  expect_refusal(em_mixture(y, 3), "collapsed", "smaller `k`")
})

test_that("a point away from the mode never has quiet standard errors", {
  fit <- em_mixture(
    faithful$waiting, 2,
    start = c("mean[1]" = 50), control = exactly(0)
  )
  expect_warning(vcov(fit), class = "emlaplace_warning_not_at_mode")
  expect_warning(confint(fit), class = "emlaplace_warning_not_at_mode")
})

test_that("derivatives refuse arguments of the wrong shape", {
  fit <- em_mixture(faithful$waiting, 2)
  expect_refusal(em_gradient(fit, 1:3), "argument", "5 finite")
  expect_refusal(em_hvp(fit, c(1, NA, 0, 0, 0)), "argument", "`v`")
  expect_refusal(em_hessian(lm(waiting ~ 1, faithful)), "argument", "a fit")
})
