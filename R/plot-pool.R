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
  names <- c("exact", "Laplace")
  new_figure(
    new_panel(list(
      curve_marks(
        "fit", grid, cbind(exact, laplace), colours, names, type = 1:2
      ),
      marks("point", "data", fit$sources$mean, 0, shape = 17, colour = "grey40")
    ), "mean", "posterior density"),
    new_key(
      c(names, "sources"), c(colours, "grey40"), c(NA, NA, 17), c(1, 2, NA)
    )
  )
}
