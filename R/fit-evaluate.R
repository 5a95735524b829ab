# An open fit's model on its data, or on other rows.

# A fit that is marked `quick` serves only for checks, which need few digits.
fit_spec <- function(fit) {
  spec <- data_spec(
    fit$model, collapsed_frame(fit$frame, fit$collapsed), fit$shards,
    fit$control$threads
  )
  (if (isTRUE(fit$quick)) model_quick_spec(fit$model, spec)) %||% spec
}

# The objective and log-likelihood, the gradient, the statistics and the M-step.
evaluate_fit <- function(fit, theta = NULL) {
  call_core(core_evaluate(fit_spec(fit), check_theta(theta, fit)))
}

fit_log_lik <- function(fit) {
  structure(
    fit$log_lik %||% cached(fit, "log_lik", evaluate_fit(fit)$log_lik),
    df = length(fit$theta) - count_idle(fit) +
      isTRUE(fit$model$outliers$estimated),
    nobs = fit$nobs, class = "logLik"
  )
}

# The names of the parameters that the user fixed at the ends of their ranges.
fixed_at_ends <- function(fit) {
  table <- fit$model$parameters$table
  rows <- which(!is.na(table$given))
  if (length(rows) > 0) {
    ends <- row_ranges(fit$model$parameters, rows)
    table$name[rows[rowSums(table$given[rows] == ends) > 0]]
  }
}

# The parameters that others, fixed at the ends of their ranges, leave without
# any effect: such as the spread of a component whose weight is zero.
count_idle <- function(fit) {
  parameters <- fit$model$parameters
  if (length(fixed_at_ends(fit)) == 0) {
    return(0L)
  }
  cached(fit, "idle", lasting = TRUE, {
    fit$model$parameters$log_prior <- prior_spec(parameters, NULL)
    neutral <- neutral_theta(parameters)
    sizes <- parameters$spec$magnitudes
    moves <- sizes * golden_offsets(length(sizes))
    still <- function(theta) {
      abs(evaluate_fit(fit, theta)$gradient * sizes) < 1e-12 * fit$nobs
    }
    sum(
      still(softened_theta(fit) + moves / 100) & still(neutral + moves / 3),
      na.rm = TRUE
    )
  })
}

describe_rows <- function(fit, frame, wanted = "prob") {
  frame <- unweighted(frame)
  check_limit(frame_size(frame) * fit$model$k, "cells", "probabilities")
  spec <- model_spec(fit$model, frame, fit$control$threads)
  out <- model_rows(fit$model, frame, spec, fit$theta, wanted)
  impossible <- which(!(out$log_density > -1e299))
  out$log_density[impossible] <- -Inf
  if (!all(wanted == "logs") && length(impossible) > 0) {
    fail(
      "impossible", sub("^row", "Row", name_rows(frame, impossible[1])),
      " has zero probability under the fit, so it has no component."
    )
  }
  names <- state_names(fit$model)
  for (name in setdiff(wanted, "viterbi")) {
    if (ncol(out[[name]]) == length(names)) colnames(out[[name]]) <- names
  }
  out
}

# The rows' probabilities of the k components, which leave out any for outliers.
component_probabilities <- function(fit, frame) {
  state_prob(fit, frame)[, seq_len(fit$model$k), drop = FALSE]
}

as_markov <- function(fit) {
  replace(fit, "model", list(with_histories(fit$model)))
}

state_prob <- function(fit, frame) describe_rows(fit, frame)$prob

row_logs <- function(fit, frame) {
  describe_rows(fit, frame, character())$log_density
}

# The number of subjects, if rows are grouped or are a panel, which has more
# sequences than those have rows on average; otherwise NULL.
count_subjects <- function(fit) {
  if (has_units(fit$frame)) {
    units <- sample_size(fit, "groups")
    if (is_grouped(fit$frame) || units^2 > fit$nobs) units
  }
}

sample_size <- function(fit, count) {
  count <- check_choice(count, "count", c("rows", "sequences", "groups"))
  warn_unused(
    c(count = count != "rows" && !has_units(fit$frame)),
    "without groups or sequences"
  )
  if (count == "rows" || !has_units(fit$frame)) {
    return(fit$nobs)
  }
  fit$model$n_units %||% count_units(fit$frame)
}
