# New responses from a fit.

simulate_sets <- function(fit, nsim, n, seed) {
  record <- seed_record(seed)
  n <- if (!is.null(n)) check_count(n, "n")
  # Each row also has its state, and the work behind it.
  width <- length(fit$frame$y) + 3
  check_limit((n %||% fit$nobs) * width * nsim, "cells", "simulated values")
  frame <- simulation_frame(fit, n)
  draws <- model_simulate(fit$model, fit$theta, frame, nsim)
  back <- given_rows(frame)
  sets <- lapply(draws, function(draw) {
    y <- decode_responses(fit$model, lapply(draw$y, `[`, back))
    if (length(y) == 1) {
      y[[1]]
    } else {
      if (all(vapply(y, is.numeric, NA))) as.matrix(y) else y
    }
  })
  structure(
    sets,
    names = paste0("sim_", seq_len(nsim)), class = "data.frame",
    row.names = .set_row_names(length(back)),
    states = drawn_states(
      fit$model, lapply(draws, function(draw) take_cells(draw$states, back))
    ),
    id = unit_labels(frame)[back], seed = record
  )
}

drawn_states <- function(model, states) {
  if (!model_traits(model)$has_states) {
    return(simplify2array(states, except = NULL))
  }
  matrix(
    as.integer(state_numbers(model))[unlist(states)], ncol = length(states)
  )
}

# The rows for which to draw: a fit's own, with frequencies turned into repeats,
# or n like them. With `keep`, known labels stay, and so does what rounding
# leaves of each weight.
simulation_frame <- function(fit, n = NULL, keep = FALSE) {
  warn_linked_responses(fit)
  frame <- if (is.null(n)) {
    repeat_units(fit$frame)
  } else {
    check_limit(20 * n, "cells", "simulated values")
    fresh_rows(fit$frame, n)
  }
  if (keep) {
    return(frame)
  }
  frame$known <- NULL
  # A series of another length starts as the first that was fitted does.
  origin <- if (!is.null(n) && is_serial(frame)) take_units(fit$frame, 1)
  structure(unweighted(frame), origin = origin)
}

# Covariates stay as they were observed, even one that is also a response.
warn_linked_responses <- function(fit) {
  covariates <- names(Filter(is_column, fit$frame$covariates))
  if (length(covariates) == 0) {
    return(invisible())
  }
  used <- c(
    lapply(fit$model$blueprint$responses, `[[`, "needs"), fit$model$variables
  )
  both <- unlist(Filter(function(names) all(names %in% covariates), used))
  if (length(both) > 0) {
    caution(
      "simulation", code(both[1]), " is both a response and a covariate. As a ",
      "covariate it keeps its observed values, so nothing depends on its ",
      "draws.",
      hint = "For intervals, resample cases."
    )
  }
}

# A frame of a model's with responses that were `drawn`. It keeps its gaps, and
# knows the labels of the same rows.
with_draws <- function(drawn, frame, model) {
  for (name in names(frame$y)) {
    y <- replace(drawn$y[[name]], is.na(frame$y[[name]]), NA)
    if (isTRUE(term_of(model, name)$censored)) {
      frame <- censor_again(frame, name, y)
    } else {
      frame$y[[name]] <- y
    }
  }
  if (!is.null(frame$known)) {
    frame$known <- ifelse(
      is.na(frame$known), NA, state_classes(model)[drawn$states]
    )
  }
  if (!has_feedback(model)) {
    return(frame)
  }
  lags <- feedback_lags(model$blueprint$lags)
  follow_lags(model, shift_lags(feed_back(model, frame, drawn$y), lags))
}

simulated_frames <- function(fit, count) {
  frame <- simulation_frame(fit, keep = TRUE)
  lapply(
    model_simulate(fit$model, fit$theta, frame, count), with_draws, frame,
    fit$model
  )
}
