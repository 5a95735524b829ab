# The exact posterior of a pooled mean, beside Laplace's approximation.

plot_pool <- function(fit, view) {
  modes <- fit$modes
  se <- trusted_laplace(fit)$se
  reach <- pmin(modes$std.error, fit$model$spread)
  near <- modes$mean + reach %o% seq(-5, 5, length.out = 101)
  grid <- sort(c(
    near, seq(
      min(near, fit$sources$mean), max(near, fit$sources$mean), length.out = 400
    )
  ))
  exact <- exp(pool_objective(fit$model, grid) - attr(modes, "log_total"))
  laplace <- stats::dnorm(grid, fit$theta, se)
  colours <- component_colours(2)
  panel(
    view, grid, c(0, exact, laplace), xlab = "mean", ylab = "posterior density"
  )
  graphics::matlines(
    grid, cbind(exact, laplace), col = colours, lty = 1:2, lwd = 2
  )
  graphics::points(
    fit$sources$mean, 0 * fit$sources$mean, pch = 17, col = "grey40"
  )
  top_legend(
    c("exact", "Laplace", "sources"), col = c(colours, "grey40"),
    lty = c(1, 2, NA), lwd = 2, pch = c(NA, NA, 17)
  )
}
