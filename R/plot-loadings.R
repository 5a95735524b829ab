plot_loadings <- function(fit, view) {
  loadings <- loading_table(fit, view$rotation, TRUE, view$level)
  variables <- view$variables %||% fit$model$variables
  if (length(variables) > 30) {
    tell(
      "plot", "Showing the first 30 columns. Choose others with `variables`."
    )
    variables <- variables[1:30]
  }
  loadings <- loadings[loadings$variable %in% variables, ]
  factors <- unique(loadings$factor)
  k <- fit$model$k
  colours <- component_colours(k)
  count <- min(length(factors), 6)
  with_panels(count, shape = c(ceiling(count / 3), min(count, 3)), mar = c(
    4, label_width(variables), 1.6, 0.8
  ), function(f) {
    own <- loadings[loadings$factor == factors[f], ]
    at <- length(variables) + 1 - match(own$variable, variables) -
      dodge(own$component, k)
    panel(
      view, c(
        0, loadings$estimate,
        pmax(pmin(c(loadings$conf.low, loadings$conf.high), 1.2), -1.2)
      ),
      c(0.5, length(variables) + 0.5),
      yaxt = "n", ylab = "",
      xlab = paste("standardised loading", factors[f])
    )
    graphics::axis(
      2, rev(seq_along(variables)), variables, las = 1, tick = FALSE,
      cex.axis = 0.85
    )
    graphics::abline(v = 0, lty = 3)
    graphics::segments(
      own$conf.low, at, own$conf.high, at, col = colours[own$component], lwd = 2
    )
    graphics::points(
      own$estimate, at, pch = ifelse(own$std.error %in% c(0, NA), 1, 19),
      col = colours[own$component]
    )
    if (k > 1 && f == 1) {
      top_legend(component_labels(fit), col = colours, pch = 19)
    }
  })
}
