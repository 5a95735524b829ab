# New responses from a fit.

simulate_sets <- function(fit, nsim, n, seed) {
  record <- seed_record(seed)
  n <- if (!is.null(n)) check_count(n, "n")
  # Each row also has its state, and the work behind it.
  width <- length(fit$frame$y) + 3
  check_limit((n %||% fit$nobs) * width * nsim, "cells", "simulated values")
  frame <- simulation_frame(fit, n)
  size <- frame_size(frame)
  draws <- lapply(seq_len(nsim), function(i) {
    draw_frame(fit$model, fit$theta, frame)
  })
  back <- order(frame$row)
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
    names = paste0("sim_", seq_len(nsim)), row.names = .set_row_names(size),
    class = "data.frame",
    states = do.call(
      cbind,
      lapply(
        draws,
        function(draw) as.integer(state_numbers(fit$model))[draw$states[back]]
      )
    ),
    id = frame$id[back],
    seed = record
  )
}

# The rows for which to draw, with frequencies turned into repeats. With `keep`,
# known labels stay, and so does what rounding leaves of each weight.
simulation_frame <- function(fit, n = NULL, keep = FALSE) {
  frame <- fit$frame
  if (!keep) frame$known <- NULL
  repeated <- !is.null(frame$weights) && !is_survey(fit$model)
  if (!is.null(n) || repeated) {
    check_limit(4 * (n %||% sum(frame$weights)), "cells", "simulated values")
  }
  if (!is.null(n)) {
    frame <- model_sample(fit$model, frame, n, fresh = TRUE)
    frame$row <- seq_len(n)
  } else if (repeated) {
    frame <- repeat_units(frame)
  }
  if (!keep) frame$weights <- NULL
  frame
}

# The frame with new responses from a fit. It keeps the data's gaps, and knows
# the labels of the same rows.
simulated_frame <- function(fit) {
  frame <- simulation_frame(fit, keep = TRUE)
  drawn <- draw_frame(fit$model, fit$theta, frame)
  for (name in names(frame$y)) {
    y <- replace(drawn$y[[name]], is.na(frame$y[[name]]), NA)
    if (isTRUE(term_of(fit$model, name)$censored)) {
      frame <- censor_again(frame, name, y)
    } else {
      frame$y[[name]] <- y
    }
  }
  if (!is.null(frame$known)) {
    frame$known <- ifelse(
      is.na(frame$known), NA, state_classes(fit$model)[drawn$states]
    )
  }
  frame
}
