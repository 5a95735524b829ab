# The draws' distribution function at the exact quantiles, within five Monte
# Carlo errors.
expect_quantiles <- function(draws, name, quantile) {
  p <- c(0.05, 0.3, 0.5, 0.8, 0.95)
  size <- min(summary(draws)[name, c("ess_bulk", "ess_tail")])
  expect_close(
    ecdf(as.matrix(draws)[, name])(quantile(p)), p, 5, sqrt(p * (1 - p) / size)
  )
}

# Quantiles from an unnormalised density on a fine grid.
grid_quantile <- function(at, mass) {
  function(p) approx((cumsum(mass) - mass / 2) / sum(mass), at, p, ties = min)$y
}

test_that("conjugate posteriors are matched, also from a boundary", {
  set.seed(1)
  prior <- em_prior(rate = prior_gamma(2, 0.5))
  counts <- em_sample(em_mixture(c(0, 1, 0, 3), 1, "poisson"), prior = prior)
  expect_quantiles(counts, "rate[1]", function(p) qgamma(p, 6, 4.5))
  none <- em_sample(em_mixture(numeric(12), 1, "binomial"))
  expect_quantiles(none, "prob[1]", function(p) qbeta(p, 1, 13))
  levels <- em_sample(em_mixture(rep(c("a", "b", "c"), c(1, 4, 9)), 1))
  expect_quantiles(levels, "prob[1,a]", function(p) qbeta(p, 2, 15))
})

test_that("pooled variances have Richardson and Green's posterior", {
  set.seed(1)
  z <- rep(1:2, c(4, 30))
  y <- rnorm(34, 0, c(0.2, 2)[z])
  fit <- em_mixture(y, 2, known = z, fixed = c("mean[1]" = 0, "mean[2]" = 0))
  logs <- seq(-4, 3, length.out = 500)
  own <- function(c) {
    -(sum(z == c) + 2) * logs - sum(y[z == c]^2) / 2 * exp(-2 * logs)
  }
  rate <- 0.4 / mean((y - mean(y))^2)
  joint <- outer(own(1), own(2), `+`) -
    2.2 * log(rate + outer(exp(-2 * logs), exp(-2 * logs), `+`))
  expect_quantiles(
    em_sample(fit), "sd[1]",
    grid_quantile(exp(logs), rowSums(exp(joint - max(joint))))
  )
})

test_that("chains move between far modes in proportion to their mass", {
  set.seed(1)
  sources <- list(a = rnorm(30, 0, 0.1), b = rnorm(30, 8, 0.1))
  sources$b <- 8 + (sources$a - mean(sources$a)) * 1.03
  fit <- em_pool(sources)
  draws <- suppressWarnings(em_sample(fit))
  expect_gt(min(fit$modes$mass), 0.2)
  expect_close(
    mean(as.matrix(draws) < 4), fit$modes$mass[fit$modes$mean < 4], 0.04
  )
})

test_that("a custom model is sampled under the user's prior", {
  set.seed(1)
  fit <- em_custom(
    c(p = 0.5), function(theta, y) y, function(y, ...) y[1] / sum(y),
    log_lik = function(theta, y) sum(y * log(c(theta, 1 - theta))),
    data = c(2, 9), lower = 0, upper = 1
  )
  draws <- suppressWarnings(em_sample(
    fit, 1000,
    chains = 2, warm_up = 60,
    prior = function(theta) dbeta(theta, 3, 2, log = TRUE)
  ))
  expect_quantiles(draws, "p", function(p) qbeta(p, 5, 11))
})

test_that("labels and signs do not switch, and threads change nothing", {
  data <- contract_data()
  samples <- lapply(1:2, function(threads) {
    set.seed(1)
    fit <- em_mixture(data$c, 2, control = em_control(threads = threads))
    as.matrix(suppressWarnings(em_sample(fit, 1000)))
  })
  expect_identical(samples[[1]], samples[[2]])
  fit <- open_fit(em_factor(data[paste0("w", 1:6)], 1, 2))
  parameters <- fit$model$parameters
  thetas <- working_draws(fit, 40)
  maps <- symmetry_maps(parameters, symmetries(fit))
  mixed <- vapply(
    1:40, function(i) c(apply_maps(take_maps(maps, i %% 8 + 1), thetas[, i])),
    fit$theta
  )
  expect_equal(undo_switching(mixed, fit), thetas)
})

test_that("R-hat and effective sizes are those of the posterior package", {
  skip_if_not_installed("posterior")
  set.seed(1)
  x <- replicate(
    4, as.vector(arima.sim(list(ar = 0.7), 501))
  ) + rep(1:4 / 8, each = 501)
  expect_relative(
    chain_diagnostics(x),
    c(posterior::rhat(x), posterior::ess_bulk(x), posterior::ess_tail(x)), 0.02
  )
})

test_that("a sample has its methods, and says when it is too short", {
  set.seed(1)
  fit <- em_mixture(faithful$waiting, 2, fixed = c("weight[1]" = 0.36))
  draws <- expect_silent(em_sample(fit))
  expect_equal(summary(draws)$sd, unname(standard_errors(fit)), tolerance = 0.1)
  expect_equal(confint(draws), confint(fit, method = draws))
  expect_output(print(draws), "have mixed")
  expect_draws(plot(draws))
  expect_warning(em_sample(fit, 80), class = "emlaplace_warning_sampling")
  expect_refusal(
    confint(em_mixture(Nile, 1), method = draws), "argument", "another fit"
  )
  skip_if_not_installed("posterior")
  expect_identical(dim(posterior::as_draws(draws)), c(1000L, 4L, 6L))
  skip_if_not_installed("loo")
  expect_close(loo::loo(draws)$estimates["looic", 1], AIC(fit), 1)
})

test_that("the sampler is calibrated by simulation", {
  skip_unless_extended()
  prior <- em_prior(
    weight = prior_dirichlet(2), mean = prior_normal(0, 3),
    variance = prior_inverse_gamma(3, 2)
  )
  # These do not depend on the numbering.
  features <- function(w, m, s) {
    c(sum(w * m), max(m), min(s), max(w), w[which.max(m)])
  }
  ranks <- vapply(1:400, function(seed) {
    set.seed(seed)
    w <- proportions(rgamma(2, 2))
    m <- rnorm(2, 0, 3)
    s <- sqrt(1 / rgamma(2, 3, 2))
    z <- sample(2, 25, TRUE, w)
    fit <- em_mixture(rnorm(25, m[z], s[z]), 2, prior = prior)
    draws <- as.matrix(suppressWarnings(em_sample(fit, 990, chains = 2)))
    drawn <- apply(
      draws[seq(10, 990, 10), ], 1, function(p) features(p[1:2], p[3:4], p[5:6])
    )
    rowSums(drawn < features(w, m, s))
  }, numeric(5))
  tests <- apply(
    ranks, 1, function(r) chisq.test(tabulate(r %/% 10 + 1, 10))$p.value
  )
  expect_gt(min(tests), 0.002)
})
