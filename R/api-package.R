#' @keywords internal
#' @useDynLib emlaplace, .registration = TRUE
#' @importFrom Rcpp evalCpp
#' @importFrom stats coef confint fitted logLik nobs predict residuals
#' @importFrom stats anova formula model.frame simulate update vcov weights
#' @importFrom stats AIC BIC model.matrix sigma quantile deviance df.residual
"_PACKAGE"
