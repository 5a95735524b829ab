# The models of the study of the evidence. Each kind has a `draw(n, k, gap)` of
# a data set with k components that lie `gap` standard deviations apart, and a
# `fit(data, k, ...)`. In regressions the covariates explain that much too, so a
# gap of 100 or more gives an R-squared of 0.9999.

# The components have unequal sizes and spreads.
labels_for <- function(n, k) {
  sample(rep_len(rep(seq_len(k), c(4, 3, 3)[seq_len(k)]), n))
}
spreads <- c(1, 0.6, 1.3)

mixture_kind <- function(draw, x = y ~ 1, ...) {
  arguments <- list(...)
  list(draw = draw, fit = function(data, k, ...) {
    do.call(em_mixture, c(list(x, k, data = data, ...), arguments))
  })
}

kinds <- list(
  "Gaussian mixtures" = mixture_kind(function(n, k, gap) {
    z <- labels_for(n, k)
    data.frame(y = rnorm(n, gap * z, spreads[z]))
  }),
  "The same, 3 columns" = mixture_kind(function(n, k, gap) {
    z <- labels_for(n, k)
    e <- matrix(rnorm(3 * n), n) %*% chol(0.6 * diag(3) + 0.4) * spreads[z]
    data.frame(a = e[, 1] + gap * z, b = e[, 2] - gap * (z == 2), c = e[, 3])
  }, cbind(a, b, c) ~ 1),
  "Regressions" = mixture_kind(function(n, k, gap) {
    z <- labels_for(n, k)
    x <- runif(n, 0, 3)
    slopes <- gap * c(1, 2, 0)
    data.frame(x = x, y = rnorm(n, gap * z + slopes[z] * x, spreads[z]))
  }, y ~ x),
  "Counts" = mixture_kind(function(n, k, gap) {
    data.frame(y = rpois(n, (1.5 + gap / 2 * (labels_for(n, k) - 1))^2))
  }, family = "poisson"),
  "Durations" = mixture_kind(function(n, k, gap) {
    z <- labels_for(n, k)
    shape <- (gap / spreads[z])^2
    data.frame(y = rgamma(n, shape, shape / exp(z)))
  }, family = "gamma"),
  # Two classes differ in four of the six items, each by half the gap.
  "Latent classes" = mixture_kind(function(n, k, gap) {
    slip <- max(0.02, (1 - gap / sqrt(16 + gap^2)) / 2)
    high <- outer(labels_for(n, k), rep(1:3, 2), `==`)
    stats::setNames(
      as.data.frame(xor(high, runif(6 * n) < slip)), paste0("y", 1:6)
    )
  }, cbind(y1, y2, y3, y4, y5, y6) ~ 1),
  # With one regime this is a random walk with a drift of `gap`.
  "Chains with lags" = list(
    draw = function(n, k, gap) {
      z <- rep(rep_len(sample(k), n / 5), 5 + rep_len(c(-2, 2), n / 5))
      data.frame(y = cumsum(rnorm(n, gap * c(1, -1, 2)[z], spreads[z])))
    },
    fit = function(data, k, ...) em_hmm(y ~ lag(y), k, data = data, ...)
  ),
  # Here k is the number of factors, and the series also follow a trend.
  "State-space models" = list(
    most = 2,
    draw = function(n, k, gap) {
      factors <- replicate(k, as.vector(stats::arima.sim(list(ar = 0.6), n)))
      loadings <- rbind(c(1, 0, 1, 0.7, -0.5, 1, 0.4), c(0, 1, 1, -1, 1, 0, 1))
      t <- seq_len(n) / n
      y <- factors %*% loadings[seq_len(k), , drop = FALSE] + gap * t +
        rnorm(7 * n, 0, 0.6)
      data.frame(t = t, stats::setNames(as.data.frame(y), paste0("y", 1:7)))
    },
    fit = function(data, k, ...) {
      em_state_space(
        cbind(y1, y2, y3, y4, y5, y6, y7) ~ t, "factors", data = data,
        factors = k, ...
      )
    }
  )
)
