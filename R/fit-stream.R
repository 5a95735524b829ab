# Adding rows to a fit, without a new E-step for the old ones.

# The `fit` with the new rows, and whether they were `absorbed`. They are not if
# they change what the old rows say, as more rows of a group do.
absorb_rows <- function(fit, newdata, given) {
  old <- fit$frame
  if (is_survey(old)) {
    fail(
      "unsupported", "Sampling weights are scaled over all the rows at once.",
      hint = "Fit the old rows and the new together."
    )
  }
  model <- fit$model
  input <- new_input(model, newdata, given)
  if (is.null(input$id) && isTRUE(model$blueprint$arguments$id$relative)) {
    tell(
      "update", "The fit's `id` depends on the other rows, so the new rows ",
      "continue none of the old ones. To say otherwise, give `id`."
    )
  }
  draft <- list(
    blueprint = model$blueprint, input = read_arguments(model, input, "known")
  )
  fit$model$blueprint <- learn_labels(draft, NULL, model)$blueprint
  frame <- read_rows(
    fit$model, input, arguments = fitted_arguments, fitted = TRUE, after = old
  )
  joined <- is_grouped(old) && !all(is.na(continued_units(frame, old)))
  out <- if (!joined) absorb_statistics(fit, frame)
  fit$columns <- shared_columns(fitted_columns(fit), table_of(newdata))
  fit$frame <- join_rows(fit$model, old, frame)
  warn_still_aliased(fit)
  found <- new_group_responses(fit)
  if (!is.null(found)) {
    fit$model$of_groups <- c(fit$model$of_groups, found)
    fit$frame <- settle_groups(fit$model, fit$frame)
    out <- NULL
  }
  fit$model$n_units <- count_units(fit$frame)
  fit["collapsed"] <- list(collapse_rows(fit$frame, merge = FALSE))
  fit$nobs <- count_observations(fit$frame)
  fit$na.action <- dropped_rows(fit$frame)
  fit[c("objective", "log_lik", "checksums")] <- NULL
  fit[c("converged", "outcome", "streamed")] <- list(FALSE, "approximate", TRUE)
  fit <- set_estimate(fit, fit$model, out$theta %||% fit$theta)
  if (!is.null(out)) cached(fit, "statistics", out$statistics, lasting = TRUE)
  list(fit = fit, absorbed = !is.null(out))
}

# Those that can be joined, as one that the model does not use may not be.
shared_columns <- function(old, new) {
  shared <- if (is.data.frame(old)) intersect(names(old), names(new))
  columns <- lapply(stats::setNames(nm = shared), function(name) {
    tryCatch(
      bind_tables(list(old[[name]], new[[name]])), error = function(e) NULL
    )
  })
  columns <- Filter(function(x) NROW(x) == nrow(old) + NROW(new[[1]]), columns)
  if (length(columns) > 0) as_table(columns)
}

# The `theta` and `statistics` after the steps on a frame of new rows.
absorb_statistics <- function(fit, frame) {
  statistics <- cached(fit, "statistics", evaluate_fit(fit)$statistics, TRUE)
  used <- collapsed_frame(frame, collapse_rows(frame, merge = FALSE))
  spec <- model_spec(fit$model, used, fit$control$threads)
  out <- call_core(
    core_absorb(spec, fit$theta, statistics, batch_rows(fit$control, used))
  )
  if (!is.finite(out$statistics[1])) {
    fail("impossible", "The new rows have zero probability under the fit.")
  }
  out
}

# The responses that only the rows so far show to describe whole groups.
new_group_responses <- function(fit) {
  if (is_grouped(fit$frame)) {
    y <- fit$frame$y[setdiff(fit$model$variables, fit$model$of_groups)]
    group_responses(repeats_in_groups(y, unit_index(fit$frame)))
  }
}

# A column that the first rows could not determine stays out of the model.
warn_still_aliased <- function(fit) {
  for (name in names(fit$model$designs)) {
    design <- fit$model$designs[[name]]
    lost <- setdiff(seq_along(design$columns), design$kept)
    if (length(lost) == 0) next
    if (design_rank(fit$frame$designs[[name]]$x) > length(design$kept)) {
      caution(
        "update", "The first rows did not determine ",
        enumerate(code(design$columns[lost]), 4), ", so the model goes on ",
        "without it, though the new rows bear on it.",
        hint = "Fit the old rows and the new together."
      )
    }
  }
}
