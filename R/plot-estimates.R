# The estimates with their intervals, and the runs that led to them.

plot_estimates <- function(fit, view) {
  parameters <- fit$model$parameters
  table <- parameters$table
  rows <- parameters$listed
  rows <- rows[is.finite(estimates(fit)$value[rows])]
  if (!is.null(view$variables)) {
    rows <- rows[table$variable[rows] %in% view$variables]
  }
  # A panel holds parameters in the same units.
  unitless <- is.finite(rowSums(row_ranges(parameters, rows)))
  names <- row_property(parameters, "name")[rows]
  titles <- ifelse(
    unitless | !row_property(parameters, "labelled")[rows], names,
    paste(names, "of", table$variable[rows])
  )
  groups <- split(rows, factor(titles, unique(titles)))
  if (length(groups) > 12 || max(lengths(groups)) > 30) {
    tell(
      "plot", "Showing at most 12 blocks of 30 parameters. ",
      "Choose others with `variables`."
    )
    groups <- lapply(utils::head(groups, 12), utils::head, 30)
  }
  if (is.null(fit$posterior)) trusted_laplace(fit)
  colours <- state_colours(fit$model)
  width <- label_width(table$name[unlist(groups)])
  with_panels(length(groups), mar = c(4.1, width, 0.8, 0.8), function(i) {
    own <- groups[[i]]
    value <- estimates(fit)$value[own]
    limits <- row_intervals(fit, own, view$level, display = TRUE)
    at <- rev(seq_along(own))
    panel(
      view, c(value, limits), c(0.5, length(own) + 0.5), yaxt = "n", ylab = "",
      xlab = paste0(names(groups)[i], " (", 100 * view$level, "% interval)")
    )
    graphics::axis(
      2, at, table$name[own], las = 1, tick = FALSE, cex.axis = 0.85
    )
    colour <- colours[
      replace(table$component[own], is.na(table$component[own]), 1)
    ]
    graphics::segments(limits[, 1], at, limits[, 2], at, col = colour, lwd = 2)
    graphics::points(
      value, at, pch = ifelse(is.na(limits[, 1]), 1, 19), col = colour
    )
  })
}

plot_trace <- function(fit, view) {
  trace <- trace_table(fit)
  if (all(is.na(trace$objective))) {
    fail("unsupported", "The trace of Monte Carlo EM needs `log_lik`.")
  }
  stages <- split(trace, factor(trace$data, unique(trace$data)))
  dropped <- which(!fit$starts$outcome %in% c(usable_outcomes, "abandoned"))
  objective <- objective_label(fit)
  colours <- c(component_colours(2), "grey65")
  with_panels(length(stages), mar = c(4.1, 5.6, 2, 1), function(i) {
    stage <- stages[[i]]
    kept <- stage$objective[!stage$start %in% dropped]
    panel(
      view, stage$step, if (length(kept) > 0) kept else stage$objective,
      xlab = "step", ylab = ""
    )
    graphics::title(
      ylab = paste0(
        objective, if (names(stages)[i] == "sample") " of a sample"
      ), line = 4.2
    )
    runs <- split(stage, stage$start)
    for (run in runs[order(vapply(runs, function(run) run$chosen[1], NA))]) {
      kind <- if (run$chosen[1]) 1 else if (run$start[1] %in% dropped) 2 else 3
      graphics::lines(
        run$step, run$objective, col = colours[kind], lty = c(1, 2, 1)[kind],
        lwd = c(2.5, 1, 1)[kind]
      )
    }
    shown <- c(
      any(stage$chosen), any(stage$start %in% dropped), length(runs) > 1
    )
    graphics::legend(
      "bottomright", c("chosen start", "collapsed", "other starts")[shown],
      col = colours[shown], lty = c(1, 2, 1)[shown], lwd = c(2.5, 1, 1)[shown],
      bty = "n", cex = 0.85
    )
  })
}
