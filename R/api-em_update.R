#' Update a fit with data that have just arrived
#'
#' Brings a fit up to date with new rows, in a time that depends only on how
#' many they are. Their expected statistics are added to those of the old rows,
#' with an M-step after each batch (Neal and Hinton, 1998). The old rows get no
#' new E-step, so the result is near the optimum for all the data but not at it,
#' and its standard errors warn of that until it is finished. More rows of a
#' group that is already in a mixture change what its old rows say, so such an
#' update is always finished.
#'
#' @param fit A fit from [em_mixture()], [em_hmm()] or [em_factor()].
#' @param newdata New rows, as for [predict()][predict.em_fit]; for a hidden
#'   Markov model, new sequences, or with an `id` that has been seen, more of
#'   that sequence. `NULL` adds none.
#' @param finish Whether to go on to the mode, by batch EM on all the rows.
#' @param id,weights,known,time As in [em_hmm()], for the new rows. The defaults
#'   are the fit's own, where those are columns of `newdata`.
#' @param ... Must be empty.
#' @return A fit that holds the old rows and the new. Levels, aliased columns,
#'   spline bases, default priors and the volume for outliers stay those of the
#'   first data, so [update()] does not apply.
#' @references
#' Neal, R. M. and Hinton, G. E. (1998). A view of the EM algorithm that
#' justifies incremental, sparse, and other variants. In M. I. Jordan (ed.),
#' *Learning in Graphical Models*, 355-368. Kluwer.
#' @examples
#' fit <- em_mixture(faithful[1:150, ], k = 2)
#' fit <- em_update(fit, faithful[151:200, ])
#' em_update(fit, faithful[201:272, ], finish = TRUE)
#' @export
em_update <- function(fit, newdata = NULL, ..., finish = FALSE, id = NULL,
                      weights = NULL, known = NULL, time = NULL) {
  fit <- check_local(open_composed_fit(fit, "em_update"), "`em_update()`")
  check_one_step(fit, "`em_update()`")
  check_no_dots(...)
  check_flag(finish, "finish")
  if (!is.null(newdata)) {
    given <- look_up(
      rlang::enquos(id = id, weights = weights, known = known, time = time),
      table_of(newdata)
    )
    added <- absorb_rows(fit, newdata, own_inputs(given))
    fit <- added$fit
    if (!added$absorbed && !finish) {
      tell("update", "The new rows bear on old groups, so all are fitted anew.")
      finish <- TRUE
    }
  } else {
    warn_unused(
      c(
        id = !missing(id), weights = !missing(weights), known = !missing(known),
        time = !missing(time)
      ),
      "without `newdata`"
    )
  }
  if (!finish) {
    return(close_fit(fit))
  }
  control <- em_control(
    tol = if (fit$control$tol > 0) fit$control$tol else 1e-4,
    threads = fit$control$threads, progress = fit$control$progress
  )
  result <- run_from(fit_spec(fit), fit$theta, control)
  if (is.null(result$best)) {
    explain_failure(result$starts$outcome, fit$model, fit$frame)
  }
  fit$control <- control
  close_fit(warn_unconverged(set_result(fit, fit$model, result)))
}
