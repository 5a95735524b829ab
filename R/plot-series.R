# A chain's series, with its states.

plot_series <- function(fit, view) {
  frame <- fit$frame
  chosen <- chosen_variables(view, fit$model$variables, 3)
  rows <- describe_rows(fit, frame, c("prob", "viterbi"))
  window <- series_window(frame, view)
  shown <- window$rows
  time <- window$time
  opens <- opens_unit(frame)[shown] & seq_along(shown) > 1
  breaks <- if (sum(opens) < 60) {
    marks("rule", "new sequence", as.double(time[opens]) - half_step(time))
  }
  colours <- component_colours(fit$model$k)
  names <- state_names(fit$model)
  state <- rows$viterbi[shown] + 1
  panels <- lapply(chosen$names, function(name) {
    y <- whole_responses(frame)[[name]][shown]
    new_panel(list(
      marks("line", "data", time, y, path = cumsum(opens), colour = "grey80"),
      marks(
        "point", "data", time, y, colour = colours[state], group = names[state],
        size = if (length(y) > 400) 0.5 else 0.9
      ),
      breaks
    ), window$axis, response_axis(fit, name))
  })
  stack <- stack_marks(
    "probability", time, rows$prob[shown, , drop = FALSE], colours, names
  )
  new_figure(
    c(
      panels,
      list(
        new_panel(
          list(stack, breaks), window$axis, probability_axis(tight = TRUE)
        )
      )
    ),
    state_key(fit, fill = TRUE),
    c(
      chosen$note, window$note,
      if (!is.null(breaks)) "Dotted lines part the sequences."
    ),
    columns = 1, shared = "x", heights = c(rep(2, length(panels)), 1)
  )
}

# Up to 5,000 `rows` within any `xlim`, or else of the first few sequences, with
# their `time` and an `axis` for it.
series_window <- function(frame, view) {
  time <- row_times(frame)
  xlim <- view$xlim
  within <- if (is.null(xlim)) {
    seq_along(time)
  } else {
    which(time >= min(xlim) & time <= max(xlim))
  }
  if (length(within) == 0) {
    fail("argument", "No row lies within `xlim`.")
  }
  rows <- utils::head(within, 5000)
  if (is.null(xlim)) rows <- rows[unit_index(frame)[rows] <= 20 | rows <= 200]
  list(
    rows = rows, time = time[rows], axis = row_axis(frame),
    note = cut_note(length(rows), length(within), "rows", "xlim")
  )
}

# The columns of `shares`, one on top of another.
stack_marks <- function(role, time, shares, colours, names) {
  rows <- rep(seq_along(time), each = 2)
  edges <- rep(time_edges(time), each = 2)[seq_along(rows) + 1]
  top <- (shares %*% upper.tri(diag(ncol(shares)), TRUE))[rows, , drop = FALSE]
  j <- as.vector(col(top))
  marks(
    "band", role, edges, lower = top - shares[rows, ], upper = top, path = j,
    colour = colours[j], group = names[j]
  )
}

half_step <- function(time) {
  if (length(time) > 1) min(diff(as.double(time))) / 2 else 0.5
}

# Where one time gives way to the next.
time_edges <- function(time) {
  at <- as.double(time)
  n <- length(at)
  c(at[1] - half_step(at), (at[-1] + at[-n]) / 2, at[n] + half_step(at))
}
