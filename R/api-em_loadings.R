#' Factor loadings, rotated, with their standard errors
#'
#' The errors allow for the rotation's own dependence on the estimates.
#' Rotations follow [stats::varimax()] and [stats::promax()]. Rotated factors
#' are ordered by their sums of squares, and have loadings with a positive sum.
#'
#' @param fit A fit from [em_factor()].
#' @param rotation `"none"`, `"varimax"` or `"promax"`.
#' @param standardise Whether to divide by each column's fitted standard
#'   deviation first, as [factanal()] does.
#' @param level The intervals' coverage.
#' @param ... Must be empty.
#' @param method As for [predict()][predict.em_fit].
#' @return A data frame with the columns `component`, `variable`, `factor`,
#'   `estimate`, `std.error`, `conf.low` and `conf.high`.
#' @examples
#' fit <- em_factor(attitude, factors = 2)
#' em_loadings(fit, "varimax", standardise = TRUE)
#' plot(fit, "loadings", rotation = "promax")
#' @export
em_loadings <- function(fit, rotation = "none", standardise = FALSE,
                        level = 0.95, ..., method = "laplace") {
  check_no_dots(...)
  fit <- check_made_by(open_fit(fit), "fit", "em_factor")
  loading_table(
    with_method(fit, method), rotation,
    check_flag(standardise, "standardise"), check_level(level)
  )
}
