# The chains of a sample, beside the posterior of each parameter.

plot_chains <- function(fit, view) {
  parameters <- fit$model$parameters
  rows <- choose_rows(parameters, view$parm)
  rows <- rows[is_sampled(fit)[rows]]
  if (length(rows) == 0) {
    fail("argument", "None of these parameters varies between draws.")
  }
  if (length(rows) > 6) {
    tell("plot", "Showing the first 6 parameters. Choose others with `parm`.")
  }
  rows <- utils::head(rows, 6)
  colours <- component_colours(nrow(fit$posterior$chains))
  with_panels(2 * length(rows), shape = c(length(rows), 2), mar = c(
    3.2, 4, 0.6, 0.8
  ), mgp = c(2, 0.6, 0), function(i) {
    row <- rows[(i + 1) %/% 2]
    name <- parameters$table$name[row]
    draws <- matrix(fit$posterior$values[row, ], ncol = length(colours))
    if (i %% 2 == 1) {
      panel(view, c(1, nrow(draws)), draws, xlab = "draw", ylab = name)
      graphics::matlines(draws, col = faint(colours, 0.6), lty = 1)
    } else {
      tails <- stats::quantile(draws, c(0.002, 0.998), names = FALSE)
      shown <- draws[draws >= tails[1] & draws <= tails[2]]
      bars <- even_bars(shown, rep(1 / length(draws), length(shown)), FALSE)
      panel(
        view, bars$breaks, c(0, bars$heights), xlab = name, ylab = "density"
      )
      draw_bars(bars)
      graphics::abline(v = estimates(fit)$value[row], lwd = 2)
    }
  })
}
