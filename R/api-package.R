#' @section Where to start:
#' Each of these functions fits one kind of model, and returns a fit with the
#' same methods as the others: `summary()`, `coef()`, `vcov()`, `confint()`,
#' `predict()`, `plot()` and so on.
#'
#' | Your data | Function |
#' |---|---|
#' | Rows or subjects from several unseen groups | [em_mixture()] |
#' | Rows whose classes are known, or partly known | [em_discriminant()] |
#' | Many correlated measurements | [em_factor()] |
#' | A series that switches between regimes | [em_hmm()] |
#' | A series with a drifting level, trend or season | [em_state_space()] |
#' | One quantity, measured by sources of unknown precision | [em_pool()] |
#' | A model whose E-step and M-step you write | [em_custom()] |
#'
#' [em_select()] compares numbers of components. `vignette("emlaplace")` works
#' through a first analysis, and `vignette("choosing")` says which function and
#' which interval suit which question.
#'
#' @section Words:
#' A mixture has *components*, which for categorical items are called latent
#' classes. A hidden Markov model has *states*, and its *chain* is the Markov
#' chain that moves between them; a mixture of chains has several. A *series* is
#' data in the order of time, and can hold several independent *sequences*. A
#' *group* is a set of rows that share a component, such as one subject's.
#'
#' @section Options:
#' `options(emlaplace.threads = )` sets the default number of threads, which is
#' 2. Results do not depend on it.
#' @keywords internal
#' @useDynLib emlaplace, .registration = TRUE
#' @importFrom Rcpp evalCpp
#' @importFrom stats coef confint fitted logLik nobs predict residuals
#' @importFrom stats anova formula model.frame simulate update vcov weights
#' @importFrom stats AIC BIC model.matrix sigma quantile deviance df.residual
"_PACKAGE"
