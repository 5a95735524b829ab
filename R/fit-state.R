# An open fit: a stored one (see fit-format.R) with its model complete, its
# `collapsed` rows, and a `memory` of what has been computed at its estimate.

set_estimate <- function(fit, model, theta) {
  fit$model <- model
  fit$theta <- theta
  fit$memory <- new.env(parent = emptyenv())
  fit$cache <- new.env(parent = emptyenv())
  fit
}

at_theta <- function(fit, theta) set_estimate(fit, fit$model, theta)

set_result <- function(fit, model, result) {
  best <- result$best
  fit[c("objective", "log_lik", "outcome")] <-
    best[c("objective", "log_lik", "outcome")]
  fit$converged <- best$outcome == "converged"
  runs <- c("starts", "traces", "chosen", "sampled", "optima")
  fit$search <- result$search
  fit[runs] <- result[runs]
  set_estimate(fit, model, best$theta)
}

# Computes a value once for a fit's estimate. Only a `lasting` one is saved with
# the fit.
cached <- function(fit, name, value, lasting = FALSE) {
  store <- if (lasting) fit$cache else fit$memory
  if (!is_cached(fit, name, store)) {
    store[[name]] <- list(theta = fit$theta, value = value)
  }
  store[[name]]$value
}

is_cached <- function(fit, name, store = fit$memory) {
  identical(store[[name]]$theta, fit$theta)
}

# One for each row of the table, with boundaries at their stand-in limits.
natural_values <- function(fit) {
  natural_at(fit$model$parameters, fit$theta)$value
}

estimates <- function(fit) {
  cached(fit, "estimates", estimates_at(fit$model$parameters, fit$theta))
}

listed_estimates <- function(fit) {
  estimates(fit)$value[fit$model$parameters$listed]
}

softened_theta <- function(fit) {
  cached(fit, "softened", soften(fit$model$parameters, fit$theta))
}

# The other optima that are high enough to bear on intervals or the evidence.
near_optima <- function(fit) {
  utils::head(fit$optima, fit$search$near %||% length(fit$optima))
}

has_shards <- function(fit) !is.null(fit$shards)

count_rows <- function(fit) fit$shards$rows %||% frame_size(fit$frame)

# Whether evaluating the fit again needs more than it holds: files, a cluster,
# or what a user's functions take from the workspace.
needs_outside <- function(fit) {
  has_shards(fit) || model_traits(fit$model)$calls_user
}

# The value, or NULL if what it needs from outside the fit has gone.
from_outside <- function(fit, value) {
  tryCatch(value, emlaplace_error = function(e) {
    if (!needs_outside(fit)) stop(e)
  })
}
