test_that("the modes with and without the Jacobian are the conjugate ones", {
  y <- c(1, 2, 4, 7, 11, 16)
  for (jacobian in c(TRUE, FALSE)) {
    prior <- em_prior(
      mean = prior_normal(3, 2), variance = prior_inverse_gamma(3, 20),
      jacobian = jacobian
    )
    p <- em_parameters(
      em_mixture(y, 1, prior = prior, control = em_control(tol = 1e-8))
    )
    expect_equal(p$mean, (sum(y) / p$sd^2 + 3 / 4) / (6 / p$sd^2 + 1 / 4))
    expect_equal(p$sd^2, (sum((y - p$mean)^2) + 40) / (6 + 6 + 2 * !jacobian))
  }
})

test_that("the Jacobian of a full covariance is that of the working scale", {
  x <- iris[1:50, 1:3]
  with <- em_mixture(x, 1, prior = em_prior())
  without <- update(with, prior = em_prior(jacobian = FALSE))
  theta <- coef(with, scale = "working")
  natural <- oracle_natural(with)
  jacobian <- vapply(which(lower.tri(diag(3), diag = TRUE)), function(entry) {
    complex_gradient(function(theta) {
      p <- natural(theta)
      oracle_scatter(p[5:7], p[8:10])[entry]
    }, theta)[4:9]
  }, numeric(6))
  expect_equal(
    em_objective(with) - em_objective(without, theta), log(abs(det(jacobian)))
  )
})

test_that("a Dirichlet(0.5) prior can empty a component without NaN", {
  set.seed(1)
  prior <- em_prior(weight = prior_dirichlet(0.5), jacobian = FALSE)
  expect_warning(
    fit <- em_mixture(qnorm(ppoints(30)), 2, prior = prior), "no mode"
  )
  expect_true(all(is.finite(coef(fit))))
  expect_setequal(em_diagnose(fit)$boundary, c("weight[1]", "weight[2]"))
  expect_warning(
    se <- standard_errors(fit),
    class = "emlaplace_warning_not_at_mode"
  )
  expect_identical(unname(is.na(se)), rep(c(TRUE, FALSE), c(2, 4)))
  expect_false(any(is.nan(se)))
})

test_that("a prior for each component keeps their numbering", {
  set.seed(1)
  fit <- em_mixture(
    faithful$waiting, 2,
    prior = em_prior(mean = prior_normal(c(80, 55), 2))
  )
  expect_gt(coef(fit)[["mean[1]"]], 75)
  expect_equal(em_objective(em_relabel(fit, 2:1)), em_objective(fit))
})

test_that("priors that do not fit the model are refused", {
  with_prior <- function(...) em_mixture(faithful, 2, prior = em_prior(...))
  expect_refusal(
    with_prior(rate = prior_gamma(1, 1)), "prior", "`rate`", "`variance`"
  )
  expect_refusal(with_prior(mean = prior_gamma(1, 1)), "prior", "prior_normal")
  expect_refusal(with_prior(mean = prior_normal(1:3, 1)), "prior", "3 values")
  expect_refusal(prior_normal(0, -1), "argument", "`sd`")
  expect_output(
    print(em_prior(mean = prior_normal(20, 10))), "prior_normal(20, 10)",
    fixed = TRUE
  )
})
