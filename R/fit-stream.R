# Adding rows to a fit, without a new E-step for the old ones.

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
  frame <- model_arrange(fit$model, frame, frame$id, fitted = TRUE)
  statistics <- cached(fit, "statistics", evaluate_fit(fit)$statistics, TRUE)
  used <- collapsed_frame(frame, collapse_rows(frame, merge = FALSE))
  spec <- model_spec(fit$model, used, fit$control$threads)
  out <- call_core(
    core_absorb(spec, fit$theta, statistics, batch_rows(fit$control, used))
  )
  if (!is.finite(out$statistics[1])) {
    fail("impossible", "The new rows have zero probability under the fit.")
  }
  frame$row <- frame$row + fit$n_input
  fit$model$n_units <- fit$model$n_units + count_units(frame)
  fit$frame <- append_frame(fit$frame, frame)
  fit["collapsed"] <- list(collapse_rows(fit$frame, merge = FALSE))
  fit$n_input <- fit$n_input + taken$n
  fit$nobs <- fit$nobs + count_observations(frame)
  fit[c("objective", "log_lik")] <- NULL
  fit[c("converged", "outcome", "streamed")] <- list(FALSE, "approximate", TRUE)
  fit <- set_estimate(fit, fit$model, out$theta)
  cached(fit, "statistics", out$statistics, lasting = TRUE)
  fit
}

append_frame <- function(old, new) {
  labelled <- !is.null(old$id) && !is.null(new$id) && !any(new$id %in% old$id)
  if (!labelled) old$id <- new$id <- NULL
  frame <- stack_frames(list(old, new))
  if (!labelled) frame$id <- frame$unit
  frame
}
