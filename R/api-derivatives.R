#' The objective and its exact derivatives
#'
#' The *objective* is what a fit maximises: the log-likelihood plus any log
#' prior, as a function of the [working parameters][em_fit]. These functions
#' evaluate it and its first two derivatives at any point.
#'
#' The gradient is the expected gradient of the complete-data log-likelihood, so
#' it comes with the E-step. The Hessian times a vector is the derivative of
#' that gradient in the vector's direction (Pearlmutter, 1994), and is found by
#' automatic differentiation of the E-step. `vignette("method")` has the
#' formulas.
#'
#' @inheritParams em_trace
#' @param theta Parameters on the working scale, in the order of
#'   `coef(fit, scale = "working")`. The default is the estimate.
#' @param v A direction on the working scale, or a matrix with one in each
#'   column.
#' @return `em_objective()` gives a number, `em_gradient()` a vector, and
#'   `em_hessian()` a matrix that is negative definite at a mode.
#'   `em_hvp()` gives the Hessian times `v` without forming the Hessian.
#' @seealso [em_information()]
#' @references
#' Pearlmutter, B. A. (1994). Fast exact multiplication by the Hessian. *Neural
#' Computation*, 6, 147-160.
#' @examples
#' fit <- em_mixture(faithful$waiting, k = 2)
#' theta <- coef(fit, scale = "working") + 0.1
#' em_objective(fit, theta)
#' em_gradient(fit, theta)
#' v <- c(1, 0, 0, 0, -1)
#' cbind(em_hvp(fit, v, theta), em_hessian(fit, theta) %*% v)
#' @export
em_objective <- function(fit, theta = NULL) {
  evaluate_fit(open_fit(fit), theta)$objective
}

#' @rdname em_objective
#' @export
em_gradient <- function(fit, theta = NULL) {
  fit <- open_fit(fit)
  stats::setNames(
    evaluate_fit(fit, theta)$gradient, working_names(fit$model$parameters)
  )
}

#' @rdname em_objective
#' @export
em_hessian <- function(fit, theta = NULL) {
  fit <- open_fit(fit)
  information <- if (is.null(theta)) {
    information_of(fit)
  } else {
    information_at(fit, check_theta(theta, fit))
  }
  with_working_names(-information$observed, fit)
}

#' @rdname em_objective
#' @export
em_hvp <- function(fit, v, theta = NULL) {
  fit <- open_fit(fit)
  check_supplied(v, "v")
  size <- length(fit$theta)
  if (!is.numeric(v) || NROW(v) != size || !all(is.finite(v))) {
    refuse_argument("v", paste(size, "finite numbers, or columns of them"), v)
  }
  rows <- by_names(
    stats::setNames(seq_len(size), rownames(as.matrix(v))),
    working_names(fit$model$parameters), "`v`"
  )
  directions <- matrix(as.double(v), size)[rows, , drop = FALSE]
  out <- -call_core(core_information_times(
    fit_spec(fit), check_theta(theta, fit), directions
  ))
  dimnames(out) <- list(working_names(fit$model$parameters), colnames(v))
  if (is.matrix(v)) out else out[, 1]
}
