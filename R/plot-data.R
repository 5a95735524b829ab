# The fitted model over the data.

plot_data <- function(fit, view) {
  variables <- view$variables %||% utils::head(fit$model$variables, 6)
  kinds <- vapply(variables, response_kind, "", model = fit$model)
  if (all(kinds == "category")) {
    return(plot_profiles(fit, view))
  }
  scene <- plot_scene(fit)
  d <- length(variables)
  if (d == 1 || any(kinds != "ellipse")) {
    with_panels(d, function(i) {
      switch(kinds[i],
        category = profile_panel(fit, view, variables[i], i == 1),
        censored = cdf_panel(fit, view, variables[i], i == 1),
        regression = regression_panel(fit, scene, view, variables[i], i == 1),
        density_panel(fit, scene, view, variables[i], i == 1)
      )
    })
  } else if (d == 2) {
    scatter_panel(fit, scene, view, variables)
  } else {
    plot_pairs(fit, scene, view, variables)
  }
}

plot_pairs <- function(fit, scene, view, variables) {
  d <- length(variables)
  with_panels(d^2,
    shape = c(d, d), mar = c(2.8, 2.8, 0.4, 0.4), oma = c(0, 0, 1.5, 0),
    mgp = c(1.7, 0.5, 0), function(i) {
      pair <- variables[c((i - 1) %% d + 1, (i - 1) %/% d + 1)]
      small <- list(
        level = view$level,
        style = c(view$style, if (is.null(view$style$las)) list(las = 0))
      )
      if (pair[1] == pair[2]) {
        density_panel(fit, scene, small, pair[1], legend = FALSE)
      } else {
        scatter_panel(fit, scene, small, pair, legend = FALSE)
      }
      if (i == d) {
        top_legend(component_labels(fit), col = scene$colours, lwd = 2)
      }
    }
  )
}

response_kind <- function(variable, model) {
  term <- term_of(model, variable)
  if (!is.null(term$design)) {
    "regression"
  } else if (isTRUE(term$censored)) {
    "censored"
  } else if (variable %in% profile_variables(model) &&
    (term$family$joint ||
    (term$summary$max <= 1 && length(model$variables) > 1))) {
    "category"
  } else if (is.null(term$family$ellipse)) {
    "density"
  } else {
    "ellipse"
  }
}

# Each component's share of the density at the points of a grid, averaged over
# the rows' exposures.
density_curves <- function(fit, scene, variable, grid, theta = fit$theta) {
  model <- fit$model
  natural <- natural_at(model$parameters, theta)$value
  rows <- share_rows(model)
  shares <- if (is.null(rows)) scene$shares else natural[rows]
  exposure <- term_exposure(term_of(model, variable), scene$frame) %||% 1
  exposures <- proportions(table(exposure))
  do.call(cbind, lapply(seq_along(shares), function(component) {
    response <- response_in(model, natural, NULL, variable, component)
    densities <- vapply(as.numeric(names(exposures)), function(value) {
      response$family$density(grid, at_exposure(response, value)$p)
    }, as.double(grid))
    shares[component] * drop(densities %*% exposures)
  }))
}

density_panel <- function(fit, scene, view, variable, legend = TRUE) {
  bars <- response_histogram(fit, variable)
  grid <- bars$grid
  curves_at <- function(theta) {
    density_curves(fit, scene, variable, grid, theta) * bars$stretch
  }
  curves <- curves_at(fit$theta)
  total <- rowSums(curves)
  # Where the shares are no parameters, each component has a band of its own.
  together <- !is.null(share_rows(fit$model))
  band <- plot_band(fit, function(theta) {
    if (together) rowSums(curves_at(theta)) else curves_at(theta)
  }, view$level, c(0, Inf))
  panel(
    view, bars$breaks,
    c(0, bars$heights, min(max(total, band), 3 * max(bars$heights))),
    xlab = paste0(response_label(fit, variable), bars$note), ylab = bars$label,
    log = bars$log
  )
  draw_bars(bars)
  shades <- if (together) "grey30" else scene$colours
  for (j in seq_along(shades)) {
    shade(grid, band_of(band, j, length(grid)), shades[j])
  }
  type <- if (bars$single) "o" else "l"
  graphics::matlines(
    grid, curves, col = scene$colours, lty = 1, lwd = 2, type = type, pch = 16,
    cex = 0.7
  )
  graphics::lines(grid, total, lty = 2)
  if (legend) {
    k <- ncol(curves)
    corner_legend(
      c(grid, bars$breaks[-1]), c(total, bars$heights),
      c(component_labels(fit), "together"),
      col = c(scene$colours, "black"), lty = c(rep(1, k), 2),
      lwd = c(rep(2, k), 1)
    )
  }
}

scatter_panel <- function(fit, scene, view, pair, legend = TRUE) {
  x <- scene$frame$y[[pair[1]]]
  y <- scene$frame$y[[pair[2]]]
  rings <- lapply(seq_len(fit$model$k), function(component) {
    ellipse_rings(fit$model, scene$natural, pair, component)
  })
  outline <- do.call(rbind, rings)
  panel(
    view, c(x, outline[, 1]), c(y, outline[, 2]), xlab = pair[1], ylab = pair[2]
  )
  symbols <- state_symbols(fit$model)
  graphics::points(
    x, y,
    col = faint(
      scene$colours, if (length(x) > 3000) 0.15 else 0.5
    )[scene$class],
    pch = symbols[scene$class],
    cex = if (legend && length(x) < 3000) 0.9 else 0.6
  )
  for (component in seq_along(rings)) {
    graphics::lines(
      rings[[component]], col = scene$colours[component], lwd = 1.5
    )
  }
  if (legend) {
    corner_legend(
      x, y, component_labels(fit), col = scene$colours, pch = symbols
    )
  }
}

# The two ellipses of a pair of responses, parted by a row of NA.
ellipse_rings <- function(model, natural, pair, component) {
  shape_of <- function(variables) {
    term <- term_of(model, variables[1])
    term$family$ellipse(
      component_values(model, natural, term, component),
      match(variables, term$variables)
    )
  }
  shape <- if (pair[2] %in% term_of(model, pair[1])$variables) {
    shape_of(pair)
  } else {
    both <- Map(c, shape_of(pair[c(1, 1)]), shape_of(pair[c(2, 2)]))
    list(
      mean = both$mean[2:3], sd = both$sd[2:3], cor = diag(2), df = min(both$df)
    )
  }
  angle <- c(seq(0, 2 * pi, length.out = 100), NA)
  radius <- sqrt(2 * stats::qf(c(0.5, 0.95), 2, shape$df))
  radius <- rep(radius, each = length(angle))
  cbind(
    shape$mean[1] + shape$sd[1] * radius * cos(angle),
    shape$mean[2] + shape$sd[2] * radius * cos(angle - acos(shape$cor[1, 2]))
  )
}
