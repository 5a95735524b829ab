# A state-space model's estimates over time.

# `over` is a type of prediction, and `names` are its columns to draw.
state_panels <- function(fit, view, over, names) {
  frame <- fit$frame
  time <- row_times(fit$frame)
  shown <- series_rows(time, view$style$xlim)
  own <- state_normal(fit, frame, over)
  colour <- component_colours(1)
  units <- split(shown, unit_index(frame)[shown])
  with_panels(length(names), shape = if (length(names) <= 3) {
    c(length(names), 1)
  } else {
    grDevices::n2mfrow(length(names))
  }, function(i) {
    mean <- own$mean[, names[i]]
    limits <- mean + sqrt(own$variance[, names[i]]) %o%
      stats::qnorm((1 + c(-1, 1) * view$level) / 2)
    y <- if (over == "response") frame$y[[names[i]]]
    panel(
      view, time[shown], c(limits[shown, ], y[shown]),
      xlab = time_label(fit$frame),
      ylab = if (over == "response") response_label(fit, names[i]) else names[i]
    )
    for (rows in units) {
      rows <- rows[!is.na(mean[rows])]
      shade(time[rows], limits[rows, , drop = FALSE], colour)
      graphics::lines(time[rows], mean[rows], col = colour, lwd = 1.5)
    }
    if (!is.null(y)) {
      graphics::points(
        time[shown], y[shown], pch = 16, cex = 0.5, col = faint("black", 0.6)
      )
    }
  })
}

plot_signal <- function(fit, view) {
  state_panels(
    fit, view, "response",
    view$variables %||% utils::head(fit$model$variables, 6)
  )
}

plot_states <- function(over) {
  function(fit, view) {
    names <- colnames(fit$model$parameters$system$shown)
    state_panels(fit, view, over, utils::head(names, 9))
  }
}
