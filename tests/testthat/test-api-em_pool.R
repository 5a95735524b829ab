log_posterior <- function(x, shape = 0, scale = 0) {
  Vectorize(function(at) {
    -sum(
      vapply(
        x, function(y) {
          (shape + length(y) / 2) * log(scale + sum((y - at)^2) / 2)
        }, 0
      )
    )
  })
}

test_that("morley matches the reference, and a step is the weighted mean", {
  fit <- em_pool(Speed ~ Expt, morley)
  expect_close(coef(fit), 841.548113, 1e-6)
  expect_relative(standard_errors(fit), 7.252982, 1e-6)
  x <- split(morley$Speed, morley$Expt)
  weights <- function(at) 20 / vapply(x, function(y) sum((y - at)^2), 0)
  step <- em_pool(x, start = 900, control = exactly(1))
  expect_close(
    coef(step), weighted.mean(vapply(x, mean, 0), weights(900)), 1e-9
  )
  expect_close(fit$sources$weight, proportions(weights(coef(fit))), 1e-12)
  expect_close(fit$sources$noise, weights(coef(fit))^-0.5, 1e-9)
})

test_that("every mode is found", {
  set.seed(1)
  for (i in 1:30) {
    x <- replicate(
      sample(2:7, 1), rnorm(sample(2:9, 1), rnorm(1, 0, 3), rexp(1) + 0.05),
      FALSE
    )
    f <- log_posterior(x)
    fit <- em_pool(x)
    grid <- sort(c(seq(-12, 12, by = 0.01), fit$modes$mean + 1e-6))
    peaks <- grid[which(diff(sign(diff(f(grid)))) < 0) + 1]
    expect_close(fit$modes$mean, peaks, 1e-5)
    expect_gte(f(coef(fit)), max(f(peaks)) - 1e-9)
  }
})

test_that("it never stops in the valley between two modes", {
  x <- list(c(-3.1, -3, -2.9), c(2.9, 3, 3.1))
  fit <- em_pool(x, start = 0)
  expect_gt(abs(coef(fit)), 2.9)
  expect_close(fit$modes$mass, c(0.5, 0.5), 1e-4)
  expect_match(em_diagnose(fit)$verdict, "disagree")
  expect_warning(
    plain <- em_pool(x, start = 0, control = em_control(accelerate = "none")),
    class = "emlaplace_warning"
  )
  expect_false(plain$converged)
})

test_that("a source without spread is named, with the prior that admits it", {
  x <- list(a = c(1, 2, 4), lone = 3, tied = c(2, 2))
  expect_refusal(
    em_pool(x), "source", "\"lone\" and \"tied\"", "prior_inverse_gamma"
  )
  fit <- em_pool(x, prior = em_prior(variance = prior_inverse_gamma(2, 3)))
  expect_close(
    coef(fit), optimize(
      log_posterior(x, 2, 3), c(0, 5),
      maximum = TRUE, tol = 1e-10
    )$maximum, 1e-6
  )
  expect_refusal(
    em_pool(x, prior = em_prior(weight = prior_dirichlet())), "prior"
  )
})

test_that("every method of a pooled fit runs", {
  fit <- em_pool(Speed ~ Expt, morley)
  expect_output(print(summary(fit)), "noise")
  expect_equal(fitted(fit) + residuals(fit), morley$Speed)
  expect_identical(dim(simulate(fit, 2, seed = 1)), c(100L, 2L))
  expect_close(
    coef(update(fit, data = transform(morley, Speed = Speed + 1e9))),
    coef(fit) + 1e9, 1e-3
  )
  expect_close(
    em_hessian(fit, 800),
    diff(vapply(800 + c(-1e-3, 1e-3), em_gradient, 0, fit = fit)) / 2e-3, 1e-9
  )
  for (type in plot_types(open_fit(fit))) expect_draws(plot(fit, type))
})
