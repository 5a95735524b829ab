# Simulating from a state-space model.

standard_normals <- function(rows, columns) {
  matrix(stats::rnorm(rows * columns), rows)
}

# The `states` of sequences of some `sizes`, and the `noise` of their responses,
# in `count` copies. `opening(z)` gives their first states from rows of standard
# normals.
draw_hidden <- function(system, sizes, count, opening) {
  n <- sum(sizes)
  sizes <- rep(sizes, count)
  starts <- cumsum(sizes) - sizes + 1
  z <- standard_normals(n * count, nrow(system$shocks))
  states <- z %*% axes_root(system$shocks)
  states[starts, ] <- opening(z[starts, , drop = FALSE])
  for (t in seq_len(max(sizes) - 1)) {
    rows <- starts[sizes > t] + t
    states[rows, ] <- states[rows, ] +
      tcrossprod(states[rows - 1, , drop = FALSE], system$transition)
  }
  noise <- replicate(count, standard_normals(n, length(system$noise)), FALSE)
  list(
    states = states, noise = t(t(do.call(rbind, noise)) * sqrt(system$noise))
  )
}

# Those for copies of a frame, one after another. Each sequence's diffuse states
# start at a row of `first`.
draw_series <- function(model, system, frame, count, first = NULL) {
  settled <- model$parameters$system$diffuse == 0
  draw_hidden(system, unit_sizes(frame), count, function(z) {
    states <- z %*% axes_root(system$initial * settled)
    if (!is.null(first)) {
      states[, !settled] <- for_each_row(first, nrow(z))[, !settled]
    }
    states
  })
}

each_copy <- function(hidden, frame, count) {
  n <- frame_size(frame)
  lapply(seq_len(count) - 1, function(before) {
    take_columns(hidden, before * n + seq_len(n))
  })
}

# What the covariates add to each response.
covariate_effects <- function(model, system, frame) {
  x <- state_covariates(model, frame) %||% matrix(0, frame_size(frame), 0)
  states <- seq_len(nrow(system$transition))
  tcrossprod(x, system$weights[, -states, drop = FALSE]) + state_offset(frame)
}

# The responses that the `hidden` states and noise give a frame's rows.
with_effects <- function(model, system, frame, hidden) {
  carried <- hidden$states * state_carriers(model$parameters$system, frame)
  weights <- system$weights[, seq_len(ncol(carried)), drop = FALSE]
  y <- tcrossprod(carried, weights) +
    hidden$noise + covariate_effects(model, system, frame)
  y[rows_without_covariates(frame), ] <- NA
  stats::setNames(matrix_columns(y, FALSE), model$variables)
}

# The same time by time, where responses are lags of later rows.
with_fed_effects <- function(model, system, frame, hidden, given = 0) {
  feed_forward(model, frame, given, function(now, before, rows, kept) {
    list(y = with_effects(model, system, now, take_columns(hidden, rows)))
  })
}

# Diffuse states start where the data put them.
#' @export
model_simulate.state_space_model <- function(model, theta, frame, count) {
  system <- system_matrices(model, theta, frame)
  all <- diag(nrow(system$transition))
  seen <- attr(frame, "origin") %||% frame
  known <- describe_states(model, theta, seen, shown = all)
  hidden <- draw_series(
    model, system, frame, count,
    known$smoothed$mean[unit_starts(seen), , drop = FALSE]
  )
  # Where the data put them nowhere, the responses are not known either.
  if (identical(seen, frame) && !has_feedback(model)) {
    rows <- rep(seq_len(frame_size(frame)), count)
    hidden$noise[is.infinite(known$signal$variance[rows, ])] <- NA
  }
  fed <- if (has_feedback(model)) {
    side_by_side(frame, count, function(copies) {
      with_fed_effects(model, system, copies, hidden)
    })
  }
  Map(function(own, i) {
    list(
      y = fed[[i]]$y %||% with_effects(model, system, frame, own),
      states = own$states %*% model$parameters$system$shown
    )
  }, each_copy(hidden, frame, count), seq_len(count))
}

# The `hidden` values of `runs`, which go on from the last row of each of the
# `past` sequences in turn.
draw_futures <- function(model, theta, system, past, runs) {
  ends <- describe_states(model, theta, past)$ends
  draw_hidden(system, unit_sizes(runs), 1, function(z) {
    for (unit in seq_along(ends)) {
      own <- seq(unit, nrow(z), by = length(ends))
      law <- matrix(ends[[unit]], ncol(z))
      z[own, ] <- rep(law[, 1], each = length(own)) +
        z[own, , drop = FALSE] %*% axes_root(law[, -1, drop = FALSE])
    }
    z
  })
}
