# Plots against covariates: regressions, and the laws of the hidden state.

# A frame in which one covariate of a design varies and the rest are typical.
# `held` gives some of them other values.
# `at` places its rows on an axis, and `place` the rows of the data.
covariate_grid <- function(fit, name, covariate, held = list()) {
  design <- fit$model$designs[[name]]
  x <- fit$frame$covariates[[covariate]]
  values <- if (is_continuous(x)) {
    seq(min(x, na.rm = TRUE), max(x, na.rm = TRUE), length.out = 80)
  } else {
    sort(unique(x))
  }
  n <- length(values)
  typical <- lapply(fit$frame$covariates[design$covariates], typical_value)
  typical[names(held)] <- held
  covariates <- lapply(typical, take_cells, rep(1, n))
  covariates[[covariate]] <- values
  discrete <- is_text(x) || is.logical(x)
  list(
    frame = read_rows(
      fit$model, list(n = n, variables = covariates), "none", name
    ),
    at = if (discrete) seq_len(n) else as.double(values),
    place = function(x) if (discrete) match(x, values) else as.double(x),
    labels = if (discrete) as.character(values),
    held = typical[setdiff(names(typical), c(covariate, names(held)))]
  )
}

# The covariates of a design that can lie along an axis, continuous ones first.
axis_covariates <- function(fit, name) {
  covariates <- fit$frame$covariates[fit$model$designs[[name]]$covariates]
  covariates <- Filter(function(x) is.null(dim(x)), covariates)
  as.character(names(covariates))[order(!vapply(covariates, is_continuous, NA))]
}

# A curve for each column of `curves`, or points where the covariate has levels.
draw_effects <- function(grid, curves, bands, colours, lty = 1) {
  k <- ncol(curves)
  for (j in seq_len(k)) {
    limits <- band_of(bands, j, nrow(curves))
    if (is.null(grid$labels)) {
      shade(grid$at, limits, colours[j])
      graphics::lines(
        grid$at, curves[, j],
        col = colours[j], lwd = 2.5, lty = rep_len(lty, k)[j]
      )
    } else {
      draw_points(grid$at + dodge(j, k), curves[, j], limits, colours[j])
    }
  }
}

covariate_panel <- function(view, grid, y, ...) {
  discrete <- !is.null(grid$labels)
  panel(
    view, c(grid$at, if (discrete) c(0.5, length(grid$at) + 0.5)), y,
    xaxt = if (discrete) "n" else "s", ...
  )
  if (discrete) graphics::axis(1, grid$at, grid$labels)
}

# An axis's title, with the values at which other covariates are held.
covariate_title <- function(covariate, grid) {
  held <- Filter(function(value) length(value) == 1, grid$held)
  values <- vapply(held, format, "", digits = 3)
  if (length(grid$held) == 0) {
    covariate
  } else if (length(grid$held) > 3 || length(held) < length(grid$held)) {
    paste(covariate, "(other covariates at typical values)")
  } else {
    paste0(covariate, " (at ", toString(paste(names(held), "=", values)), ")")
  }
}

# The few values of a second covariate that each get curves of their own, as
# lists to hold; or one empty list.
curve_levels <- function(fit, name) {
  covariates <- fit$frame$covariates[axis_covariates(fit, name)]
  few <- Filter(function(x) length(unique(x)) <= 4, covariates[-1])
  if (length(few) == 0 || is_text(covariates[[1]]) ||
    is.logical(covariates[[1]])) {
    return(list(list()))
  }
  values <- sort(unique(few[[1]]))
  stats::setNames(
    lapply(
      seq_along(values),
      function(i) stats::setNames(list(values[i]), names(few)[1])
    ),
    paste(names(few)[1], "=", values)
  )
}

# With `joined`, each group's rows make a line, and at most 200 groups are
# drawn.
draw_rows <- function(x, y, scene, joined, censored) {
  if (!joined) {
    alpha <- if (length(y) > 3000) 0.12 else 0.4
    return(
      graphics::points(x, y,
        pch = ifelse(censored, 3, 16), cex = 0.7,
        col = faint(scene$colours, alpha)[scene$class]
      )
    )
  }
  units <- split(seq_along(y), unit_index(scene$frame))
  for (rows in units[scattered(length(units), 200)]) {
    rows <- rows[order(x[rows])]
    graphics::lines(
      x[rows], y[rows], type = if (length(rows) > 1) "l" else "p",
      col = faint(scene$colours[scene$class[rows[1]]], 0.25)
    )
  }
}

# The probability of each level of a response, in each component.
levels_panel <- function(fit, view, term, covariate) {
  grid <- covariate_grid(fit, term$design, covariate)
  levels <- term$levels[[1]]
  k <- fit$model$k
  curves <- function(theta) {
    component_means(at_theta(fit, theta), grid$frame, term$variables)
  }
  covariate_panel(
    view, grid, 0:1, xlab = covariate_title(covariate, grid),
    ylab = paste("probability of", term$variables)
  )
  colours <- component_colours(length(levels))
  draw_effects(
    grid, curves(fit$theta), plot_band(fit, curves, view$level, 0:1),
    rep(colours, k), rep(seq_len(k), each = length(levels))
  )
  top_legend(
    c(levels, if (k > 1) component_labels(fit)),
    col = c(colours, rep("black", k)),
    lty = c(rep(1, length(levels)), seq_len(k)), lwd = 2
  )
}

regression_panel <- function(fit, scene, view, variable, legend) {
  model <- fit$model
  term <- term_of(model, variable)
  covariate <- axis_covariates(fit, term$design)[1]
  if (!is.null(term$levels) && !is.na(covariate)) {
    return(levels_panel(fit, view, term, covariate))
  }
  exposure <- term_exposure(term, scene$frame) %||% 1
  y <- scene$frame$y[[variable]] / exposure
  if (is.na(covariate)) {
    rows <- input_rows(scene$frame)
    panel(view, rows, y, xlab = "row", ylab = variable)
    colours <- faint(scene$colours)[scene$class]
    return(graphics::points(rows, y, pch = 16, col = colours))
  }
  grids <- lapply(curve_levels(fit, term$design), function(held) {
    covariate_grid(fit, term$design, covariate, held)
  })
  grid <- grids[[1]]
  x <- grid$place(scene$frame$covariates[[covariate]])
  if (!is.null(grid$labels)) {
    x <- x + dodge(scene$class, model$k) + 0.06 * golden_offsets(length(x))
  }
  label <- variable
  if (any(exposure > 1, na.rm = TRUE)) {
    label <- paste(variable, "/", term$family$exposure)
  }
  covariate_panel(
    view, grid, y, xlab = covariate_title(covariate, grid), ylab = label
  )
  draw_rows(
    x, y, scene, is_grouped(fit$frame), is_censored(scene$frame, variable)
  )
  usual <- lapply(
    scene$frame$extra[[variable]][term$family$exposure], stats::median, TRUE
  )
  for (i in seq_along(grids)) {
    frame <- grids[[i]]$frame
    frame$extra[[variable]] <- usual
    curves <- function(theta) {
      means <- component_means(at_theta(fit, theta), frame, variable)
      means[, seq_len(model$k), drop = FALSE]
    }
    band <- plot_band(fit, curves, view$level, mean_range(term))
    draw_effects(grid, curves(fit$theta), band, scene$colours, lty = i)
  }
  if (length(grids) > 1) {
    rising <- isTRUE(stats::cov(x, y, "complete.obs") > 0)
    graphics::legend(
      if (rising) "topleft" else "topright", legend = names(grids),
      lty = seq_along(grids), lwd = 2, bty = "n", cex = 0.8
    )
  }
  if (legend) top_legend(component_labels(fit), col = scene$colours, lwd = 2)
}

# The laws of the hidden state that have covariates.
laws_with_covariates <- function(model) {
  intersect(c("membership", "initial", "transition"), names(model$designs))
}

# Each law against each of its covariates; for transitions, from each state.
plot_effects <- function(fit, view) {
  model <- fit$model
  cases <- do.call(rbind, lapply(
    laws_with_covariates(model),
    function(name) {
      expand.grid(
        from = if (name == "transition") seq_len(model$k) else NA,
        covariate = axis_covariates(fit, name), name = name,
        stringsAsFactors = FALSE
      )
    }
  ))
  if (nrow(cases) == 0) {
    fail("argument", "No covariate of this model can be drawn along an axis.")
  }
  if (nrow(cases) > 12) tell("plot", "Showing the first 12 effects.")
  colours <- state_colours(model)
  with_panels(min(nrow(cases), 12), function(i) {
    name <- cases$name[i]
    from <- cases$from[i]
    grid <- covariate_grid(fit, name, cases$covariate[i])
    curves <- function(theta) {
      state_probabilities(model, theta, grid$frame, name, from)
    }
    covariate_panel(
      view, grid, 0:1,
      xlab = covariate_title(cases$covariate[i], grid),
      ylab = switch(name,
        membership = "probability",
        initial = "probability of first state",
        paste("probability from state", from)
      )
    )
    draw_effects(
      grid, curves(fit$theta), plot_band(fit, curves, view$level, 0:1), colours
    )
    chains <- name == "membership" && has_alike_classes(model)
    if (i == 1 || has_alike_classes(model)) {
      labels <- if (chains) {
        paste("chain", membership_names(model))
      } else {
        component_labels(fit)
      }
      top_legend(labels, col = colours, lwd = 2)
    }
  })
}

plot_stationary <- function(fit, view) {
  covariates <- utils::head(axis_covariates(fit, "transition"), 12)
  colours <- state_colours(fit$model)
  with_panels(length(covariates), function(i) {
    grid <- covariate_grid(fit, "transition", covariates[i])
    curves <- function(theta) {
      stationary_probabilities(at_theta(fit, theta), grid$frame)
    }
    covariate_panel(
      view, grid, 0:1, xlab = covariate_title(covariates[i], grid),
      ylab = "stationary probability"
    )
    draw_effects(
      grid, curves(fit$theta), plot_band(fit, curves, view$level, 0:1), colours
    )
    if (i == 1) top_legend(component_labels(fit), col = colours, lwd = 2)
  })
}
