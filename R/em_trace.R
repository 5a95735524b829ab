#' The objective at each step of each start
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
em_trace <- function(fit) {
  fit <- open_fit(fit)
  sizes <- lengths(fit$traces)
  start <- rep(seq_along(sizes), sizes)
  data.frame(
    start = start,
    step = sequence(sizes) - 1L,
    objective = unlist(fit$traces),
    chosen = start == fit$chosen,
    data = ifelse(fit$sampled & start <= nrow(fit$starts), "sample", "all")
  )
}
