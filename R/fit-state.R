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

# Whether evaluating the fit again needs more than it holds: files, a cluster,
# or what a user's functions take from the workspace.
needs_outside <- function(fit) {
  !is.null(fit$shards) || model_traits(fit$model)$calls_user
}

# For what needs all the rows in memory.
check_local <- function(fit, what) {
  check_holds_rows(fit$frame, what)
  fit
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

check_theta <- function(theta, fit, argument = "theta") {
  if (is.null(theta)) {
    return(fit$theta)
  }
  size <- length(fit$theta)
  if (!is.numeric(theta) || length(theta) != size || !all(is.finite(theta))) {
    refuse_argument(
      argument, paste(size, "finite numbers on the working scale"), theta
    )
  }
  if (!is.null(names(theta))) {
    theta <- by_names(
      theta, working_names(fit$model$parameters), code(argument)
    )
  }
  as.double(theta)
}

# For what needs the estimate to be the mode of a true likelihood or posterior.
check_likelihood <- function(fit, what) {
  if (is_survey(fit$frame)) {
    fail(
      "unsupported", what,
      " needs a likelihood, and a fit with `sampling_weights` has none.",
      hint = "Use `confint()`, whose errors allow for the weights."
    )
  }
  check_one_step(fit, what)
}

check_one_step <- function(fit, what) {
  if (model_traits(fit$model)$stepwise) {
    fail(
      "unsupported", what,
      " does not apply to a fit that was made in two steps.",
      hint = paste(
        "Apply it to the first step and call `em_two_step()` again, or fit the",
        "whole model at once."
      )
    )
  }
  fit
}

check_scale <- function(scale) {
  check_choice(scale, "scale", c("natural", "working"))
}

# The other optima that are high enough to bear on intervals or the evidence.
near_optima <- function(fit) {
  utils::head(fit$optima, fit$search$near %||% length(fit$optima))
}

sample_size <- function(fit, count) {
  count <- check_choice(count, "count", c("rows", "sequences", "groups"))
  warn_unused(
    c(count = count != "rows" && !has_units(fit$frame)),
    "without groups or sequences"
  )
  if (count == "rows" || !has_units(fit$frame)) {
    return(fit$nobs)
  }
  fit$model$n_units %||% count_units(fit$frame)
}
