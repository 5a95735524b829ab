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
    c(0.15, 0.3, 0.5, 0.7), paled, "", colours = component_colours(1)
  )
  graphics::.filled.contour(
    grid$x, grid$y, matrix(pmax(logs, -1e4), length(grid$x)),
    c(log(levels), max(logs, log(levels)) + 1), colours
  )
  graphics::points(
    y[[1]], y[[2]], pch = 16, cex = 0.5, col = faint("black", 0.5)
  )
  top_legend(percent(probs), fill = colours, border = NA)
}

# The numeric responses that have one distribution for all rows.
cdf_variables <- function(fit) {
  numeric <- setdiff(fit$model$variables, categorical_variables(fit$model))
  Filter(
    function(name) has_one_distribution(fit, name), utils::head(numeric, 100)
  )
}

plot_cdf <- function(fit, view) {
  variables <- view$variables %||% utils::head(cdf_variables(fit), 6)
  with_panels(
    length(variables), function(i) cdf_panel(fit, view, variables[i], i == 1)
  )
}

# With censoring, this is Kaplan and Meier's estimate, or Turnbull's.
empirical_cdf <- function(frame, name) {
  y <- frame$y[[name]]
  rows <- order(y, na.last = NA)
  weights <- frame_weights(frame)[rows]
  if (!any(is_censored(frame, name))) {
    return(list(x = y[rows], y = cumsum(proportions(weights))))
  }
  curve <- survival::survfit(
    survival::Surv(at_least, at_most, type = "interval2") ~ 1,
    list2DF(take_rows(frame$extra[[name]], rows)),
    weights = weights, se.fit = FALSE
  )
  list(x = curve$time, y = 1 - curve$surv)
}

cdf_panel <- function(fit, view, name, legend) {
  colour <- component_colours(1)
  data <- empirical_cdf(fit$frame, name)
  grid <- seq(min(data$x), max(data$x), length.out = 300)
  steps <- is_discrete(term_of(fit$model, name))
  if (steps) grid <- unique(round(grid))
  curve <- function(theta) {
    parts_cdf(marginal_parts(at_theta(fit, theta), name), grid)
  }
  panel(view, grid, 0:1, xlab = response_label(fit, name), ylab = "probability")
  if (!steps) shade(grid, plot_band(fit, curve, view$level, 0:1), colour)
  graphics::lines(
    take_rows(data, evenly_spaced(length(data$x), 5000)), type = "s"
  )
  graphics::lines(
    grid, curve(fit$theta),
    type = if (steps) "s" else "l", col = colour, lwd = 2
  )
  if (legend) top_legend(c("data", "fit"), col = c("black", colour), lwd = 1:2)
}
