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
  starts <- unit_starts(frame) + rep(
    n * (seq_len(count) - 1),
    each = length(unit_starts(frame))
  )
  sizes <- rep(unit_sizes(frame), count)
  states <- normal(n * count, m)
  opening <- states[starts, , drop = FALSE] %*% root(
    system$initial * !model$parameters$system$diffuse
  )
  states <- states %*% root(system$shocks)
  states[starts, ] <- opening + if (is.matrix(first)) {
    for_each_row(
      first, length(starts)
    )
  } else {
    first
  }
  for (t in seq_len(max(sizes) - 1)) {
    rows <- starts[sizes > t] + t
    states[rows, ] <- states[rows, ] + tcrossprod(
      states[rows - 1, , drop = FALSE], system$transition
    )
  }
  x <- state_covariates(model, frame)
  lapply(seq_len(count) - 1, function(before) {
    own <- states[before * n + seq_len(n), , drop = FALSE]
    y <- tcrossprod(cbind(own, x), system$weights) + state_offset(frame) +
      normal(n, length(system$noise)) * rep(sqrt(system$noise), each = n)
    y[rows_without_covariates(frame), ] <- NA
    list(
      y = stats::setNames(matrix_columns(y, FALSE), model$variables),
      states = own
    )
  })
}

# Diffuse states start where the data put them.
#' @export
model_simulate.state_space_model <- function(model, theta, frame, count) {
  smoothed <- describe_states(model, theta, frame)$smoothed$mean
  first <- t(
    t(
      smoothed[unit_starts(frame), , drop = FALSE]
    ) * model$parameters$system$diffuse
  )
  lapply(draw_series(model, theta, frame, count, first), function(drawn) {
    replace(drawn, "states", list(named_states(model, drawn$states)))
  })
}

named_states <- function(model, states) {
  names <- model$parameters$system$names
  `colnames<-`(states[, !is.na(names), drop = FALSE], names[!is.na(names)])
}
