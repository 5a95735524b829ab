#' @keywords internal
#' @useDynLib emlaplace, .registration = TRUE
#' @importFrom Rcpp evalCpp
#' @importFrom rlang %||%
#' @importFrom stats coef confint fitted logLik nobs predict residuals
#' @importFrom stats simulate update vcov
"_PACKAGE"
