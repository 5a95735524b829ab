# Plots against covariates, and those of the laws of the hidden state.

# A frame in which one covariate of a design varies and the rest are typical.
# `held` gives some of them other values. `name` can add further designs.
# `at` places its rows on an `axis`, and `place` the rows of the data.
covariate_grid <- function(fit, name, covariate, held = list()) {
  designs <- fit$model$designs[name]
  design <- designs[[1]]
  x <- fit$frame$covariates[[covariate]]
  discrete <- has_levels(x, covariate, design)
  values <- if (discrete) {
    sort(unique(x))
  } else {
    # A curve goes no further than the rows with the values that are held.
    for (other in names(held)) {
      x <- x[fit$frame$covariates[[other]] %in% held[[other]]]
    }
    seq(min(x, na.rm = TRUE), max(x, na.rm = TRUE), length.out = 80)
  }
  n <- length(values)
  typical <- lapply(fit$frame$covariates[covariates_of(designs)], middle_value)
  typical[names(held)] <- held
  covariates <- lapply(typical, take_cells, rep(1, n))
  covariates[[covariate]] <- values
  list(
    frame = read_rows(
      fit$model, list(n = n, variables = covariates), "none", name
    ),
    at = if (discrete) seq_len(n) else as.double(values),
    place = function(x) if (discrete) match(x, values) else as.double(x),
    axis = time_axis(
      values, covariate, items = if (discrete) as.character(values)
    ),
    held = typical[setdiff(names(typical), c(covariate, names(held)))]
  )
}

has_levels <- function(x, covariate, design) {
  in_factors <- unlist(lapply(names(design$xlevels), function(name) {
    tryCatch(all.vars(str2lang(name)), error = function(e) name)
  }))
  is_text(x) || length(unique(x[!is.na(x)])) <= 2 ||
    (covariate %in% in_factors && !is_continuous(x)) ||
    paste0("factor(", covariate, ")") %in% names(design$xlevels)
}

# The most common of a few numbers can be the most extreme.
middle_value <- function(x) {
  if (is.numeric(x) && is.null(dim(x)) && !is_continuous(x)) {
    sort(x)[ceiling(sum(!is.na(x)) / 2)]
  } else {
    typical_value(x)
  }
}

# The covariates of a design that can lie along an axis, continuous ones first.
axis_covariates <- function(fit, name) {
  covariates <- fit$frame$covariates[fit$model$designs[[name]]$covariates]
  covariates <- Filter(function(x) is.null(dim(x)), covariates)
  as.character(names(covariates))[order(!vapply(covariates, is_continuous, NA))]
}

# A curve for each column of `curves(theta)`, or points where the covariate has
# levels. Their values lie within `range`.
effect_marks <- function(fit, view, grid, curves, range, colours, groups,
                         type = 1) {
  values <- curves(fit$theta)
  band <- plot_band(fit, curves, view$level, range)
  if (is.null(grid$axis$items)) {
    return(
      curve_marks("fit", grid$at, values, colours, groups, band, 2.5, type)
    )
  }
  j <- as.vector(col(values))
  estimate_marks(
    grid$at + dodge(j, ncol(values)), values, band, colours[j], groups[j],
    shape = c(16, 1, 17, 2)[(rep_len(type, ncol(values))[j] - 1) %% 4 + 1]
  )
}

# The values at which other covariates are held in some grids.
held_note <- function(grids) {
  held <- do.call(c, lapply(unname(grids), `[[`, "held"))
  held <- held[!duplicated(names(held))]
  if (length(held) > 6 || any(lengths(held) > 1)) {
    "Other covariates are held at typical values."
  } else if (length(held) > 0) {
    values <- vapply(held, format, "", digits = 3)
    paste0(
      "Other covariates are held at ",
      toString(paste(names(held), "=", values)), "."
    )
  }
}

# The laws of the hidden state that have covariates.
laws_with_covariates <- function(model) {
  intersect(c("membership", "initial", "transition"), names(model$designs))
}

# Each law against each of its covariates; for transitions, from each state.
plot_effects <- function(fit, view) {
  model <- fit$model
  cases <- do.call(rbind, lapply(laws_with_covariates(model), function(name) {
    expand.grid(
      from = if (name == "transition") seq_len(model$k) else NA,
      covariate = axis_covariates(fit, name), name = name,
      stringsAsFactors = FALSE
    )
  }))
  if (nrow(cases) == 0) {
    fail("argument", "No covariate of this model can be drawn along an axis.")
  }
  shown <- utils::head(cases, 12)
  grids <- Map(covariate_grid, list(fit), shown$name, shown$covariate)
  of_chains <- shown$name == "membership" & has_alike_classes(model)
  chains <- if (any(of_chains)) membership_names(model)
  colours <- list(state_colours(model), level_colours(length(chains)))
  groups <- list(state_names(model), paste("chain", chains))
  panels <- Map(function(grid, name, from, kind) {
    curves <- function(theta) {
      state_probabilities(model, theta, grid$frame, name, from)
    }
    new_panel(
      effect_marks(
        fit, view, grid, curves, 0:1, colours[[kind]], groups[[kind]]
      ),
      grid$axis, probability_axis(),
      switch(name,
        membership = "", initial = "first state",
        paste("from state", state_names(model)[from])
      )
    )
  }, grids, shown$name, shown$from, 1 + of_chains)
  new_figure(panels, rbind(
    if (!all(of_chains)) state_key(fit, type = 1),
    new_key(chains, colours[[2]], type = 1, title = "chain")
  ), c(held_note(grids), if (nrow(cases) > 12) {
    paste("Showing the first 12 of the", nrow(cases), "effects.")
  }), shared = "y")
}

plot_stationary <- function(fit, view) {
  model <- fit$model
  covariates <- axis_covariates(fit, "transition")
  grids <- lapply(
    utils::head(covariates, 12), covariate_grid, fit = fit, name = "transition"
  )
  panels <- lapply(grids, function(grid) {
    curves <- function(theta) {
      stationary_probabilities(at_theta(fit, theta), grid$frame)
    }
    new_panel(
      effect_marks(
        fit, view, grid, curves, 0:1, state_colours(model), state_names(model)
      ),
      grid$axis, probability_axis("long-run share")
    )
  })
  new_figure(panels, state_key(fit, type = 1), c(
    held_note(grids),
    if (length(covariates) > 12) "Showing the first 12 covariates."
  ), shared = "y")
}
