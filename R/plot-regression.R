# A regression's curves over its rows. A panel here has a `key` of its own.

# The few values of a second covariate that each get curves of their own, as
# lists to hold; or one empty list.
curve_levels <- function(fit, name) {
  covariates <- fit$frame$covariates[axis_covariates(fit, name)]
  few <- Filter(
    function(x) length(unique(x)) * fit$model$k <= 4, covariates[-1]
  )
  if (length(few) == 0 ||
    has_levels(
      covariates[[1]], names(covariates)[1], fit$model$designs[[name]]
    )) {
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

# Each of up to 200 groups' rows make a line.
trajectory_marks <- function(scene, x, y) {
  unit <- unit_index(scene$frame)
  rows <- which(unit %in% scattered(max(unit), 200) & !is.na(x + y))
  rows <- rows[order(unit[rows], x[rows])]
  alone <- rows[tabulate(unit[rows])[unit[rows]] == 1]
  colours <- faint(scene$colours, 0.25)[scene$class]
  list(
    marks(
      "line", "data", x[rows], y[rows],
      path = unit[rows], colour = colours[rows], group = scene$group[rows]
    ),
    marks(
      "point", "data", x[alone], y[alone],
      colour = colours[alone], group = scene$group[alone], size = 0.5
    )
  )
}

# The probability of each level of a response, in each component.
levels_panel <- function(fit, view, term, covariate) {
  grid <- covariate_grid(fit, term$design, covariate)
  levels <- term$levels[[1]]
  k <- fit$model$k
  curves <- function(theta) {
    component_means(at_theta(fit, theta), grid$frame, term$variables)
  }
  colours <- level_colours(length(levels))
  component <- rep(seq_len(k), each = length(levels))
  names <- state_names(fit$model)
  panel <- new_panel(
    effect_marks(
      fit, view, grid, curves, 0:1, rep(colours, k),
      paste0(names[component], ": ", levels),
      component
    ),
    grid$axis, probability_axis(paste("probability of", term$variables)),
    notes = held_note(list(grid))
  )
  c(panel, list(coloured = FALSE, key = rbind(
    new_key(levels, colours, type = 1, title = term$variables),
    if (k > 1) type_key(state_captions(fit), grid, state_word(fit$model))
  )))
}

# For curves that differ in their kind of line, or else of point.
type_key <- function(labels, grid, title = "") {
  kinds <- seq_along(labels)
  if (is.null(grid$axis$items)) {
    new_key(labels, "black", type = kinds, title = title)
  } else {
    new_key(
      labels, "black", c(16, 1, 17, 2)[(kinds - 1) %% 4 + 1], title = title
    )
  }
}

regression_panel <- function(fit, scene, view, variable) {
  model <- fit$model
  term <- term_of(model, variable)
  covariate <- axis_covariates(fit, term$design)[1]
  if (!is.null(term$levels) && !is.na(covariate)) {
    return(levels_panel(fit, view, term, covariate))
  }
  exposure <- term_exposure(term, scene$frame) %||% 1
  y <- as_drawn(scene$frame$y[[variable]], term) / exposure
  axis <- response_axis(fit, variable)
  if (any(exposure > 1, na.rm = TRUE)) {
    axis$title <- paste(variable, "/", term$family$exposure)
  }
  if (is.na(covariate)) {
    return(
      new_panel(
        row_marks(scene, input_rows(scene$frame), y), "row", axis, "",
        scene$note
      )
    )
  }
  grids <- lapply(curve_levels(fit, term$design), function(held) {
    covariate_grid(fit, term_designs(term), covariate, held)
  })
  grid <- grids[[1]]
  usual <- lapply(
    scene$frame$extra[[variable]][term$family$exposure], stats::median, TRUE
  )
  curves <- lapply(seq_along(grids), function(i) {
    frame <- grids[[i]]$frame
    frame$extra[[variable]] <- usual
    means <- function(theta) {
      component_means(
        at_theta(fit, theta), frame, variable
      )[, seq_len(model$k), drop = FALSE]
    }
    effect_marks(
      fit, view, grids[[i]], means, mean_range(term), scene$colours,
      state_names(model), i
    )
  })
  rows <- regression_rows(fit, scene, grid, variable, y)
  panel <- new_panel(
    list(rows$marks, curves), grid$axis, axis, "",
    c(rows$notes, held_note(grids))
  )
  c(
    panel,
    list(
      key = rbind(if (length(grids) > 1) type_key(names(grids), grid), rows$key)
    )
  )
}

regression_rows <- function(fit, scene, grid, variable, y) {
  x <- grid$place(scene$frame$covariates[[grid$axis$title]])
  levelled <- !is.null(grid$axis$items)
  if (levelled) {
    x <- x + dodge(scene$class, fit$model$k) + 0.06 * golden_offsets(length(x))
  }
  unit <- unit_index(scene$frame)
  if (is_grouped(fit$frame) && !levelled &&
    any(x != over_units(x[!duplicated(unit)], scene$frame), na.rm = TRUE)) {
    all <- length(unit_starts(fit$frame))
    return(list(
      marks = trajectory_marks(scene, x, y),
      notes = cut_note(length(scattered(max(unit), 200)), all, "groups")
    ))
  }
  censored <- is_censored(scene$frame, variable)
  list(
    marks = row_marks(scene, x, y, ifelse(censored, 3, 16), 0.8, 0.6),
    notes = c(scene$note, gap_note(y)),
    key = if (any(censored)) new_key("censored", "grey40", 3)
  )
}
