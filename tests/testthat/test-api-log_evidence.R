test_that("the galaxies match the reference, from any seed", {
  skip_if_not_installed("MASS")
  y <- replace(MASS::galaxies, 78, 26960) / 1000
  prior <- em_prior(
    weight = prior_dirichlet(1), mean = prior_normal(20, 10),
    variance = prior_inverse_gamma(3, 20)
  )
  cases <- rbind(
    c(2, 1, -239.764, -239.834), c(3, 1, -226.803, -226.910),
    c(3, 0, -226.791, -227.359)
  )
  for (seed in seq_len(
    if (nzchar(Sys.getenv("EMLAPLACE_EXTENDED_TESTS"))) 50 else 1
  )) {
    for (i in 1:3) {
      set.seed(seed)
      fit <- em_mixture(
        y, cases[i, 1], family_gaussian(shared = cases[i, 2] == 1),
        prior = prior
      )
      expect_close(log_evidence(fit), cases[i, 4], 0.002)
      sampled <- log_evidence(fit, "importance")
      expect_close(sampled, cases[i, 3], 0.05)
      expect_lt(attr(sampled, "mc_error"), 0.02)
    }
  }
  expect_output(print(sampled), "Pareto k")
  expect_identical(sampled - sampled, 0)
})

# The log marginal likelihood of counts with one rate, under a gamma(2, 0.5)
# prior.
poisson_marginal <- function(y) {
  2 * log(0.5) + lgamma(2 + sum(y)) - (2 + sum(y)) * log(0.5 + length(y)) -
    sum(lfactorial(y))
}

dirichlet_marginal <- function(counts, alpha = 1 + 0 * counts) {
  lgamma(sum(alpha)) - lgamma(sum(alpha + counts)) +
    sum(lgamma(alpha + counts) - lgamma(alpha))
}

sum_over_labels <- function(n, k, f) {
  log_sum(as.list(apply(expand.grid(rep(list(1:k), n)), 1, f)))
}

expect_evidence <- function(fit, exact, laplace = NULL, ...) {
  sampled <- log_evidence(fit, "importance", draws = 10000, ...)
  expect_close(sampled, exact, 0.005 + 4 * attr(sampled, "mc_error"))
  expect_lt(attr(sampled, "mc_error"), 0.02)
  if (!is.null(laplace)) expect_close(log_evidence(fit, ...), exact, laplace)
}

rates <- prior_gamma(2, 0.5)

test_that("conjugate models of one component have their exact evidence", {
  set.seed(1)
  y <- rpois(40, 3)
  expect_evidence(
    em_mixture(y, 1, "poisson", prior = em_prior(rate = rates)),
    poisson_marginal(y), 0.01
  )
  levels <- sample(letters[1:3], 200, TRUE)
  expect_evidence(
    em_mixture(levels, 1), dirichlet_marginal(table(levels)), 0.01
  )
  expect_match(attr(log_evidence(em_mixture(levels, 1)), "prior"), "default")
  z <- rnorm(60)
  fixed <- em_mixture(
    z, 1,
    fixed = c("mean[1]" = 0),
    prior = em_prior(variance = prior_inverse_gamma(3, 2), jacobian = FALSE)
  )
  expect_evidence(
    fixed, 3 * log(2) - lgamma(3) + lgamma(33) - 33 * log(2 + sum(z^2) / 2) -
      30 * log(2 * pi), 0.01
  )
  x <- rnorm(60)
  line <- em_mixture(
    z ~ x, 1,
    fixed = c("sd[1]" = 1),
    prior = em_prior(coef = prior_normal(0, 2))
  )
  covariance <- diag(60) + 4 * tcrossprod(cbind(1, x))
  expect_evidence(
    line, -(determinant(2 * pi * covariance)$modulus + sum(
      z * solve(covariance, z)
    )) / 2, 1e-8
  )
})

test_that("tiny mixtures match the sum over all labels", {
  set.seed(1)
  y <- c(0, 1, 1, 5, 7, 12, 15)
  exact <- function(k, alpha = rep(1, k), known = NA) {
    sum_over_labels(7, k, function(z) {
      if (any(z != known, na.rm = TRUE)) {
        return(-Inf)
      }
      dirichlet_marginal(tabulate(z, k), alpha) +
        sum(vapply(1:k, function(j) poisson_marginal(y[z == j]), 0))
    })
  }
  fit <- function(k, ..., alpha = 1) {
    em_mixture(
      y, k, "poisson",
      prior = em_prior(rate = rates, weight = prior_dirichlet(alpha)), ...
    )
  }
  expect_evidence(fit(2), exact(2), 0.3)
  expect_evidence(fit(3), exact(3))
  expect_evidence(fit(2, alpha = c(1, 3)), exact(2, c(1, 3)), 0.3)
  known <- c(2, rep(NA, 6))
  expect_evidence(fit(3, known = known), exact(3, known = known))
  labelled <- open_fit(fit(3, known = known))
  expect_equal(exp(symmetries(labelled)$log_size), 2)
})

test_that("a tiny chain matches the sum over all paths", {
  set.seed(1)
  y <- c(0, 1, 9, 12, 8, 1, 0, 10)
  exact <- sum_over_labels(8, 2, function(z) {
    moves <- table(factor(z[-8], 1:2), factor(z[-1], 1:2))
    log(0.5) + sum(apply(moves, 1, dirichlet_marginal)) +
      poisson_marginal(y[z == 1]) + poisson_marginal(y[z == 2])
  })
  expect_evidence(
    em_hmm(y, 2, "poisson", prior = em_prior(rate = rates)), exact, 0.6
  )
})

test_that(
  "each symmetry leaves the objective as it is, and no other is counted",
  {
    set.seed(1)
    data <- contract_data()
    weak <- em_prior()
    cases <- list(
      list(6, em_mixture(a ~ 1, 3, data = data, membership = ~x, prior = weak)),
      list(6, em_hmm(a ~ 1, 3, data = data, transition = ~x, prior = weak)),
      list(
        2, em_mixture(
          a ~ 1, 3,
          data = data, fixed = c("mean[2]" = 0), prior = weak
        )
      ),
      list(
        2, em_mixture(
          a ~ 1, 2,
          data = data, fixed = c("weight[1]" = 0.5), prior = weak
        )
      ),
      list(
        3, em_hmm(
          data$a, 3,
          prior = weak,
          fixed = c(
            "transition[1,2]" = 0, "transition[2,3]" = 0, "transition[3,1]" = 0
          )
        )
      ),
      list(8, em_factor(data[paste0("w", 1:6)], 1, 2, prior = weak))
    )
    for (case in cases) {
      fit <- open_fit(case[[2]])
      maps <- symmetry_maps(fit$model$parameters, symmetries(fit))
      expect_equal(count_maps(maps), case[[1]])
      theta <- fit$theta + rnorm(length(fit$theta), 0, 0.1)
      images <- apply_maps(maps, theta)
      expect_identical(anyDuplicated(t(images)), 0L)
      expect_close(
        core_objectives(fit_spec(fit), images),
        rep(em_objective(fit, theta), case[[1]]), 1e-8
      )
    }
  }
)

test_that("pooled, custom and circular models match their integrals", {
  set.seed(1)
  x <- list(c(0.9, 1, 1.2), c(4.8, 5, 5.3))
  prior <- em_prior(
    mean = prior_normal(3, 5), variance = prior_inverse_gamma(1, 0.1)
  )
  source <- function(y, at) {
    0.1 * gamma(2.5) / (2 * pi)^1.5 /
      (0.1 + colSums(outer(y, at, `-`)^2) / 2)^2.5
  }
  exact <- integrate(
    function(at) dnorm(at, 3, 5) * source(x[[1]], at) * source(x[[2]], at), -10,
    15,
    abs.tol = 0, subdivisions = 1000
  )
  expect_evidence(em_pool(x, prior = prior), log(exact$value), 0.3)
  density <- function(theta) {
    exp(linkage_parts$log_lik(theta, c(125, 18, 20, 34)) - 67)
  }
  expect_evidence(linkage(), 67 + log(integrate(density, 0, 1)$value), 0.01,
    log_prior = function(theta) 0
  )
  expect_refusal(log_evidence(linkage()), "unsupported", "log_prior")
  angles <- c(3, -2.5, 1)
  fit <- em_mixture(angles, 1, "von_mises", fixed = c("concentration[1]" = 0.5))
  expect_evidence(
    fit, log(
      besselI(0.5 * Mod(sum(exp(1i * angles))), 0) /
        (2 * pi * besselI(0.5, 0))^3
    )
  )
})

test_that("evidence that cannot be trusted is flagged or refused", {
  set.seed(1)
  expect_warning(
    log_evidence(em_mixture(contract_data()["q"], 2)),
    class = "emlaplace_warning_evidence"
  )
  held <- em_mixture(faithful, 2, fixed = c("sd[1,waiting]" = 6))
  expect_refusal(log_evidence(held), "unsupported", "sd[1,waiting]")
})
