#' Test a smaller model against a larger one
#'
#' The parametric bootstrap likelihood-ratio test of McLachlan (1987). Unlike
#' the chi-squared test, it is valid for the number of components.
#'
#' Data sets are simulated from the smaller fit, with the gaps and covariates of
#' the real data, and both models are fitted to each. The statistic is twice the
#' difference of their log-likelihoods. If \eqn{m} of \eqn{B} simulated
#' statistics are at least as large as the real one, the p-value is
#' \eqn{(m + 1) / (B + 1)}.
#'
#' The test is fair only if the real and the simulated data are searched alike.
#' By default all of them get a brief search, in which the larger model starts
#' from the smaller one's solution and from five points of its own. That can
#' miss a narrow optimum which `large` has found. The statistic is then lower
#' than that of the two fits, and a message says so. The p-value is still valid.
#'
#' Refits are spread over threads. They also run through future.apply if you
#' have set a [future::plan()]. Neither changes the result.
#'
#' @param small,large Two fits to the same data.
#' @param replicates How many data sets to simulate.
#' @param thorough If `TRUE`, the statistic is that of the two fits, and every
#'   simulated data set gets the whole search that they had. This can take fifty
#'   times as long.
#' @return An `htest`, which also has the simulated statistics as `replicates`.
#' @references
#' McLachlan, G. J. (1987). On bootstrapping the likelihood ratio test statistic
#' for the number of components in a normal mixture. *Applied Statistics*, 36,
#' 318-324.
#' @examples
#' one <- em_mixture(discoveries, k = 1, family = "poisson")
#' em_lrt(one, update(one, k = 2), replicates = 19)
#' @export
em_lrt <- function(small, large, replicates = 199, thorough = FALSE) {
  labels <- vapply(
    list(substitute(small), substitute(large)),
    function(x) deparse(x, nlines = 1), ""
  )
  fits <- list(open_fit(small, "small"), open_fit(large, "large"))
  replicates <- check_replicates(replicates)
  check_nested(fits, "em_lrt")
  if (!is.null(c(fits[[1]]$frame$known, fits[[2]]$frame$known))) {
    fail("unsupported", "`em_lrt()` takes no fits with `known` labels.")
  }
  check_supports(fits)
  small <- fits[[1]]
  frames <- lapply(fits, simulation_frame, keep = TRUE)
  ratios <- if (check_flag(thorough, "thorough")) {
    thorough_ratios(fits)
  } else {
    brief_ratios(fits)
  }
  statistic <- 2 * as.numeric(logLik(fits[[2]]) - logLik(small))
  if (!thorough) {
    statistic <- alike_statistic(statistic, ratios(list(frames))[[1]])
  }
  replicate <- function(count) {
    draws <- model_simulate(small$model, small$theta, frames[[1]], count)
    ratios(lapply(draws, function(drawn) {
      Map(function(fit, frame) {
        # Groups put the same rows in another order.
        own <- take_columns(drawn, same_rows(frame, frames[[1]]))
        with_draws(own, frame, fit$model)
      }, fits, frames)
    }))
  }
  simulated <- unlist(
    report_failures(map_replicates(small, replicates, replicate))
  )
  structure(
    list(
      statistic = c(LR = statistic),
      parameter = c(replicates = length(simulated)),
      p.value = (1 + sum(simulated >= statistic - 1e-6)) /
        (1 + length(simulated)),
      method = "Parametric bootstrap likelihood-ratio test",
      data.name = paste(labels[1], "against", labels[2]), replicates = simulated
    ),
    class = "htest"
  )
}
