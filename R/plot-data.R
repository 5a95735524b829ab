# The fitted model over the data.

plot_data <- function(fit, view) {
  model <- fit$model
  all <- view$variables %||% model$variables
  kinds <- vapply(utils::head(all, 200), response_kind, "", model = model)
  many <- is.null(view$variables) && length(all) > 4 && model$k > 1
  if (all(kinds == "category") ||
    (many && all(all %in% profile_variables(model)))) {
    return(plot_profiles(fit, view))
  }
  paired <- length(all) > 1 && all(kinds == "ellipse")
  chosen <- chosen_variables(view, all, if (paired) 4 else 6)
  scene <- plot_scene(fit)
  if (paired) {
    pairs <- upper_pairs(length(chosen$names))
    panels <- lapply(seq_len(nrow(pairs)), function(i) {
      scatter_panel(fit, scene, chosen$names[pairs[i, ]], nrow(pairs) > 1)
    })
    return(
      new_figure(
        panels, state_key(fit, scene$symbols), chosen$note,
        columns = ceiling(sqrt(length(panels)))
      )
    )
  }
  panels <- lapply(chosen$names, function(name) {
    switch(response_kind(name, model),
      category = level_panels(
        profile_table(fit, name, view$level), fit, name
      )[[1]],
      censored = cdf_panel(fit, view, name),
      regression = regression_panel(fit, scene, view, name),
      density_panel(fit, scene, view, name)
    )
  })
  coloured <- any(vapply(panels, function(own) !isFALSE(own$coloured), NA))
  keys <- c(
    list(if (coloured) state_key(fit, type = 1)), lapply(panels, `[[`, "key")
  )
  new_figure(panels, unique(do.call(rbind, keys)), chosen$note)
}

response_kind <- function(variable, model) {
  term <- term_of(model, variable)
  if (!is.null(term$design)) {
    "regression"
  } else if (isTRUE(term$censored)) {
    "censored"
  } else if (variable %in% share_variables(model) &&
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
  shares <- if (!is.null(rows)) {
    natural[rows]
  } else {
    if (is_grouped(fit$frame)) state_shares(fit) else scene$shares
  }
  exposure <- term_exposure(term_of(model, variable), fit$frame)
  exposures <- if (is.null(exposure)) {
    c("1" = 1)
  } else {
    seen <- !is.na(fit$frame$y[[variable]])
    proportions(tapply(drawn_weights(fit, variable)[seen], exposure[seen], sum))
  }
  do.call(cbind, lapply(seq_along(shares), function(component) {
    response <- response_in(model, natural, NULL, variable, component)
    densities <- vapply(as.numeric(names(exposures)), function(value) {
      response$family$density(grid, at_exposure(response, value)$p)
    }, as.double(grid))
    shares[component] * drop(densities %*% exposures)
  }))
}

density_panel <- function(fit, scene, view, variable) {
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
  # A density can be infinite at the end of its range.
  top <- max(
    bars$heights, min(max(total, band, na.rm = TRUE), 3 * max(bars$heights))
  )
  names <- state_names(fit$model)
  several <- ncol(curves) > 1
  whole <- curve_marks(
    "total", grid, total, "#332288", NA, if (together) band, width = 1, type = 2
  )
  panel <- new_panel(
    list(
      bar_marks(bars), whole[c(TRUE, several)],
      curve_marks(
        "fit", grid, curves, scene$colours, names, if (!together) band
      ),
      if (bars$single) {
        marks(
          "point", "fit", grid, curves, colour = scene$colours[col(curves)],
          size = 0.7, group = names[col(curves)]
        )
      }
    ),
    new_axis(response_label(fit, variable), log = bars$log),
    new_axis(bars$label, limits = c(0, top)),
    notes = c(bars$note, group_note(fit))
  )
  c(panel, list(key = rbind(
    if (several) new_key("together", "#332288", type = 2),
    if (together && !is.null(band)) {
      new_key(
        paste(in_level(view$level), "band"), paled("#332288", 0.2), fill = TRUE
      )
    }
  )))
}

scatter_panel <- function(fit, scene, pair, small) {
  x <- scene$frame$y[[pair[1]]]
  y <- scene$frame$y[[pair[2]]]
  rings <- lapply(seq_len(fit$model$k), function(j) {
    ring <- ellipse_rings(fit$model, scene$natural, pair, j)
    marks(
      "line", "ellipse", ring[, 1], ring[, 2], path = rep(1:2, each = 100),
      colour = scene$colours[j], group = state_names(fit$model)[j],
      width = 1.5 - small / 2
    )
  })
  dots <- spread_ties(x, y)
  new_panel(
    list(row_marks(scene, dots$x, dots$y, size = 0.9 - 0.3 * small), rings),
    pair[1], pair[2],
    notes = c(
      "The ellipses hold 50% and 95% of each component.", scene$note, dots$note,
      gap_note(x, y)
    )
  )
}
