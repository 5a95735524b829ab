# A fit's whole distribution, over the data's.

plot_contours <- function(fit, view) {
  pair <- utils::head(view$variables %||% projected_variables(fit$model), 2)
  if (sum(pair %in% projected_variables(fit$model)) < 2) {
    fail("argument", "Contours need two Gaussian or Student `variables`.")
  }
  probs <- c(0.95, 0.75, 0.5, 0.25)
  found <- seeded(1, density_levels(fit, pair, probs, 2e4))
  distinct <- !duplicated(found$prob)
  probs <- found$prob[distinct]
  levels <- found$density[distinct]
  scene <- plot_scene(fit)
  y <- scene$frame$y[pair]
  rings <- do.call(rbind, lapply(seq_len(fit$model$k), function(j) {
    ellipse_rings(fit$model, scene$natural, pair, j)
  }))
  reach <- Map(function(own, ring) {
    most <- grDevices::extendrange(own, f = 0.5)
    c(own, pmin(pmax(ring, most[1]), most[2]))
  }, y, asplit(rings, 2))
  grid <- plane_grid(reach[[1]], reach[[2]], pair, 300, 0.08)
  dots <- spread_ties(y[[1]], y[[2]])
  logs <- marginal_log_density(
    fit, stats::setNames(list(grid$points[, 1], grid$points[, 2]), pair)
  )
  colours <- vapply(
    c(0, 0.15, 0.3, 0.5, 0.7)[c(TRUE, distinct)], paled, "",
    colours = component_colours(1)
  )
  region <- 1 + findInterval(logs, log(levels))
  new_figure(
    new_panel(list(
      marks(
        "cells", "region", grid$points[, 1], grid$points[, 2],
        colour = colours[region], group = c(NA, in_level(probs))[region]
      ),
      marks(
        "point", "data", dots$x, dots$y,
        size = 0.5 * crowd_size(length(dots$x)), colour = faint("black", 0.5)
      )
    ), grid$x, grid$y),
    new_key(
      in_level(probs), colours[-1], fill = TRUE,
      title = "highest-density region"
    ),
    c(
      scene$note, dots$note, gap_note(y[[1]], y[[2]]),
      if (length(fit$model$variables) > 2 && is.null(view$variables)) {
        cut_note(2, length(fit$model$variables), "responses", "variables")
      }
    )
  )
}

# The numeric responses that have one distribution for all rows.
cdf_variables <- function(fit) {
  numeric <- setdiff(fit$model$variables, categorical_variables(fit$model))
  Filter(
    function(name) has_one_distribution(fit, name), utils::head(numeric, 100)
  )
}

plot_cdf <- function(fit, view) {
  chosen <- chosen_variables(view, cdf_variables(fit), 6)
  panels <- lapply(chosen$names, cdf_panel, fit = fit, view = view)
  new_figure(panels, panels[[1]]$key, chosen$note, shared = "y")
}

# With censoring, this is Kaplan and Meier's estimate, or Turnbull's.
empirical_cdf <- function(frame, name, weights = frame_weights(frame)) {
  y <- frame$y[[name]]
  rows <- order(y, na.last = NA)
  weights <- weights[rows]
  if (!any(is_censored(frame, name))) {
    return(list(x = y[rows], y = cumsum(proportions(weights))))
  }
  ends <- list2DF(take_rows(frame$extra[[name]], rows))
  formula <- if (all(ends$at_most == Inf | ends$at_most == ends$at_least)) {
    survival::Surv(at_least, at_most < Inf) ~ 1
  } else {
    survival::Surv(at_least, at_most, type = "interval2") ~ 1
  }
  curve <- survival::survfit(formula, ends, weights = weights, se.fit = FALSE)
  list(x = curve$time, y = 1 - curve$surv)
}

cdf_panel <- function(fit, view, name) {
  colour <- component_colours(1)
  frame <- fit$frame
  frame$y[[name]] <- as_drawn(frame$y[[name]], term_of(fit$model, name))
  data <- empirical_cdf(frame, name, drawn_weights(fit, name))
  grid <- seq(min(data$x), max(data$x), length.out = 300)
  steps <- is_discrete(term_of(fit$model, name))
  if (steps) grid <- unique(round(grid))
  curve <- function(theta) {
    parts_cdf(marginal_parts(at_theta(fit, theta), name), grid)
  }
  seen <- take_rows(data, evenly_spaced(length(data$x), 5000))
  fitted <- list(x = grid, y = curve(fit$theta))
  if (steps) fitted <- stairs(fitted)
  seen <- stairs(seen)
  band <- if (!steps) plot_band(fit, curve, view$level, 0:1)
  panel <- new_panel(list(
    curve_marks("fit", fitted$x, fitted$y, colour, limits = band),
    marks("line", "data", seen$x, seen$y)
  ), response_label(fit, name), probability_axis("cumulative probability"),
  notes = group_note(fit))
  c(
    panel,
    list(
      coloured = FALSE,
      key = new_key(c("data", "fit"), c("black", colour), type = 1)
    )
  )
}

stairs <- function(points) {
  list(
    x = rep(points$x, each = 2)[-1],
    y = utils::head(rep(points$y, each = 2), -1)
  )
}
