# A chain's series, with its states.

plot_series <- function(fit, view) {
  frame <- fit$frame
  variables <- view$variables %||% utils::head(fit$model$variables, 3)
  rows <- describe_rows(fit, frame, c("prob", "viterbi"))
  time <- row_times(fit$frame)
  shown <- series_rows(time, view$style$xlim)
  opens <- opens_unit(frame)[shown] & seq_along(shown) > 1
  time <- time[shown]
  colours <- component_colours(fit$model$k)
  count <- length(variables) + 1
  with_panels(count, shape = c(count, 1), function(i) {
    if (i == count) {
      view$style[c("main", "ylim")] <- NULL
      probability_panel(
        view, time, rows$prob[shown, , drop = FALSE], colours, time_label(frame)
      )
    } else {
      y <- whole_responses(frame)[[variables[i]]][shown]
      response_panel(fit, view, time, y, variables[i], xlab = "")
      graphics::segments(
        time[-length(y)], y[-length(y)], time[-1], replace(y, opens, NA)[-1],
        col = "grey80"
      )
      graphics::points(
        time, y, col = colours[rows$viterbi[shown] + 1], pch = 16,
        cex = if (length(y) > 400) 0.5 else 0.9
      )
    }
    if (sum(opens) < 60) {
      graphics::abline(v = as.double(time[opens]) - half_step(time), lty = 3)
    }
    if (i == count) {
      top_legend(component_labels(fit), fill = colours, border = NA)
    }
  })
}

series_rows <- function(time, xlim) {
  shown <- if (is.null(xlim)) {
    seq_along(time)
  } else {
    which(time >= min(xlim) & time <= max(xlim))
  }
  if (length(shown) == 0) {
    fail("argument", "No row lies within `xlim`.")
  }
  if (length(shown) > 5000) {
    tell("plot", "Showing the first 5,000 rows. Choose others with `xlim`.")
  }
  utils::head(shown, 5000)
}

probability_panel <- function(view, time, prob, colours, xlab,
                              ylab = "probability", padded = FALSE) {
  half <- half_step(time)
  panel(
    view, range(time) + c(-half, half) * padded, 0:1, xlab = xlab, ylab = ylab
  )
  edges <- rep(time_edges(time), each = 2)[seq_len(2 * length(time)) + 1]
  below <- numeric(length(edges))
  for (state in seq_along(colours)) {
    above <- below + rep(prob[, state], each = 2)
    graphics::polygon(
      c(edges, rev(edges)), c(above, rev(below)), col = colours[state],
      border = NA
    )
    below <- above
  }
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
