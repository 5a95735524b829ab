#' Covariances and intervals
#'
#' Laplace's approximation takes the working parameters to be Gaussian, with the
#' inverse of the exact observed information as their covariance. The delta
#' method carries that to the natural scale. Intervals are made on a log, logit
#' or Fisher's z scale and transformed back, so they stay within each
#' parameter's range.
#'
#' @param object A fit.
#' @param type `"laplace"`.
#' @param scale `"natural"`, or `"working"`: see [em_fit].
#' @param parm The parameters wanted, by name or number. The default is all.
#' @param level The intervals' coverage.
#' @param method `"laplace"`.
#' @param ... Must be empty, but for the `complete` argument that other packages
#'   pass to `vcov()`, which is ignored.
#'
#' @return A matrix, with rows named and ordered as in [coef()][coef.em_fit].
#'
#' * A fixed parameter has variance zero.
#' * A parameter on a boundary, such as a probability of zero, has `NA`. The
#'   others are computed with it held there.
#' * Parameters that the data do not determine have `NA`, with a warning that
#'   names them.
#' * If the estimate is not at a mode, there is a warning. At a saddle, all
#'   values are `NA`.
#' @examples
#' fit <- em_mixture(faithful$waiting, k = 2)
#' sqrt(diag(vcov(fit)))
#' confint(fit, c("weight[1]", "sd[1]"), level = 0.9)
#' @export
vcov.em_fit <- function(object, type = "laplace", scale = "natural", ...) {
  fit <- check_fit(object)
  if (!identical(...names(), "complete")) check_no_dots(...)
  check_choice(type, "type", "laplace")
  working <- check_scale(scale) == "working"
  laplace <- trusted_laplace(fit)
  if (working) {
    return(with_working_names(working_covariance(fit), fit))
  }
  rows <- listed_rows(fit$model$table)
  names <- fit$model$table$name[rows]
  out <- covariance_of(
    laplace$root[rows, , drop = FALSE], is.na(laplace$se[rows])
  )
  dimnames(out) <- list(names, names)
  out
}

covariance_of <- function(root, unknown) {
  root[unknown, ] <- 0
  out <- tcrossprod(root)
  out[unknown, ] <- NA
  out[, unknown] <- NA
  out
}

working_covariance <- function(fit) {
  gaussian <- information_of(fit)$laplace
  table <- fit$model$table
  leads <- free_rows(table)
  # Ratios to a baseline of zero are infinite, even where differences are not.
  adrift <- table$simplex[table$baseline & estimates(fit)$boundary]
  unknown <- !seq_along(leads) %in% gaussian$interior | gaussian$saddle |
    is_involved(gaussian$flat, gaussian$root) | table$simplex[leads] %in% adrift
  covariance_of(gaussian$root, unknown)
}
