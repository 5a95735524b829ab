# A chain's forecasts.

plot_fit_forecast <- function(fit, view) {
  forecast <- forecast_chain(
    fit, fit$frame, 20L, NULL, view$level, NULL, fit$frame$id[1]
  )
  draw_forecast(forecast, view)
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
