#' Settings for fitting
#'
#' @param max_iter The most steps from any one start. With 0, the model is
#'   evaluated at the start.
#' @param tol Stop when the estimate is within this many standard errors of the
#'   optimum. With 0, run all `max_iter` steps.
#' @param starts How many starting points to try. The default is 24, or `6 * k`
#'   (at most 60) if that is more. A fit with a `start`, or with one component,
#'   makes one run.
#' @param accelerate `"quasi-newton"` extrapolates from recent EM steps and
#'   finishes with Newton's method, taking only steps that do not lower the
#'   objective. `"none"` takes textbook EM steps.
#' @param method `"batch"`: every step uses all the data.
#' @param threads How many threads to use. The result does not depend on it.
#' @param progress Whether a fit that lasts more than a few seconds shows a
#'   progress bar.
#' @param ... Must be empty.
#'
#' @details
#' Each start begins from a different partition of the rows and takes a short
#' run. When there are many rows, those runs use a random sample of them. The
#' best few are then carried to the optimum on all the data.
#'
#' The distance to the optimum is the length of Newton's step, measured with the
#' exact Hessian. Where that would cost much more than the fit itself, the
#' distance is estimated from EM's rate of convergence, and must be a hundred
#' times smaller than `tol`.
#'
#' @return A list of class `em_control`.
#' @examples
#' # Exactly five textbook EM steps from given means
#' fit <- em_mixture(faithful$waiting,
#'   k = 2, start = c("mean[1]" = 50, "mean[2]" = 90),
#'   control = em_control(max_iter = 5, tol = 0, accelerate = "none")
#' )
#' em_trace(fit)
#' @export
em_control <- function(max_iter = 10000, tol = 1e-4, starts = NULL,
                       accelerate = "quasi-newton", method = "batch",
                       threads = getOption("emlaplace.threads", 2),
                       progress = TRUE, ...) {
  check_no_dots(...)
  if (!is_number(tol) || tol < 0) {
    refuse_argument("tol", "a number of at least 0", tol)
  }
  accelerations <- c("quasi-newton", "none")
  structure(
    list(
      max_iter = check_count(max_iter, "max_iter", min = 0),
      tol = as.double(tol),
      starts = if (!is.null(starts)) check_count(starts, "starts", max = 1e5),
      accelerate = check_choice(accelerate, "accelerate", accelerations),
      method = check_choice(method, "method", "batch"),
      threads = check_count(threads, "threads", max = limits$threads),
      progress = check_flag(progress, "progress")
    ),
    class = "em_control"
  )
}
