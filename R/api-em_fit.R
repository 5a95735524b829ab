#' A fitted model
#'
#' Every fitting function returns an `em_fit`. It holds the call's arguments,
#' the data that were fitted, the estimates and the results of the search, so it
#' is whole after [saveRDS()], in this and every later version of the package.
#' The Hessian is computed when it is first needed and kept for the rest of the
#' R session. It is saved with the fit only if it depends on something that the
#' fit does not hold: [em_shards()], or your own functions.
#'
#' @section Parameter names:
#' Names have the form `block[component,variable]`, such as `weight[1]`,
#' `mean[1,waiting]` and `cor[2,eruptions,waiting]`. The variable is left out
#' when there is one response. A parameter that components share is listed under
#' each.
#'
#' @section The working scale:
#' The package optimises, and takes derivatives, on a scale without bounds. It
#' has one value for each free parameter: the logarithm of a standard deviation
#' or a rate, and the logarithm of a probability's ratio to a baseline. A
#' correlation matrix is given by the rows of its Cholesky factor, each divided
#' by its diagonal entry. Estimates are reported on the *natural* scale, which
#' is the usual one.
#'
#' @section Elements:
#' Most results come from functions, such as `coef()` and `predict()`. These
#' elements can also be read directly, and the others are internal.
#'
#' * `call`: the call that made the fit.
#' * `converged`: `TRUE` if it stopped within `tol` of an optimum.
#' * `objective`: the log-likelihood there, plus any log prior.
#' * `starts`: a data frame with a row for each start. It has the `objective`
#'   that the start reached, its numbers of `steps` and of `passes` over the
#'   data, its `outcome`, whether it reached the `best` value, and how many
#'   `moves` improved it (see [em_optima()]).
#' * `na.action`: the rows that were dropped, if any.
#'
#' @param object,fit A fit.
#' @param scale `"natural"`, or `"working"`.
#' @param complete If `FALSE`, parameters without a standard error are left out,
#'   as they are by `vcov(complete = FALSE)`.
#' @param count What the sample size counts: `"rows"`, or whole `"sequences"` or
#'   `"groups"`, which mean the same. So `BIC(logLik(fit, count = "groups"))` is
#'   the BIC of lcmm and LMest.
#' @param ... Not used.
#' @return `coef()` gives a named vector. `em_parameters()` gives the same
#'   values as a list of vectors, matrices and arrays, with the covariance
#'   matrices too. `logLik()` leaves out any prior, and carries the number of
#'   free parameters for [AIC()] and [BIC()]. Those leave out any that fixed
#'   values make idle, such as the mean of a component of weight zero.
#'   `nobs()` is the sum of the frequencies of the rows that have a response,
#'   and `weights()` gives each row's.
#' @seealso [summary.em_fit()], [vcov.em_fit()], [predict.em_fit()],
#'   [plot.em_fit()], [em_diagnose()]
#' @examples
#' fit <- em_mixture(faithful, k = 2)
#' coef(fit)
#' em_parameters(fit)$covariance
#' BIC(fit)
#' @name em_fit
NULL

#' @rdname em_fit
#' @export
coef.em_fit <- function(object, scale = "natural", ..., complete = TRUE) {
  fit <- open_fit(object)
  warn_dots(...)
  values <- if (check_scale(scale) == "working") {
    stats::setNames(fit$theta, working_names(fit$model$parameters))
  } else {
    listed_estimates(fit)
  }
  if (check_flag(complete, "complete")) {
    return(values)
  }
  values[rownames(vcov(fit, scale = scale, complete = FALSE))]
}

#' @rdname em_fit
#' @export
logLik.em_fit <- function(object, ..., count = "rows") {
  fit <- open_fit(object)
  structure(fit_log_lik(fit), nobs = sample_size(fit, count))
}

#' @export
AIC.em_fit <- function(object, ..., k = 2) {
  warn_other_starts(list(object, ...))
  NextMethod()
}

#' @export
BIC.em_fit <- function(object, ...) {
  warn_other_starts(list(object, ...))
  NextMethod()
}

warn_other_starts <- function(objects) {
  fits <- Filter(function(x) inherits(x, "em_fit"), objects)
  if (length(fits) > 1) check_same_start(lapply(fits, open_fit), caution)
}

#' @rdname em_fit
#' @export
nobs.em_fit <- function(object, ..., count = "rows") {
  sample_size(open_fit(object), count)
}

#' @rdname em_fit
#' @export
em_parameters <- function(fit) {
  fit <- open_fit(fit)
  model_arrays(fit$model, fit)
}
