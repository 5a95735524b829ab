# Many refits of one model, to resampled or simulated data.

# Each task has its own seed, so a plan from the future package changes nothing.
map_tasks <- function(n, task) {
  seeds <- sample.int(.Machine$integer.max, n)
  kinds <- RNGkind()
  run <- function(i) {
    before <- random_state()
    on.exit(assign(".Random.seed", before, globalenv()))
    suppressWarnings(set.seed(seeds[i], kinds[1], kinds[2], kinds[3]))
    task(i)
  }
  if (has_plan()) {
    future.apply::future_lapply(
      seq_len(n), run,
      future.seed = NULL, future.globals = FALSE,
      future.packages = "emlaplace"
    )
  } else {
    lapply(seq_len(n), run)
  }
}

has_plan <- function() {
  isNamespaceLoaded("future") && !inherits(future::plan(), "sequential") &&
    requireNamespace("future.apply", quietly = TRUE)
}

# The frame with new responses from a fit. It keeps the data's gaps, and knows
# the labels of the same rows.
simulated_frame <- function(fit) {
  frame <- simulation_frame(fit, keep = TRUE)
  drawn <- draw_frame(fit$model, natural_values(fit), frame)
  frame$y <- Map(
    function(new, old) replace(new, is.na(old), NA), drawn$y, frame$y
  )
  if (!is.null(frame$known)) {
    frame$known <- ifelse(is.na(frame$known), NA, drawn$states)
  }
  frame
}

# The frame with new frequencies for its rows, or for its sequences.
resampled_frame <- function(fit) {
  frame <- fit$frame
  sizes <- if (inherits(fit, "em_hmm")) {
    sequence_sizes(frame)
  } else {
    rep(1, frame_size(frame))
  }
  weights <- frame_weights(frame)[cumsum(sizes)]
  if (sum(weights) < 2 || sum(weights) > .Machine$integer.max) {
    fail(
      "argument",
      "There are too few or too many rows or sequences to resample.",
      hint = "Use `resample = \"parametric\"`."
    )
  }
  frame$weights <- rep(
    as.double(stats::rmultinom(1, round(sum(weights)), weights)), sizes
  )
  frame
}

# The run from the fit's estimate, or with `search` the best of that and the
# usual starts. NULL if none converged.
refit_frame <- function(fit, frame, search = FALSE) {
  model <- fit$model
  control <- em_control(
    starts = fit$control$starts, threads = fit$control$threads, progress = FALSE
  )
  frame <- collapsed_frame(frame, structure_of(model)$collapsed(model, frame))
  spec <- model_spec(model, frame, control$threads)
  runs <- list(
    call_core(core_optimise(spec, softened_theta(fit), control, NULL)),
    if (search) run_starts(model, frame, control, spec)$best
  )
  runs <- Filter(function(run) isTRUE(run$outcome == 1), runs)
  if (length(runs) > 0) runs[[which.max(vapply(runs, `[[`, 0, "objective"))]]
}

# The estimate, with parameters on a boundary brought a little way inside.
softened_theta <- function(fit) {
  cached(fit, "softened", {
    spec <- parameter_spec(fit$model)
    at <- natural_at(fit$model, fit$theta, spec = spec)
    edge <- which(
      (spec$edge + 1) %in% at$boundary &
        abs(at$raw[spec$edge + 1] - spec$limit) < 2.5
    )
    inside <- spec$near[edge] + 3 * sign(spec$limit[edge] - spec$near[edge])
    if (length(edge) == 0) {
      fit$theta
    } else {
      core_contract(spec, replace(at$raw, spec$edge[edge] + 1, inside))
    }
  })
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
