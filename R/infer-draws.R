# Draws from Laplace's approximation, which stay where the model is defined.

# Columns of working parameters. Those outside a block's region are drawn again.
working_draws <- function(fit, n) {
  trusted_laplace(fit)
  root <- gaussian_of(fit)$root
  check_limit(8 * nrow(root) * as.double(n), "cells", "drawn values")
  kept <- NULL
  for (round in 1:50) {
    steps <- multiply(root, matrix(stats::rnorm(ncol(root) * n), ncol(root), n))
    thetas <- fit$theta + folded_steps(fit, root, steps)
    kept <- cbind(kept, thetas[, is_defined(fit, thetas), drop = FALSE])
    if (ncol(kept) >= n) {
      return(kept[, seq_len(n), drop = FALSE])
    }
  }
  fail(
    "range", "Nearly all of Laplace's approximation lies where the model is ",
    "not defined, so it cannot be drawn from.",
    hint = "Use `em_sample()`, or `method = \"posterior\"`."
  )
}

is_defined <- function(fit, thetas) {
  if (!is_confined(fit$model$parameters)) {
    return(rep(TRUE, ncol(thetas)))
  }
  is.finite(fit_objectives(fit, thetas))
}

# Within a standard error or so of a boundary, the likelihood is nearly
# quadratic in the natural value, and far from it in the logarithm. So there a
# step is taken in the natural value, and reflected at the boundary.
folded_steps <- function(fit, root, steps) {
  parameters <- fit$model$parameters
  raws <- function(steps) {
    each <- apply(fit$theta + steps, 2, function(theta) {
      natural_at(parameters, theta)$raw
    })
    matrix(each, ncol = ncol(steps))
  }
  if (ncol(root) == 0 || max(rowSums(root^2)) < 1 / 16) {
    return(steps)
  }
  raw <- natural_at(parameters, fit$theta)$raw
  rows <- seq_along(raw)
  # The raw values' derivatives along any steps.
  slopes <- function(steps) (raws(1e-6 * steps) - raws(-1e-6 * steps)) / 2e-6
  low <- !is.na(row_property(parameters, "lower")[rows])
  high <- !is.na(row_property(parameters, "upper")[rows])
  power <- row_property(parameters, "edge_power")[rows] *
    ifelse(high & (raw > 0 | !low), -1, 1)
  near <- which((low | high) & abs(power) * sqrt(rowSums(slopes(root)^2)) > 1)
  if (length(near) == 0) {
    return(steps)
  }
  moves <- slopes(steps)
  moves[near, ] <- log(abs(1 + power[near] * moves[near, ])) / power[near]
  moves[!is.finite(moves)] <- 0
  thetas <- apply(raw + moves, 2, raw_to_theta, parameters = parameters)
  matrix(thetas, nrow(steps)) - fit$theta
}

# For each row of the table. Angles lie within half a turn of their estimates.
drawn_values <- function(fit, thetas) {
  values <- naturals_at(fit$model$parameters, thetas)
  angles <- which(periodic_rows(fit$model$parameters))
  centres <- natural_values(fit)[angles]
  values[angles, ] <- centres + wrap_angle(values[angles, ] - centres)
  values
}
