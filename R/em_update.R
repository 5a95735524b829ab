#' Update a fit with data that have just arrived
#'
#' Adds the expected statistics of the new rows to those that the fit has kept,
#' with an M-step after each batch. The old rows get no new E-step, so the
#' result is near the mode for all the data but not at it, and its standard
#' errors warn of that until it is finished.
#'
#' @param fit A fit from [em_mixture()], [em_hmm()] or [em_factor()].
#' @param newdata New rows, as for [predict()][predict.em_fit]; for a chain, new
#'   sequences. `NULL` adds none.
#' @param finish Whether to go on to the mode, by batch EM on all the rows.
#' @param id,weights,known As in [em_hmm()], for the new rows. The defaults are
#'   the fit's own, where those are columns of `newdata`.
#' @param ... Must be empty.
#' @return A fit that holds the old rows and the new. Levels, spline bases and
#'   default priors stay those of the first data, so [update()] does not apply.
#' @examples
#' fit <- em_mixture(faithful[1:150, ], k = 2)
#' fit <- em_update(fit, faithful[151:200, ])
#' em_update(fit, faithful[201:272, ], finish = TRUE)
#' @export
em_update <- function(fit, newdata = NULL, ..., finish = FALSE, id = NULL,
                      weights = NULL, known = NULL) {
  fit <- check_local(open_composed_fit(fit, "em_update"), "`em_update()`")
  check_no_dots(...)
  check_flag(finish, "finish")
  if (!is.null(newdata)) {
    given <- look_up(
      list(
        id = rlang::enquo(id), weights = rlang::enquo(weights),
        known = rlang::enquo(known)
      ),
      if (is.data.frame(newdata)) newdata
    )
    fit <- absorb_rows(fit, newdata, given)
  }
  if (!finish) {
    return(fit)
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
  warn_unconverged(set_result(fit, fit$model, result))
}

absorb_rows <- function(fit, newdata, given) {
  taken <- frame_for(fit, newdata, id = given$id)
  frame <- taken$frame
  weights <- given$weights %||% carried_over(
    fit, "weights", newdata, "has a weight of 1 in every row"
  )
  known <- given$known %||% carried_over(
    fit, "known", newdata, "has no known labels"
  )
  frame$weights <- check_weights(weights, taken$n)[frame$row]
  if (!is.null(known) && !is.null(fit$labels)) {
    known <- encode_levels(
      clean_covariate(known), "known", fit$labels,
      strict = TRUE
    )
  }
  frame$known <- check_known(known, taken$n, fit$model$k)[frame$row]
  frame <- structure_of(fit$model)$arrange(frame, list(), fit$model)
  statistics <- cached(fit, "statistics", evaluate_fit(fit, NULL)$statistics)
  used <- collapsed_frame(frame, collapse_rows(frame, merge = FALSE))
  spec <- model_spec(fit$model, used, fit$control$threads)
  out <- call_core(
    core_absorb(spec, fit$theta, statistics, batch_rows(fit$control, used))
  )
  if (!is.finite(out$statistics[1])) {
    fail("impossible", "The new rows have zero probability under the fit.")
  }
  frame$row <- frame$row + fit$n_input
  if (inherits(fit, "em_hmm")) {
    fit$model$sequences <- fit$model$sequences +
      count_sequences(frame)
  }
  fit$frame <- append_frame(fit$frame, frame, inherits(fit, "em_hmm"))
  fit["collapsed"] <- list(collapse_rows(fit$frame, merge = FALSE))
  fit$n_input <- fit$n_input + taken$n
  fit$nobs <- fit$nobs + count_observations(frame)
  fit[c("objective", "log_lik")] <- NULL
  fit[c("converged", "outcome", "streamed")] <- list(FALSE, "approximate", TRUE)
  fit <- set_estimate(fit, fit$model, out$theta)
  cached(fit, "statistics", out$statistics)
  fit
}

append_frame <- function(old, new, chain) {
  if (!is.null(old$weights %||% new$weights)) {
    old$weights <- frame_weights(old)
    new$weights <- frame_weights(new)
  }
  if (!is.null(old$known %||% new$known)) {
    old$known <- old$known %||% rep(NA_integer_, frame_size(old))
    new$known <- new$known %||% rep(NA_integer_, frame_size(new))
  }
  if (chain) {
    old$sequence <- cumsum(opens_sequence(old))
    new$sequence <- max(old$sequence) + cumsum(opens_sequence(new))
    if (is.null(old$id) || is.null(new$id) || any(new$id %in% old$id)) {
      old$id <- old$sequence
      new$id <- new$sequence
    }
  }
  bind_frames(list(old, new))
}
