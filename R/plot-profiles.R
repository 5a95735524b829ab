# Class profiles: the probabilities of categorical responses in each component.

plot_profiles <- function(fit, view) {
  items <- intersect(
    view$variables %||% fit$model$variables, categorical_variables(fit$model)
  )
  if (length(items) == 0) {
    fail("argument", "Profiles need a categorical response.")
  }
  table <- fit$model$parameters$table
  sizes <- tabulate(
    match(table$variable[table$component %in% 1], items), length(items)
  )
  binary <- length(items) > 1 && all(sizes <= 2)
  most <- if (binary) 40 else 12
  if (length(items) > most) {
    tell(
      "plot", "Showing the first ", most,
      " items. Choose others with `variables`."
    )
  }
  groups <- if (binary) {
    list(utils::head(items, most))
  } else {
    utils::head(items, most)
  }
  with_panels(
    length(groups),
    function(i) profile_panel(fit, view, groups[[i]], legend = i == 1)
  )
}

# One item's levels, or the last level of each of several items.
profile_panel <- function(fit, view, items, legend) {
  table <- fit$model$parameters$table
  k <- fit$model$k
  rows <- which(table$variable %in% items)
  rows <- rows[order(table$component[rows])]
  several <- length(items) > 1
  if (several) {
    rows <- rows[!duplicated(table$simplex[rows], fromLast = TRUE)]
  }
  rows <- matrix(rows, ncol = k)
  labels <- row_property(fit$model$parameters, "detail")[rows[, 1]]
  same <- several && all(labels == labels[1])
  at <- seq_along(labels)
  panel(
    view, c(0.6, length(at) + 0.4), 0:1,
    xaxt = "n",
    xlab = if (several) "item" else response_label(fit, items),
    ylab = if (same) {
      paste("probability of", quoted(labels[1]))
    } else {
      "probability"
    }
  )
  if (several) {
    labels <- paste0(table$variable[rows[, 1]], if (!same) paste0("\n", labels))
  }
  if (!several) labels <- sub("^(.{5,}?) ", "\\1\n", labels)
  graphics::axis(
    1, at, labels,
    cex.axis = 0.8, padj = 1, gap.axis = 0.1, mgp = c(2, 0.1, 0)
  )
  colours <- component_colours(k)
  se <- plot_errors(fit)
  for (component in seq_len(k)) {
    own <- rows[, component]
    x <- at + dodge(component, k)
    value <- estimates(fit)$value[own]
    graphics::lines(x, value, col = faint(colours[component]))
    draw_points(
      x, value, if (!is.null(se)) wald_intervals(fit, own, se[own], view$level),
      colours[component]
    )
  }
  if (legend) top_legend(component_labels(fit), col = colours, pch = 19)
}
