# A chain's forecasts.

plot_fit_forecast <- function(fit, view) {
  forecast <- forecast_chain(
    fit, fit$frame, 20L, NULL, view$level, NULL, unit_labels(fit$frame)[1]
  )
  draw_forecast(forecast, view)
}

draw_forecast <- function(forecast, view) {
  history <- attr(forecast, "history")
  if (!is.null(forecast$id)) {
    forecast <- forecast[forecast$id == forecast$id[1], ]
  }
  axis <- forecast_axis(forecast)
  forecast$at <- axis$at
  level <- paste0(100 * attr(forecast, "level"), "% prediction interval")
  variables <- view$variables %||% utils::head(names(history$y), 3)
  with_panels(length(variables), shape = c(length(variables), 1), function(i) {
    own <- forecast[forecast$response == variables[i], ]
    name <- history$labels[[variables[i]]]
    if (anyNA(own$lower)) {
      levels <- unique(own$level)
      colours <- component_colours(length(levels))
      panel(
        view, own$at, 0:1,
        xlab = axis$label, ylab = paste("probability of", name)
      )
      graphics::matlines(
        as.double(unique(own$at)),
        matrix(own$mean, ncol = length(levels), byrow = TRUE),
        type = "o", pch = 16, lty = 1, col = colours
      )
      return(top_legend(levels, col = colours, lwd = 2))
    }
    y <- history$y[[variables[i]]]
    before <- if (axis$label == "time") {
      as_axis(history$time)
    } else {
      seq_along(y) - length(y)
    }
    colour <- component_colours(1)
    panel(
      view, c(before, own$at), c(y, own$lower, own$upper),
      xlab = paste0(axis$label, " (", level, ")"), ylab = name
    )
    at <- as.double(own$at)
    shade(
      c(at[1] - 0.4 * (at[1] - as.double(before[length(y)])), at),
      own[c(1, seq_along(at)), c("lower", "upper")], colour
    )
    graphics::lines(before, y, type = "o", pch = 16, cex = 0.6, col = "grey40")
    graphics::lines(
      own$at, own$mean, type = "o", pch = 16, cex = 0.6, col = colour, lwd = 2
    )
  })
}

forecast_axis <- function(forecast) {
  time <- forecast[["time"]]
  if (is.null(time) || anyNA(time)) {
    list(at = forecast$step, label = "steps ahead")
  } else {
    list(at = as_axis(time), label = "time")
  }
}
