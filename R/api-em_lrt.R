#' Test a smaller model against a larger one
#'
#' The parametric bootstrap likelihood-ratio test. Data are simulated from the
#' smaller model, with the gaps and covariates of the real ones, and both models
#' are refitted from their usual starts. Unlike the chi-squared test, this is
#' valid for the number of components.
#'
#' Refits run through future.apply if you have set a [future::plan()], with the
#' same result.
#'
#' @param small,large Two fits to the same data.
#' @param replicates How many data sets to simulate.
#' @return An `htest`, which also has the simulated statistics as `replicates`.
#' @examples
#' one <- em_mixture(discoveries, k = 1, family = "poisson")
#' em_lrt(one, update(one, k = 2), replicates = 19)
#' @export
em_lrt <- function(small, large, replicates = 199) {
  labels <- vapply(
    list(substitute(small), substitute(large)),
    function(x) deparse(x, nlines = 1), ""
  )
  fits <- list(open_fit(small, "small"), open_fit(large, "large"))
  replicates <- check_count(replicates, "replicates", min = 2)
  check_nested(fits, "em_lrt")
  if (!is.null(c(fits[[1]]$frame$known, fits[[2]]$frame$known))) {
    fail("unsupported", "`em_lrt()` takes no fits with `known` labels.")
  }
  small <- fits[[1]]
  large <- fits[[2]]
  frames <- lapply(fits, simulation_frame, keep = TRUE)
  simulated <- unlist(report_failures(map_tasks(replicates, function(i) {
    drawn <- model_simulate(small$model, small$theta, frames[[1]], 1)[[1]]
    runs <- Map(function(fit, frame) {
      refit_frame(fit, with_draws(drawn, frame, fit$model), search = TRUE)
    }, fits, frames)
    if (all(lengths(runs) > 0)) 2 * (runs[[2]]$log_lik - runs[[1]]$log_lik)
  })))
  statistic <- 2 * as.numeric(logLik(large) - logLik(small))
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
