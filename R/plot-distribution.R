# A fit's whole distribution, over the data's.

plot_contours <- function(fit, view) {
  pair <- utils::head(view$variables %||% projected_variables(fit$model), 2)
  if (sum(pair %in% projected_variables(fit$model)) < 2) {
    fail("argument", "Contours need two Gaussian or Student `variables`.")
  }
  probs <- c(0.95, 0.75, 0.5, 0.25)
  levels <- seeded(1, density_levels(fit, pair, probs, 2e4))
  y <- plot_scene(fit)$frame$y[pair]
  padded <- lapply(y, function(x) grDevices::extendrange(x, f = 0.1))
  panel(view, padded[[1]], padded[[2]], xlab = pair[1], ylab = pair[2])
  grid <- panel_grid(150)
  logs <- marginal_log_density(
    fit, stats::setNames(list(grid$points[, 1], grid$points[, 2]), pair)
  )
  colours <- vapply(
    c(0.15, 0.3, 0.5, 0.7), paled, "",
    colours = component_colours(1)
  )
  graphics::.filled.contour(
    grid$x, grid$y, matrix(pmax(logs, -1e4), length(grid$x)),
    c(log(levels), max(logs, log(levels)) + 1), colours
  )
  graphics::points(
    y[[1]], y[[2]],
    pch = 16, cex = 0.5, col = faint("black", 0.5)
  )
  top_legend(percent(probs), fill = colours, border = NA)
}

# The numeric responses that have one distribution for all rows.
cdf_variables <- function(fit) {
  numeric <- setdiff(fit$model$variables, categorical_variables(fit$model))
  Filter(
    function(name) {
      has_one_distribution(fit, name) && !any(is_censored(fit$frame, name))
    }, utils::head(numeric, 100)
  )
}

plot_cdf <- function(fit, view) {
  variables <- view$variables %||% utils::head(cdf_variables(fit), 6)
  colour <- component_colours(1)
  with_panels(length(variables), function(i) {
    name <- variables[i]
    y <- fit$frame$y[[name]]
    rows <- order(y, na.last = NA)
    shares <- cumsum(proportions(frame_weights(fit$frame)[rows]))
    grid <- seq(y[rows[1]], y[rows[length(rows)]], length.out = 300)
    steps <- is_discrete(term_of(fit$model, name))
    if (steps) grid <- unique(round(grid))
    curve <- function(theta) {
      parts_cdf(marginal_parts(at_theta(fit, theta), name), grid)
    }
    panel(
      view, grid, 0:1,
      xlab = response_label(fit, name), ylab = "probability"
    )
    if (!steps) shade(grid, plot_band(fit, curve, view$level, 0:1), colour)
    shown <- evenly_spaced(length(rows), 5000)
    graphics::lines(y[rows][shown], shares[shown], type = "s")
    graphics::lines(
      grid, curve(fit$theta),
      type = if (steps) "s" else "l", col = colour,
      lwd = 2
    )
    if (i == 1) {
      top_legend(c("data", "fit"), col = c("black", colour), lwd = 1:2)
    }
  })
}
