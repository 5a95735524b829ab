#' A fitted model
#'
#' Every fitting function returns an `em_fit`. It holds only R data, including
#' the data that were fitted, so it is whole after [saveRDS()].
#'
#' @section Parameter names:
#' Names have the form `block[component,variable]`, such as `weight[1]`,
#' `mean[1,waiting]` and `cor[2,eruptions,waiting]`. The variable is left out
#' when there is one response. A parameter that components share is listed under
#' each.
#'
#' @section The working scale:
#' The free parameters, made unconstrained: logarithms of standard deviations,
#' logarithms of ratios of probabilities, and for correlations the rows of the
#' Cholesky factor divided by its diagonal. Derivatives are on this scale.
#'
#' @section Elements:
#' `converged` is `TRUE` if the fit stopped within `tol` of an optimum.
#' `starts` is a data frame with the objective, the numbers of steps and of
#' passes over the data, and the outcome of each start. Other elements are
#' internal.
#'
#' @param object,fit A fit.
#' @param scale `"natural"`, or `"working"`.
#' @param ... Not used.
#' @return `coef()` gives a named vector. `em_parameters()` gives the same
#'   values as a list of vectors, matrices and arrays, with the covariance
#'   matrices too. `logLik()` leaves out any prior, and carries the number of
#'   free parameters for [AIC()] and [BIC()]. `nobs()` is the sum of the weights
#'   of the rows that have a response.
#' @seealso [summary.em_fit()], [vcov.em_fit()], [predict.em_fit()],
#'   [plot.em_fit()], [em_diagnose()]
#' @examples
#' fit <- em_mixture(faithful, k = 2)
#' coef(fit)
#' em_parameters(fit)$covariance
#' BIC(fit)
#' @name em_fit
NULL

# Raise this when the layout of a fit changes, and migrate in open_fit().
format_version <- 1L

new_fit <- function(kind, model, result, inputs, call, ...) {
  if (inherits(inputs$start, "em_fit")) {
    inputs$start <- start_from_fit(inputs$start, model$table)
  }
  fit <- list(
    format = format_version, call = portable_call(call),
    inputs = portable_inputs(inputs), control = inputs$control, ...
  )
  class(fit) <- c(paste0("em_", kind), "em_fit")
  set_result(fit, model, result)
}

set_result <- function(fit, model, result) {
  best <- result$best
  fit[c("objective", "log_lik")] <- best[c("objective", "log_lik")]
  fit[c("outcome", "converged")] <- list(
    outcomes[best$outcome], best$outcome == 1
  )
  runs <- c("starts", "traces", "chosen", "sampled", "optima")
  fit[runs] <- result[runs]
  set_estimate(fit, model, best$theta)
}

set_estimate <- function(fit, model, theta) {
  fit$model <- model
  fit$theta <- theta
  fit$cache <- new.env(parent = emptyenv())
  fit
}

open_fit <- function(fit, argument = "fit") {
  check_supplied(fit, argument)
  if (!inherits(fit, "em_fit") || !is_number(fit$format)) {
    refuse_argument(argument, "a fit from emlaplace", fit)
  }
  if (fit$format > format_version) {
    fail(
      "format", "This fit was saved in format ", fit$format,
      ", and this version of emlaplace reads formats up to ", format_version,
      ".",
      hint = "Update the package."
    )
  }
  fit
}

# For what needs the rows of the data.
open_composed_fit <- function(fit, verb) {
  fit <- open_fit(fit)
  if (is.null(fit$model$terms)) {
    fail(
      "unsupported", code(paste0(verb, "()")), " does not apply to this model."
    )
  }
  fit
}

# For what needs all the rows in memory.
check_local <- function(fit, what) {
  if (!is.null(fit$shards)) {
    fail(
      "unsupported", "A fit to shards does not hold its rows, and ", what,
      " needs them."
    )
  }
  fit
}

# Computes a value once for a fit's estimate.
cached <- function(fit, name, value) {
  cache <- fit$cache
  if (!identical(cache$theta, fit$theta)) {
    rm(list = ls(cache), envir = cache)
    cache$theta <- fit$theta
  }
  cache[[name]] <- cache[[name]] %||% value
  cache[[name]]
}

fit_spec <- function(fit) {
  data_spec(
    fit$model, collapsed_frame(fit$frame, fit$collapsed), fit$shards,
    fit$control$threads
  )
}

# One for each row of the table, with boundaries at their stand-in limits.
natural_values <- function(fit) natural_at(fit$model, fit$theta)$value

# The estimates as users see them, and which lie on a boundary.
estimates <- function(fit) {
  cached(fit, "estimates", {
    table <- fit$model$table
    at <- natural_at(fit$model, fit$theta)
    value <- at$value
    edge <- at$boundary
    low <- !is.na(table$lower[edge]) & at$raw[edge] < table$lower[edge] + 2
    value[edge] <- table$origin[edge] + table$span[edge] * ifelse(
      low, 0, ifelse(table$scale[edge] == "positive", Inf, 1)
    )
    boundary <- seq_along(value) %in% edge
    # The last member of a simplex that is not at zero has nowhere to move.
    open <- !is.na(table$simplex) & is.na(table$fixed) & !boundary
    distinct <- open & !duplicated(row_ids(list(table$simplex, table$tie)))
    lone <- open & table$simplex %in% table$simplex[edge] &
      tabulate(table$simplex[distinct], length(value))[table$simplex] == 1
    value[lone & value > 1 - 1e-12] <- 1
    for (row in which(table$role == "derived" & !is.na(value))) {
      ends <- scales[[table$scale[row]]]$range
      near <- abs(value[row] - ends) < 1e-12 | (ends == Inf & value[row] > 1e12)
      boundary[row] <- any(near)
      value[row] <- c(ends[near], value[row])[1]
    }
    given <- which(!is.na(table$given))
    value[given] <- table$given[given]
    list(value = stats::setNames(value, table$name), boundary = boundary | lone)
  })
}

check_scale <- function(scale) {
  check_choice(scale, "scale", c("natural", "working"))
}

#' @rdname em_fit
#' @export
coef.em_fit <- function(object, scale = "natural", ...) {
  fit <- open_fit(object)
  if (check_scale(scale) == "working") {
    return(stats::setNames(fit$theta, working_names(fit$model$table)))
  }
  estimates(fit)$value[listed_rows(fit$model$table)]
}

#' @rdname em_fit
#' @export
logLik.em_fit <- function(object, ...) {
  fit <- open_fit(object)
  structure(
    fit$log_lik %||% cached(fit, "log_lik", evaluate_fit(fit, NULL)$log_lik),
    df = length(fit$theta), nobs = fit$nobs, class = "logLik"
  )
}

#' @rdname em_fit
#' @export
nobs.em_fit <- function(object, ...) open_fit(object)$nobs
