# Plots of a chain: the series with its states, residuals, and forecasts.

# The time of each row: that of a `ts`, or else its place among the sequences.
row_times <- function(fit) {
  x <- fit$inputs$x
  if (stats::is.ts(x)) {
    as.vector(stats::time(x))[fit$frame$row]
  } else {
    seq_len(frame_size(fit$frame))
  }
}

plot_series <- function(fit, view) {
  frame <- fit$frame
  variables <- view$variables %||% utils::head(fit$model$variables, 3)
  rows <- describe_rows(fit, frame, c("prob", "viterbi"))
  time <- row_times(fit)
  shown <- series_rows(time, view$style$xlim)
  opens <- opens_sequence(frame)[shown] & seq_along(shown) > 1
  time <- time[shown]
  colours <- component_colours(fit$model$k)
  count <- length(variables) + 1
  with_panels(count, shape = c(count, 1), function(i) {
    if (i == count) {
      view$style[c("main", "ylim")] <- NULL
      probability_panel(view, time, rows$prob[shown, , drop = FALSE], colours)
    } else {
      y <- frame$y[[variables[i]]][shown]
      response_panel(fit, view, time, y, variables[i], xlab = "")
      graphics::segments(
        time[-length(y)], y[-length(y)], time[-1], replace(y, opens, NA)[-1],
        col = "grey80"
      )
      graphics::points(
        time, y,
        col = colours[rows$viterbi[shown] + 1], pch = 16,
        cex = if (length(y) > 400) 0.5 else 0.9
      )
    }
    if (sum(opens) < 60) graphics::abline(v = time[opens] - 0.5, lty = 3)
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

probability_panel <- function(view, time, prob, colours) {
  panel(view, time, 0:1, xlab = "time", ylab = "probability")
  half <- if (length(time) > 1) (time[2] - time[1]) / 2 else 0.5
  edges <- rep(time, each = 2) + c(-half, half)
  below <- numeric(length(edges))
  for (state in seq_along(colours)) {
    above <- below + rep(prob[, state], each = 2)
    graphics::polygon(
      c(edges, rev(edges)), c(above, rev(below)),
      col = colours[state],
      border = NA
    )
    below <- above
  }
}

plot_residuals <- function(fit, view) {
  variables <- view$variables %||% utils::head(fit$model$variables, 3)
  residuals <- pseudo_residuals(fit)[variables]
  kinds <- if (inherits(fit, "em_hmm")) 3 else 2
  colour <- component_colours(1)
  with_panels(kinds * length(variables),
    shape = c(length(variables), kinds),
    function(i) {
      name <- variables[(i - 1) %/% kinds + 1]
      z <- residuals[[name]]
      shown <- evenly_spaced(length(z), 5000)
      label <- paste(
        "pseudo-residual",
        if (length(fit$model$variables) > 1) paste("of", name)
      )
      kind <- (i - 1) %% kinds + 1
      if (kind == 3) {
        return(correlation_panel(view, z, fit$frame))
      }
      x <- if (kind == 1) {
        row_times(fit)
      } else {
        stats::qqnorm(z, plot.it = FALSE)$x
      }
      shown <- union(shown, c(which.min(z), which.max(z)))
      panel(
        view, x, c(z, -2, 2),
        ylab = label,
        xlab = c(if (kinds == 3) "time" else "row", "normal quantile")[kind]
      )
      graphics::points(
        x[shown], z[shown],
        pch = 16, cex = 0.7, col = faint(colour, 0.6)
      )
      if (kind == 1) {
        graphics::abline(h = c(-1.96, 1.96), lty = 2)
      } else {
        graphics::abline(0, 1, lty = 2)
      }
    }
  )
}

# Pairs of rows count only within a sequence.
correlation_panel <- function(view, z, frame) {
  own <- cumsum(opens_sequence(frame))
  z <- replace(z, !is.finite(z), NA)
  z <- z - mean(z, na.rm = TRUE)
  lags <- seq_len(max(1, min(20, max(sequence_sizes(frame)) - 1)))
  correlation <- vapply(lags, function(lag) {
    at <- which(own[-seq_len(lag)] == utils::head(own, -lag))
    sum(z[at] * z[at + lag], na.rm = TRUE) / sum(z^2, na.rm = TRUE)
  }, 0)
  bound <- c(-1.96, 1.96) / sqrt(max(1, sum(!is.na(z))))
  panel(
    view, c(0, lags), c(correlation, 1.5 * bound),
    xlab = "lag",
    ylab = "autocorrelation"
  )
  graphics::segments(
    lags, 0, lags, correlation,
    lwd = 2, col = component_colours(1)
  )
  graphics::abline(h = c(0, bound), lty = c(1, 2, 2))
}

plot_fit_forecast <- function(fit, view) {
  forecast <- em_forecast(fit, 20, level = view$level, id = fit$frame$id[1])
  draw_forecast(forecast, view)
}

#' @rdname em_forecast
#' @export
plot.em_forecast <- function(x, ...) {
  if (is.null(attr(x, "history"))) {
    fail(
      "argument",
      "Only a whole forecast can be plotted. Use `id` to choose its sequence."
    )
  }
  draw_forecast(x, list(style = list(...)))
  invisible(x)
}

draw_forecast <- function(forecast, view) {
  history <- attr(forecast, "history")
  label <- paste0(
    "steps ahead (", 100 * attr(forecast, "level"), "% prediction interval)"
  )
  if (!is.null(forecast$id)) {
    forecast <- forecast[forecast$id == forecast$id[1], ]
  }
  variables <- view$variables %||% utils::head(names(history$y), 3)
  with_panels(length(variables), shape = c(length(variables), 1), function(i) {
    own <- forecast[forecast$response == variables[i], ]
    name <- history$labels[[variables[i]]]
    if (anyNA(own$lower)) {
      levels <- unique(own$level)
      colours <- component_colours(length(levels))
      panel(
        view, own$step, 0:1,
        xlab = "steps ahead",
        ylab = paste("probability of", name)
      )
      graphics::matlines(
        unique(own$step), matrix(own$mean, ncol = length(levels), byrow = TRUE),
        type = "o", pch = 16, lty = 1, col = colours
      )
      return(top_legend(levels, col = colours, lwd = 2))
    }
    y <- history$y[[variables[i]]]
    before <- seq_along(y) - length(y)
    colour <- component_colours(1)
    panel(
      view, c(before, own$step), c(y, own$lower, own$upper),
      xlab = label,
      ylab = name
    )
    shade(
      c(0.6, own$step), own[c(1, seq_along(own$step)), c("lower", "upper")],
      colour
    )
    graphics::lines(before, y, type = "o", pch = 16, cex = 0.6, col = "grey40")
    graphics::lines(
      own$step, own$mean,
      type = "o", pch = 16, cex = 0.6, col = colour, lwd = 2
    )
  })
}
