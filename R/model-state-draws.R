# Simulating from a state-space model.

# As from model_simulate(), with all the states. Each sequence's diffuse states
# start at a row of `first`.
draw_series <- function(model, theta, frame, count, first = 0) {
  system <- system_matrices(model, theta, frame)
  m <- nrow(system$transition)
  n <- frame_size(frame)
  root <- function(covariance) {
    axes <- eigen(covariance, symmetric = TRUE)
    t(axes$vectors) * sqrt(pmax(axes$values, 0))
  }
  normal <- function(rows, columns) matrix(stats::rnorm(rows * columns), rows)
  starts <- unit_starts(frame) +
    rep(n * (seq_len(count) - 1), each = length(unit_starts(frame)))
  sizes <- rep(unit_sizes(frame), count)
  states <- normal(n * count, m)
  opening <- states[starts, , drop = FALSE] %*%
    root(system$initial * !model$parameters$system$diffuse)
  states <- states %*% root(system$shocks)
  states[starts, ] <- opening + if (is.matrix(first)) {
    for_each_row(first, length(starts))
  } else {
    first
  }
  for (t in seq_len(max(sizes) - 1)) {
    rows <- starts[sizes > t] + t
    states[rows, ] <- states[rows, ] +
      tcrossprod(states[rows - 1, , drop = FALSE], system$transition)
  }
  lapply(seq_len(count) - 1, function(before) {
    own <- states[before * n + seq_len(n), , drop = FALSE]
    errors <- tcrossprod(own, system$weights[, seq_len(m), drop = FALSE]) +
      normal(n, length(system$noise)) * rep(sqrt(system$noise), each = n)
    list(
      y = with_effects(model, system, frame, errors), states = own,
      errors = errors
    )
  })
}

# What the covariates add to each response.
covariate_effects <- function(model, system, frame) {
  x <- state_covariates(model, frame) %||% matrix(0, frame_size(frame), 0)
  states <- seq_len(nrow(system$transition))
  tcrossprod(x, system$weights[, -states, drop = FALSE]) + state_offset(frame)
}

# The responses, from the `errors` that the states and the noise make.
with_effects <- function(model, system, frame, errors) {
  y <- errors + covariate_effects(model, system, frame)
  y[rows_without_covariates(frame), ] <- NA
  stats::setNames(matrix_columns(y, FALSE), model$variables)
}

# The same time by time, where responses are lags of later rows.
with_fed_effects <- function(model, system, frame, errors, given = 0) {
  feed_forward(model, frame, given, function(now, before, rows, kept) {
    list(y = with_effects(model, system, now, errors[rows, , drop = FALSE]))
  })
}

# Diffuse states start where the data put them.
#' @export
model_simulate.state_space_model <- function(model, theta, frame, count) {
  smoothed <- describe_states(model, theta, frame)$smoothed$mean
  first <- t(
    t(smoothed[unit_starts(frame), , drop = FALSE]) *
      model$parameters$system$diffuse
  )
  draws <- draw_series(model, theta, frame, count, first)
  fed <- draws
  if (has_feedback(model)) {
    errors <- do.call(rbind, lapply(draws, `[[`, "errors"))
    system <- system_matrices(model, theta, frame)
    fed <- side_by_side(frame, count, function(copies) {
      with_fed_effects(model, system, copies, errors)
    })
  }
  Map(function(drawn, own) {
    list(y = own$y, states = named_states(model, drawn$states))
  }, draws, fed)
}

named_states <- function(model, states) {
  names <- model$parameters$system$names
  `colnames<-`(states[, !is.na(names), drop = FALSE], names[!is.na(names)])
}

# Draws of the errors in the rows `ahead`, which are the last of each sequence,
# given all before them: for each response, a matrix with a column for each
# path. The smoother's response to one more value gives each column of the
# Cholesky factor of their covariance.
draw_future_errors <- function(model, theta, frame, ahead, paths) {
  system <- system_matrices(model, theta, frame)
  signal <- function() describe_states(model, theta, frame)$signal
  own <- signal()
  unit <- unit_index(frame)[ahead]
  step <- sequence(tabulate(unit))
  centre <- (own$mean - covariate_effects(model, system, frame))[ahead, ]
  draws <- matrix(centre, length(centre), paths)
  open <- matrix(TRUE, length(ahead), length(system$noise))
  for (j in seq_len(max(step))) {
    at <- ahead[step == j]
    for (v in seq_along(system$noise)) {
      sd <- sqrt(own$variance[at, v] + system$noise[v])
      frame$y[[v]][at] <- own$mean[at, v] + sd
      after <- signal()
      shift <- (after$mean - own$mean)[ahead, , drop = FALSE] * open
      shift[step == j, v] <- sd
      open[step == j, v] <- FALSE
      z <- matrix(stats::rnorm(max(unit) * paths), ncol = paths)
      draws <- draws + c(shift) * z[rep(unit, ncol(open)), , drop = FALSE]
      own <- after
    }
  }
  lapply(split(seq_along(centre), col(open)), take_cells, x = draws)
}
