# Adding rows to a fit, without a new E-step for the old ones.

# The `fit` with the new rows, and whether they were `absorbed`. They are not if
# they change what the old rows say, as more rows of a group do.
absorb_rows <- function(fit, newdata, given) {
  if (is_survey(fit$model)) {
    fail(
      "unsupported", "Sampling weights are scaled over all the rows at once.",
      hint = "Fit the old rows and the new together."
    )
  }
  taken <- read_new_rows(fit, newdata, given)
  frame <- taken$frame
  joined <- has_groups(fit$model) && any(frame$id %in% fit$frame$id)
  out <- if (!joined) absorb_statistics(fit, frame)
  old <- fitted_columns(fit)
  shared <- if (is.data.frame(old)) {
    intersect(names(old), names(table_of(newdata)))
  }
  fit$columns <- if (length(shared) > 0) {
    as_table(bind_frames(list(as.list(old)[shared], as.list(newdata)[shared])))
  }
  frame$row <- frame$row + fit$n_input
  fit$frame <- append_frame(fit$frame, frame, fit$model)
  found <- new_group_responses(fit)
  if (!is.null(found)) {
    fit$model$of_groups <- c(fit$model$of_groups, found)
    fit$frame <- model_arrange(fit$model, fit$frame, fit$frame$id, TRUE)
    out <- NULL
  }
  fit$model$n_units <- count_units(fit$frame)
  fit["collapsed"] <- list(collapse_rows(fit$frame, merge = FALSE))
  fit$n_first <- fit$n_first %||% fit$n_input
  fit$n_input <- fit$n_input + taken$n
  fit$nobs <- fit$nobs + count_observations(frame)
  fit[c("objective", "log_lik", "checksums")] <- NULL
  fit[c("converged", "outcome", "streamed")] <- list(FALSE, "approximate", TRUE)
  fit <- set_estimate(fit, fit$model, out$theta %||% fit$theta)
  if (!is.null(out)) cached(fit, "statistics", out$statistics, lasting = TRUE)
  list(fit = fit, absorbed = !is.null(out))
}

# As from frame_for(), with the weights and labels of rows to be fitted.
read_new_rows <- function(fit, newdata, given) {
  # Even one row may continue a sequence or a group.
  id <- given$id %||% if (is.data.frame(newdata) && nrow(newdata) == 1) {
    suppressMessages(carried_over(fit, "id", newdata, ""))
  }
  taken <- frame_for(fit, newdata, id = id)
  frame <- taken$frame

  weights <- given$weights %||% carried_over(
    fit, "weights", newdata, "has a weight of 1 in every row"
  )
  known <- given$known %||% carried_over(
    fit, model_traits(fit$model)$labels_from, newdata, "has no known labels",
    "known"
  )
  if (!is.null(frame$id)) {
    weights <- spread_weights(weights, in_input_order(frame$id, frame, taken$n))
  }
  frame$weights <- check_weights(weights, taken$n)[frame$row]
  if (!is.null(known) && !is.null(fit$labels)) {
    known <- encode_levels(
      clean_covariate(known), "known", fit$labels,
      strict = TRUE
    )
  }
  frame$known <- check_known(
    known, taken$n, count_classes(fit$model)
  )[frame$row]
  frame <- model_arrange(fit$model, frame, frame$id, fitted = TRUE)
  if (!taken$has_id ||
    (is_sequence_list(newdata) && !rlang::is_dictionaryish(newdata))) {
    frame$id <- NULL
  }
  replace(taken, "frame", list(frame))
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
  if (has_groups(fit$model)) {
    y <- fit$frame$y[setdiff(fit$model$variables, fit$model$of_groups)]
    group_responses(repeats_in_groups(y, fit$frame$unit))
  }
}

# Rows with an id that has been seen continue that unit.
append_frame <- function(old, new, model) {
  if (is.null(old$unit)) {
    return(stack_frames(list(old, new)))
  }
  old$id <- old$id %||% old$unit
  if (!is.null(model$lags) && any(new$id %in% old$id)) {
    fail(
      "unsupported", "With lags, `em_update()` takes only whole new sequences.",
      hint = "Use `update()` on all the rows, with `start = fit`."
    )
  }
  new$id <- new$id %||% unused_labels(old$id, max(new$unit))[new$unit]
  frame <- stack_frames(list(old, new))
  model_arrange(model, frame, frame$id, fitted = TRUE)
}

unused_labels <- function(used, n) {
  if (is.numeric(used)) {
    return(max(used) + seq_len(n))
  }
  used <- unique(as.character(used))
  utils::tail(make.unique(c(used, as.character(length(used) + seq_len(n)))), n)
}
