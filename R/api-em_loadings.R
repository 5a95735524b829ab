#' Factor loadings, rotated, with their standard errors
#'
#' Gives the loadings of a factor model after a rotation, or the correlations
#' between the rotated factors, or the uniquenesses. The standard errors allow
#' for the rotation's own dependence on the estimates.
#'
#' @param fit A fit from [em_factor()], or of dynamic factors from
#'   [em_state_space()].
#' @param rotation `"none"`; the orthogonal `"varimax"` or `"quartimax"`; or the
#'   oblique `"promax"`, `"oblimin"`, `"quartimin"`, `"geomin"`, `"bentler"` or
#'   `"infomax"`. The default is the fit's own `rotation`, or else none.
#' @param standardise Whether to divide by each column's fitted standard
#'   deviation first, as [factanal()] does.
#' @param level The intervals' coverage.
#' @param ... Must be empty.
#' @param method As for [predict()][predict.em_fit].
#' @param what What to give: the `"loadings"`, the factors' `"correlations"`, or
#'   the columns' `"uniquenesses"`, which are the variances of their noise, or
#'   with Student errors its squared scales.
#'
#' @details
#' Varimax and promax follow [stats::varimax()] and [stats::promax()], with
#' Kaiser's normalisation, and their derivatives are exact. The others come from
#' the GPArotation package (Bernaards and Jennrich, 2005), without that
#' normalisation. They take the best of ten starts, and their derivatives are by
#' central differences.
#'
#' A rotation is found from the standardised loadings, so that it does not
#' depend on the columns' units. The exception is varimax or promax when it is
#' not the fit's own `rotation`: these then rotate the loadings as they are.
#'
#' Rotated factors are ordered by their sums of squared loadings, and have
#' loadings with a positive sum. Oblique loadings are the pattern matrix: the
#' coefficients of each column's regression on the factors. For the factors'
#' scores, give the same `rotation` to [predict()][predict.em_fit]. Those go
#' with the standardised loadings.
#'
#' The factors of a confirmatory analysis cannot be rotated. They go by their
#' names, and only the loadings in their `pattern` are listed.
#'
#' Dynamic factors have shocks of unit variance, and the rotation applies to
#' those. To standardise is then to divide by the standard deviation of what is
#' new in each response at one time: its shocks and its noise together.
#'
#' @return A data frame with the columns `component`, `variable`, `factor`,
#'   `estimate`, `std.error`, `conf.low` and `conf.high`. Correlations have
#'   `factor` and `other` in place of `variable` and `factor`.
#' @references Bernaards, C. A. and Jennrich, R. I. (2005). Gradient projection
#'   algorithms and software for arbitrary rotation criteria in factor analysis.
#'   *Educational and Psychological Measurement*, 65, 676-696.
#' @examples
#' fit <- em_factor(attitude, factors = 2)
#' em_loadings(fit, "varimax", standardise = TRUE)
#' em_loadings(fit, "promax", standardise = TRUE, what = "correlations")
#' plot(fit, "loadings", rotation = "promax")
#' @export
em_loadings <- function(fit, rotation = NULL, standardise = FALSE,
                        level = 0.95, ..., method = "laplace",
                        what = "loadings") {
  check_no_dots(...)
  fit <- open_fit(fit)
  if (is.null(fitted_loadings(fit))) {
    refuse_argument("fit", "a fit with factors, as from `em_factor()`", fit)
  }
  fit <- with_method(fit, method)
  if (is.null(fit$posterior)) note_rough(fit, fit$model$parameters$listed)
  loading_table(
    fit, rotation %||% fit$inputs$rotation %||% "none",
    check_flag(standardise, "standardise"), check_level(level),
    check_choice(what, "what", c("loadings", "correlations", "uniquenesses"))
  )
}
