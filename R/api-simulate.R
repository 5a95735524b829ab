#' Simulate responses from a fit
#'
#' Draws data sets the size of the one fitted. A row is drawn as many times as
#' its frequency, to the nearest whole number but at least once. The rows are in
#' the order of the data, less any that the fit dropped, and the repeats of a
#' group or sequence follow its last row. Covariates keep their observed values,
#' but for a `lag()` of the responses. So if one response is a covariate of
#' another, the draws lose that link, with a warning.
#'
#' @param object A fit.
#' @param nsim How many data sets to draw.
#' @param seed As in [stats::simulate()].
#' @param n The number of rows in each, if not that of the fitted data. A series
#'   then has one sequence.
#' @param ... Must be empty.
#' @return A data frame with a column for each data set, `sim_1` and so on. With
#'   several responses, each column is itself a matrix (or a data frame, if some
#'   are categorical). The attribute `"states"` is a matrix of the components
#'   that were drawn, and `"id"` gives the sequences of a series.
#' @examples
#' fit <- em_mixture(faithful, k = 2)
#' new <- simulate(fit, seed = 1)$sim_1
#' coef(em_mixture(new, k = 2))
#' @export
simulate.em_fit <- function(object, nsim = 1, seed = NULL, n = NULL, ...) {
  fit <- open_response_fit(object, "simulate")
  check_no_dots(...)
  nsim <- check_count(nsim, "nsim")
  if (is.null(n)) check_local(fit, "simulation without `n`")
  seeded(seed, simulate_sets(fit, nsim, n, seed))
}
