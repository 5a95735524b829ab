# Many refits of one model, to resampled or simulated data.

refit_control <- function(fit, ...) {
  em_control(
    ..., starts = fit$control$starts, improve = !isFALSE(fit$control$improve),
    threads = fit$control$threads
  )
}

# The results of task(count) for batches of replicates, as one list. A batch is
# small enough for its data to be held at once, and has a seed of its own.
map_replicates <- function(fit, replicates, task) {
  cells <- max(1, frame_size(fit$frame) * (length(fit$frame$y) + 4))
  sizes <- lengths(
    in_chunks(seq_len(replicates), max(2, min(50, 4e6 %/% cells)))
  )
  unlist(
    map_tasks(
      length(sizes), function(i) task(sizes[i]), "replicates", sizes = sizes
    ),
    recursive = FALSE
  )
}

# For the many runs whose optima need not be confirmed by a Hessian.
brief_control <- function(fit, tol = 0.01) {
  c(refit_control(fit, tol = tol), certify = FALSE)
}

# For a resampler that makes its replicates singly.
one_by_one <- function(replicate) {
  function(count) lapply(seq_len(count), function(i) replicate())
}

# The run from the fit's estimate, or with `search` the best of that and the
# usual starts. NULL if none converged.
refit_frame <- function(fit, frame, search = FALSE) {
  model <- fit$model
  control <- refit_control(fit)
  frame <- fitted_rows(model, frame)
  spec <- model_spec(model, frame, control$threads)
  runs <- list(
    optimise_from(spec, softened_theta(fit), control),
    if (search) model_search(model, frame, control, spec)$best
  )
  runs <- Filter(is_converged, runs)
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

warn_few_units <- function(frame) {
  count <- count_units(frame)
  if (count >= 2 && count < 10) {
    caution(
      "refits", "Resamples of only ", format(count), " ", unit_word(frame),
      " vary too little, so these intervals are too short.",
      hint = "Use `resample = \"parametric\"`."
    )
  }
}

# Percentile intervals.
bootstrap_intervals <- function(fit, rows, level, replicates, resample) {
  draws <- map_replicates(
    fit, replicates, model_resampler(fit$model, fit, resample)
  )
  draws <- do.call(rbind, report_failures(draws))[, rows, drop = FALSE]
  if ((nrow(draws) + 1) * (1 - level) / 2 < 1 - 1e-9) {
    tell(
      "replicates", "With ", nrow(draws),
      paste(
        " replicates, the ends of these intervals are only the extremes, and",
        "fall short."
      )
    )
  }
  value <- estimates(fit)$value[rows]
  fixed <- settled_status(fit)[rows] == "fixed"
  draws[, fixed] <- rep(value[fixed], each = nrow(draws))
  for (j in which(periodic_rows(fit$model$parameters)[rows])) {
    draws[, j] <- value[j] + wrap_angle(draws[, j] - value[j])
  }
  quantile_limits(`rownames<-`(t(draws), names(value)), level)
}
