# Plots of EM's lower bound.

bound_plots <- function() list(bound = plot_bound, ascent = plot_ascent)

free_energy_at <- function(fit, q, theta) {
  free_energy(fit, q, theta)[["free_energy"]]
}

# A few standard errors of each working parameter, or none on a boundary.
working_reach <- function(fit) {
  information <- information_of(fit)
  reach <- pmin(
    3 / sqrt(abs(diag(information$observed))),
    fit$model$parameters$spec$magnitudes
  )
  replace(
    0 * reach, information$laplace$interior, reach[information$laplace$interior]
  )
}

# The working parameter to vary: by default that which loses most information.
bound_parameter <- function(fit, parm) {
  table <- fit$model$parameters$table
  information <- information_of(fit)
  interior <- information$laplace$interior
  if (is.null(parm)) {
    lost <- 1 - diag(information$observed) / diag(information$complete)
    index <- interior[which.max(lost[interior])]
  } else {
    row <- choose_rows(fit$model$parameters, parm)[1]
    index <- c(
      table$free[row],
      if (table$baseline[row]) table$free[table$simplex %in% table$simplex[row]]
    )
    index <- utils::head(intersect(index, interior), 1)
  }
  if (length(index) == 0) {
    fail(
      "parameter",
      "The bound needs a parameter that is free, and not on a boundary."
    )
  }
  if (is.null(parm)) row <- free_rows(fit$model$parameters)[index]
  list(index = index, row = row)
}

plot_bound <- function(fit, view) {
  fit <- last_step(fit)
  chosen <- bound_parameter(fit, view$parm)
  reach <- working_reach(fit)[chosen$index]
  moved <- function(by) {
    replace(fit$theta, chosen$index, fit$theta[chosen$index] + by * reach)
  }
  natural <- function(by) {
    natural_at(fit$model$parameters, moved(by))$value[chosen$row]
  }
  objective_at <- function(by) evaluate_fit(fit, moved(by))$objective
  grid <- seq(-1.3, 1, length.out = 21)
  x <- vapply(grid, natural, 0)
  objective <- vapply(grid, objective_at, 0)
  fine <- seq(-1.3, 1, length.out = 200)
  smooth <- function(values) stats::spline(grid, values, xout = fine)$y
  layers <- curve_marks(
    "objective", smooth(x), smooth(objective), "black", width = 2.5
  )
  colours <- component_colours(3)
  at <- -1
  for (step in 1:3) {
    bound <- stats::splinefun(grid, vapply(
      grid, function(by) free_energy_at(fit, moved(at), moved(by)), 0
    ))
    # A bound is drawn only as far down as the objective is.
    y <- replace(bound(fine), bound(fine) < min(objective), NA)
    name <- paste("bound", step)
    layers <- list(
      layers,
      curve_marks("bound", smooth(x), y, colours[step], name, width = 1.5),
      marks(
        "point", "step", natural(at), objective_at(at), colour = colours[step],
        group = name
      )
    )
    at <- stats::optimize(bound, range(grid), maximum = TRUE)$maximum
  }
  new_figure(
    new_panel(
      layers, fit$model$parameters$table$name[chosen$row], objective_label(fit)
    ),
    new_key(c("objective", paste("bound", 1:3)), c("black", colours), type = 1),
    if (max(abs(bound(grid) - objective)) < 0.01 * diff(range(objective))) {
      "The bounds lie on the objective: this parameter loses no information."
    }
  )
}

plot_ascent <- function(fit, view, steps = 6) {
  fit <- last_step(fit)
  theta <- fit$theta + working_reach(fit) * golden_offsets(length(fit$theta))
  values <- numeric()
  for (step in seq_len(steps)) {
    at <- evaluate_fit(fit, theta)
    # A partial M-step can overshoot, and is then halved, as in a fit.
    for (halving in 0:30) {
      moved <- theta + (at$update - theta) / 2^halving
      energy <- free_energy_at(fit, theta, moved)
      if (isTRUE(energy >= at$objective - 1e-8)) break
    }
    values <- c(values, at$objective, energy)
    theta <- moved
  }
  top <- evaluate_fit(fit)$objective
  x <- seq_along(values) / 2
  colours <- component_colours(2)
  steps <- c("after an E-step", "after an M-step")
  new_figure(
    new_panel(list(
      marks("rule", "optimum", y = top),
      marks("line", "path", x, values, colour = "grey50"),
      marks(
        "point", "step", x, values, shape = c(16, 17), colour = colours,
        group = steps
      )
    ), "step, from a displaced start", "free energy"),
    rbind(
      new_key(steps, colours, c(16, 17)), new_key("optimum", "black", type = 3)
    )
  )
}
