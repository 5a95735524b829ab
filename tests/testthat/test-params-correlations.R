test_that("equal correlations give the compound symmetry of gls", {
  skip_if_not_installed("nlme")
  waves <- matrix(
    nlme::Orthodont$distance, ncol = 4, byrow = TRUE,
    dimnames = list(NULL, letters[1:4])
  )
  fit <- em_mixture(waves, 1, family_gaussian(tie = "pairs"))
  expect_close(logLik(fit), -219.36894, 1e-5)
  expect_equal(attr(logLik(fit), "df"), 9)
  named <- grep("cor", names(coef(fit)), value = TRUE)
  expect_same_fit(em_mixture(waves, 1, equal = named), fit)
  expect_equal(anova(fit, em_mixture(waves, 1))$Df[2], 5)
})

test_that("one free pair has the likelihood of its separate blocks", {
  fit <- em_mixture(iris[1:4], 1, family_gaussian(pairs = names(iris)[c(2, 4)]))
  apart <- lapply(list(1, 3, c(2, 4)), function(j) em_mixture(iris[j], 1))
  expect_close(logLik(fit), sum(vapply(apart, logLik, 0)), 1e-6)
  expect_equal(
    utils::tail(standard_errors(fit), 1),
    utils::tail(standard_errors(apart[[3]]), 1), tolerance = 1e-5
  )
  expect_equal(em_parameters(fit)$cor[1, 3, 1], 0)
})

test_that("fixed correlations are completed, or refused", {
  x <- stats::setNames(trees, c("a", "b", "c"))
  fixed <- c("cor[1,a,c]" = 0.9, "cor[1,b,c]" = 0.9)
  expect_equal(coef(em_mixture(x, 1, fixed = fixed))[names(fixed)], fixed)
  expect_refusal(
    em_mixture(x, 1, fixed = c(fixed, "cor[1,a,b]" = 0)), "parameter",
    "positive definite"
  )
  expect_refusal(
    em_mixture(x, 1, family_gaussian(pairs = c("a", "z"))), "family"
  )
  expect_refusal(family_gaussian("VEV", tie = "pairs"), "argument")
})

test_that("the priors of correlations integrate to one", {
  x <- stats::setNames(trees, c("a", "b", "c"))
  prior <- em_prior(variance = prior_inverse_gamma(2, 30))
  fit <- em_mixture(x, 1, family_gaussian(tie = "pairs"), prior = prior)
  proper <- with_proper_prior(open_fit(fit), NULL)$model$parameters
  # The inverse Wishart's mass along equal correlations, over its whole mass.
  along <- Vectorize(function(u) {
    own <- correlation_matrix(rep(from_direct(u), 3))
    (det(own) * prod(diag(solve(own))))^-3
  })
  whole <- 1.5 * log(pi) + sum(lgamma(3 - 0:2 / 2)) - 3 * lgamma(3)
  expect_close(
    open_fit(fit)$model$parameters$log_prior$constant -
      proper$log_prior$constant,
    log(stats::integrate(along, to_direct(-0.5), 30)$value) - whole, 0.03
  )
  factors <- correlation_block("r", 1:3)
  factors$rows <- 1:3
  own <- block_log_prior(factors, list(jacobian = 1))
  line <- function(f, from) stats::integrate(f, from, Inf)$value
  expect_close(
    exp(own$constant) * line(function(z) (1 + z^2)^-3, -Inf) *
      line(function(r) 2 * pi * r * (1 + r^2)^-3, 0), 1, 1e-6
  )
})
