# Many refits of one model, to resampled or simulated data.

# The run from the fit's estimate, or with `search` the best of that and the
# usual starts. NULL if none converged.
refit_frame <- function(fit, frame, search = FALSE) {
  model <- fit$model
  control <- em_control(
    starts = fit$control$starts, improve = !isFALSE(fit$control$improve),
    threads = fit$control$threads, progress = FALSE
  )
  frame <- collapsed_frame(frame, model_collapse(model, frame))
  spec <- model_spec(model, frame, control$threads)
  runs <- list(
    optimise_from(spec, softened_theta(fit), control),
    if (search) model_search(model, frame, control, spec)$best
  )
  runs <- Filter(function(run) isTRUE(run$outcome == "converged"), runs)
  if (length(runs) > 0) runs[[which.max(vapply(runs, `[[`, 0, "objective"))]]
}

report_failures <- function(results) {
  failed <- vapply(results, is.null, NA)
  if (sum(!failed) < 2) {
    fail(
      "refits", "Hardly any refit converged.",
      hint = "Try `prior = em_prior()`."
    )
  }
  if (any(failed)) {
    report <- if (mean(failed) > 0.02) caution else tell
    report(
      "refits", sum(failed), " of ", length(failed),
      " refits collapsed or did not converge, and are left out."
    )
  }
  results[!failed]
}

# Percentile intervals.
bootstrap_intervals <- function(fit, rows, level, replicates, resample) {
  replicate <- model_resampler(fit$model, fit, resample)
  draws <- do.call(
    rbind, report_failures(map_tasks(replicates, function(i) replicate()[rows]))
  )
  value <- estimates(fit)$value[rows]
  for (j in which(periodic_rows(fit$model$parameters)[rows])) {
    draws[, j] <- value[j] + wrap_angle(draws[, j] - value[j])
  }
  quantile_limits(`rownames<-`(t(draws), names(value)), level)
}
