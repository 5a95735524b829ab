# The true models of the coverage study. `data` holds the covariates, and
# responses that only show their types. `gaps` is the share of responses that go
# missing.
true_model <- function(fit, data, values, gaps = 0) {
  template <- fit(data, control = em_control(0, starts = 1))
  start <- stats::setNames(values, names(coef(template)))
  truth <- fit(data, start = start, control = em_control(0))
  responses <- truth$model$variables
  data[responses] <- as.data.frame(simulate(truth)$sim_1)
  scale <- sqrt(
    diag(suppressWarnings(vcov(fit(data, start = start, prior = em_prior()))))
  )
  list(
    fit = fit, data = data, truth = truth, responses = responses, gaps = gaps,
    scale = scale, free = names(scale)[scale > 0]
  )
}

gaussian_pair <- function(n, weight, gap, sd) {
  true_model(
    function(data, ...) em_mixture(y ~ 1, 2, data = data, ...),
    data.frame(y = rnorm(n)), c(weight, 1 - weight, 0, gap, 1, sd)
  )
}

latent_classes <- function(n, low, gaps = 0, items = 6) {
  data <- as.data.frame(matrix(runif(n * items) < 0.5, n))
  yes <- c(rep_len(low, items), 1 - rev(rep_len(low, items)))
  true_model(
    function(data, ...) em_mixture(data, 2, ...), data,
    c(0.6, 0.4, rbind(1 - yes, yes)), gaps
  )
}

poisson_chain <- function(n, rates) {
  true_model(
    function(data, ...) {
      em_hmm(y ~ 1, 2, "poisson", data, initial = "stationary", ...)
    },
    data.frame(y = rpois(n, 3)), c(2 / 3, 1 / 3, 0.9, 0.1, 0.2, 0.8, rates)
  )
}

correlated_pair <- function(gaps, n = 800, gap = 3) {
  true_model(
    function(data, ...) em_mixture(data, 2, ...),
    data.frame(a = rnorm(n), b = rnorm(n)),
    c(0.4, 0.6, 0, 0, gap, gap, 1, 1.5, 1.2, 0.8, 0.5, -0.3), gaps
  )
}

regular_models <- list(
  "Gaussian mixture" = function() gaussian_pair(1000, 0.35, 4, 1.3),
  "Gaussian mixture, 2 columns" = function() correlated_pair(0),
  "The same, 20% missing" = function() correlated_pair(0.2),
  "Poisson mixture, 3 components" = function() {
    true_model(
      function(data, ...) em_mixture(y ~ 1, 3, "poisson", data, ...),
      data.frame(y = rpois(1500, 9)), c(0.3, 0.4, 0.3, 1.5, 8, 22)
    )
  },
  "Latent classes, 10% missing" = function() {
    latent_classes(1000, c(0.15, 0.2, 0.3), 0.1)
  },
  "Regressions, with membership" = function() {
    true_model(
      function(data, ...) {
        em_mixture(y ~ x, 2, data = data, membership = ~z, ...)
      },
      data.frame(y = rnorm(800), x = runif(800, 0, 3), z = rnorm(800)),
      c(0.3, 1, 0, 1, 4, -0.5, 0.6, 0.9)
    )
  },
  "Poisson regressions" = function() {
    true_model(
      function(data, ...) em_mixture(y ~ x, 2, "poisson", data, ...),
      data.frame(y = rpois(800, 3), x = runif(800, -1, 1)),
      c(0.5, 0.5, 0.5, 0.6, 2.2, -0.4)
    )
  },
  "Poisson chain, stationary" = function() poisson_chain(1500, c(2, 8)),
  "Gaussian chains, covariate, 10% missing" = function() {
    true_model(
      function(data, ...) {
        em_hmm(
          y ~ 1, 2,
          data = data, id = rep(1:100, each = 20), transition = ~x,
          ...
        )
      },
      data.frame(y = rnorm(2000), x = rnorm(2000)),
      c(0.6, 0.4, -1.5, 0.7, -1, -0.5, 0, 3, 1, 1.2), 0.1
    )
  },
  "Two factors, 10% missing" = function() {
    loadings <- rbind(
      c(0.8, 0.3, 0.7, 0.6, 0.2, 0.5, 0.4), c(0, 0.7, 0.1, 0.4, 0.6, -0.3, 0.5)
    )
    true_model(
      function(data, ...) em_factor(data, 2, anchors = 1:2, ...),
      as.data.frame(matrix(rnorm(4200), 600)),
      c(1, 1:7, loadings, rep(0.45, 7)), 0.1
    )
  }
)

two_lines <- function(n, second) {
  true_model(
    function(data, ...) em_mixture(y ~ x, 2, data = data, ...),
    data.frame(y = rnorm(n), x = runif(n, -1, 1)),
    c(0.6, 0.4, 0, 1, second, 0.6, 0.8)
  )
}

hard_models <- list(
  "Gaussian mixture, small" = function() gaussian_pair(50, 0.35, 4, 1.3),
  "Gaussian mixture, overlapping" = function() gaussian_pair(300, 0.35, 2, 1),
  "Gaussian mixture, one rare" = function() gaussian_pair(200, 0.1, 3, 1),
  "Gaussian mixture, one wide" = function() gaussian_pair(150, 0.6, 2.5, 2),
  "Gaussian mixture, 2 columns" = function() correlated_pair(0, 80, 2.5),
  "Poisson mixture" = function() {
    true_model(
      function(data, ...) em_mixture(y ~ 1, 2, "poisson", data, ...),
      data.frame(y = rpois(120, 4)), c(0.7, 0.3, 2.5, 6)
    )
  },
  "Crossing regressions" = function() two_lines(80, c(1, -1)),
  "Latent classes, 4 items" = function() {
    latent_classes(100, c(0.2, 0.3), items = 4)
  },
  "Latent classes, rare answers" = function() {
    latent_classes(150, c(0.04, 0.3, 0.35), items = 5)
  },
  "Poisson chain" = function() poisson_chain(100, c(2, 5)),
  "Gaussian chain" = function() {
    true_model(
      function(data, ...) {
        em_hmm(y ~ 1, 2, data = data, initial = "stationary", ...)
      },
      data.frame(y = rnorm(100)),
      c(2 / 3, 1 / 3, 0.9, 0.1, 0.2, 0.8, 0, 2, 1, 1.2)
    )
  },
  "One weak factor" = function() {
    true_model(
      function(data, ...) em_factor(data, 1, ...),
      as.data.frame(matrix(rnorm(240), 60)),
      c(1, 1:4, 0.85, 0.6, 0.5, 0.45, 0.3, 0.65, 0.75, 0.8)
    )
  }
)
