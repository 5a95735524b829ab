# The true models of the coverage study.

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
          y ~ 1, 2, data = data, id = rep(1:100, each = 20), transition = ~x,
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
  },
  "Growth mixture" = function() growth_mixture(400, c(3, 1)),
  "Local level" = function() local_level(500, 0.6),
  "Autoregression with noise" = function() noisy_autoregression(1500),
  "Switching autoregression" = function() switching_autoregression(1000, 5),
  "Student mixture" = function() student_pair(2000, 9),
  "Censored Weibull mixture" = function() censored_pair(1000, 6),
  "Zero-inflated regression" = function() zero_inflated(600, 1),
  "Forecast of a chain" = function() forecast_of(gaussian_chain(600, 4)),
  "Forecast of a level" = function() forecast_of(local_level(300, 0.6))
)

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
  "Gaussian chain" = function() gaussian_chain(100, 2),
  "One weak factor" = function() {
    true_model(
      function(data, ...) em_factor(data, 1, ...),
      as.data.frame(matrix(rnorm(240), 60)),
      c(1, 1:4, 0.85, 0.6, 0.5, 0.45, 0.3, 0.65, 0.75, 0.8)
    )
  },
  "Growth mixture" = function() growth_mixture(50, c(1, 0.9)),
  "Local level" = function() local_level(40, 0.25),
  "Autoregression with noise" = function() noisy_autoregression(60),
  "Switching autoregression" = function() switching_autoregression(80, 3.5),
  "Student mixture" = function() student_pair(120, 4.5),
  "Censored Weibull mixture" = function() censored_pair(80, 5),
  "Zero-inflated regression" = function() zero_inflated(40, 0),
  "Forecast of a chain" = function() forecast_of(gaussian_chain(50, 3)),
  "Forecast of a level" = function() forecast_of(local_level(24, 0.25))
)
