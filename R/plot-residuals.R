# Checks of the pseudo-residuals.

plot_residuals <- function(fit, view) {
  variables <- view$variables %||% utils::head(fit$model$variables, 3)
  residuals <- pseudo_residuals(fit)[variables]
  kinds <- if (model_traits(fit$model)$serial) 3 else 2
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
        row_times(fit$frame)
      } else {
        stats::qqnorm(z, plot.it = FALSE)$x
      }
      shown <- union(shown, c(which.min(z), which.max(z)))
      panel(
        view, x, c(z, -2, 2), ylab = label,
        xlab = c(time_label(fit$frame), "normal quantile")[kind]
      )
      graphics::points(
        x[shown], z[shown], pch = 16, cex = 0.7, col = faint(colour, 0.6)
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
  own <- unit_index(frame)
  z <- replace(z, !is.finite(z), NA)
  z <- z - mean(z, na.rm = TRUE)
  lags <- seq_len(max(1, min(20, max(unit_sizes(frame)) - 1)))
  correlation <- vapply(lags, function(lag) {
    at <- which(own[-seq_len(lag)] == utils::head(own, -lag))
    sum(z[at] * z[at + lag], na.rm = TRUE) / sum(z^2, na.rm = TRUE)
  }, 0)
  bound <- c(-1.96, 1.96) / sqrt(max(1, sum(!is.na(z))))
  panel(
    view, c(0, lags), c(correlation, 1.5 * bound), xlab = "lag",
    ylab = "autocorrelation"
  )
  graphics::segments(
    lags, 0, lags, correlation, lwd = 2, col = component_colours(1)
  )
  graphics::abline(h = c(0, bound), lty = c(1, 2, 2))
}
