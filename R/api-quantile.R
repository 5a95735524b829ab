#' Quantiles and highest-density regions of a fitted distribution
#'
#' `quantile()` inverts the distribution function that a fit gives one response.
#' `em_hdr()` gives the smallest regions that hold given shares of the
#' probability. For the distribution function and the density themselves, use
#' [predict()][predict.em_fit] with `type = "cdf"` or `"density"`.
#'
#' @param x,fit A fit from [em_mixture()], [em_hmm()] or their relatives.
#' @param probs Probabilities, strictly between 0 and 1. For an angle they are
#'   counted from the point opposite its mean, while the `"cdf"` of
#'   [predict()][predict.em_fit] starts at \eqn{-\pi}{-pi}.
#' @param variable The response's name, if there are several. For `em_hdr()` it
#'   can name several, and the default is all.
#' @param newdata Rows at whose covariates to take the distribution. In a hidden
#'   Markov model it is also given their earlier responses. Without `newdata`,
#'   the components have their average shares of the fitted rows, or with groups
#'   their shares of those, whatever their sizes.
#' @param interval `"confidence"` adds intervals for the quantiles of a
#'   continuous response, by the delta method.
#' @param level Their coverage.
#' @param draws How many rows to simulate, for a region of several responses.
#' @param ... Must be empty.
#'
#' @details
#' The highest-density region for the probability \eqn{p} is the set on which
#' the density is at least some level, chosen so that the set has the
#' probability \eqn{p} (Hyndman, 1996). A mixture's can be several intervals,
#' and a count's holds at least \eqn{p}. For several responses the level is a
#' quantile of the density at simulated rows, and a new row lies in the region
#' if its `predict(type = "density")` is no lower.
#'
#' @return `quantile()` gives a named vector; with `newdata`, a matrix with a
#'   column for each probability. With intervals it gives a matrix with the
#'   columns `fit`, `lwr` and `upr`, or with `newdata` a list of three matrices.
#'
#'   `em_hdr()` gives a data frame with each `prob` and its `density`. For one
#'   response it has a row for each interval, from `lower` to `upper`.
#' @references Hyndman, R. J. (1996). Computing and graphing highest density
#'   regions. *The American Statistician*, 50, 120-126.
#' @examples
#' fit <- em_mixture(faithful$waiting, k = 2)
#' quantile(fit, c(0.1, 0.5, 0.9), interval = "confidence")
#' em_hdr(fit)
#' plot(fit, "cdf")
#' plot(em_mixture(faithful, k = 2), "contours")
#' @export
quantile.em_fit <- function(x, probs = c(0.25, 0.5, 0.75), ..., variable = NULL,
                            newdata = NULL, interval = "none", level = 0.95) {
  fit <- open_composed_fit(x, "quantile")
  check_no_dots(...)
  probs <- check_probabilities(probs, "probs")
  variable <- only_response(check_located(fit$model), variable, "A quantile")
  frame <- if (!is.null(newdata)) {
    note_unestimable(fit, frame_for(fit, newdata, responses = "optional"))
  }
  n <- if (is.null(frame)) 1 else frame_size(frame)
  at <- function(theta) {
    fit <- at_theta(fit, theta)
    if (is.null(frame)) {
      return(parts_quantile(marginal_parts(fit, variable), probs))
    }
    parts <- predictive_parts(fit, frame, variable)
    vapply(probs, parts_quantile, numeric(n), parts = parts, n = n)
  }
  labels <- paste0(100 * probs, "%")
  shaped <- function(values) {
    if (is.null(frame)) {
      return(stats::setNames(as.vector(values), labels))
    }
    to_input(matrix(values, n, dimnames = list(NULL, labels)), frame)
  }
  value <- at(fit$theta)
  if (!wants_interval(interval, c(level = !missing(level)))) {
    return(shaped(value))
  }
  limits <- quantile_intervals(
    fit, variable, at, as.vector(value), check_level(level)
  )
  out <- lapply(list(fit = value, lwr = limits[, 1], upr = limits[, 2]), shaped)
  if (is.null(frame)) do.call(cbind, out) else out
}

quantile_intervals <- function(fit, variable, at, value, level) {
  support <- response_support(fit$model, variable)
  if (support %in% discrete_supports) {
    fail(
      "unsupported",
      "The quantiles of counts move in steps, and have no interval."
    )
  }
  se <- delta_errors(
    fit, function(along) central_derivatives(at, fit$theta, along, 1e-3),
    gaussian_of(fit)
  )
  note_rough(fit, fit$model$parameters$listed, "So these may be too narrow.")
  bounded_interval(
    value, rep_len(se, length(value)),
    if (support %in% c("real", "angle")) -Inf else 0,
    if (support == "proportion") 1 else Inf, level
  )
}

#' @rdname quantile.em_fit
#' @export
em_hdr <- function(fit, probs = c(0.5, 0.95), ..., variable = NULL,
                   draws = 1e5) {
  fit <- open_composed_fit(fit, "em_hdr")
  check_no_dots(...)
  probs <- check_probabilities(probs, "probs")
  model <- check_located(fit$model)
  variables <- vapply(
    variable %||% model$variables, only_response, "", model = model
  )
  if (length(variables) == 1) {
    warn_unused(c(draws = !missing(draws)), "on one response")
    return(dense_intervals(marginal_parts(fit, unname(variables)), probs))
  }
  draws <- check_count(draws, "draws", min = 100)
  found <- density_levels(fit, variables, probs, draws)
  for (i in which(found$prob != probs)) {
    warn_flat_region(probs[i], found$prob[i])
  }
  as.data.frame(found)
}

check_located <- function(model) {
  if (lacks_means(model)) {
    fail("unsupported", "A fit to a covariance matrix alone has no means.")
  }
  model
}
