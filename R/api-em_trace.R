#' The objective at each step of each start
#'
#' Gives the history of a fit's search: how the log-likelihood, plus any log
#' prior, rose from each starting point. `plot(fit, "trace")` draws it.
#'
#' @param fit A fit.
#' @return A data frame with the columns `start`, `step` (0 is the starting
#'   point), `objective`, `chosen` (whether this run gave the estimate) and
#'   `data`. That is `"sample"` where the starts were tried on a sample of the
#'   rows; their continuations on all the data then follow, as further starts.
#' @examples
#' fit <- em_mixture(faithful, k = 2)
#' subset(em_trace(fit), chosen)
#' @export
em_trace <- function(fit) trace_table(open_fit(fit))
