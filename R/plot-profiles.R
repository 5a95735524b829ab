# Class profiles: the probabilities of categorical responses in each component.

# The responses whose parameters are all probabilities.
profile_variables <- function(model) {
  unlist(lapply(model$terms, function(term) {
    share <- !is.null(term$family$exposure) && !is.null(term$family$core)
    if (is.null(term$design) && (share || !is.null(term$levels))) term$variables
  }))
}

# The response that each parameter is of. Those of a whole term name it as their
# detail.
row_items <- function(model) {
  parameters <- model$parameters
  ifelse(
    row_property(parameters, "whole"), row_property(parameters, "detail"),
    parameters$table$variable
  )
}

plot_profiles <- function(fit, view) {
  items <- intersect(
    view$variables %||% fit$model$variables, profile_variables(fit$model)
  )
  if (length(items) == 0) {
    fail("argument", "Profiles need a categorical or binomial response.")
  }
  first <- fit$model$parameters$table$component %in% 1
  sizes <- tabulate(match(row_items(fit$model)[first], items), length(items))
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
  table$variable <- row_items(fit$model)
  k <- fit$model$k
  rows <- which(table$variable %in% items)
  rows <- rows[order(table$component[rows])]
  several <- length(items) > 1
  if (several) {
    own <- row_ids(list(table$component[rows], table$variable[rows]))
    rows <- rows[!duplicated(own, fromLast = TRUE)]
  }
  rows <- matrix(rows, ncol = k)
  labels <- row_property(fit$model$parameters, "detail")[rows[, 1]]
  labels[is.na(labels) | labels == table$variable[rows[, 1]]] <- "success"
  same <- several && all(labels == labels[1])
  at <- seq_along(labels)
  ylab <- if (same) {
    paste("probability of", quoted(labels[1]))
  } else {
    "probability"
  }
  if (several) {
    labels <- paste0(table$variable[rows[, 1]], if (!same) paste0("\n", labels))
  } else {
    labels <- sub("^(.{5,}?) ", "\\1\n", labels)
  }
  before <- graphics::par("mar")
  on.exit(graphics::par(mar = before))
  labelled_panel(
    view, labels, if (several) "item" else response_label(fit, items), ylab
  )
  colours <- component_colours(k)
  shown <- !is.null(fit$posterior %||% plot_errors(fit))
  for (component in seq_len(k)) {
    own <- rows[, component]
    x <- at + dodge(component, k)
    value <- estimates(fit)$value[own]
    graphics::lines(x, value, col = faint(colours[component]))
    draw_points(
      x, value, if (shown) row_intervals(fit, own, view$level, display = TRUE),
      colours[component]
    )
  }
  if (legend) top_legend(component_labels(fit), col = colours, pch = 19)
}

# Axes for probabilities, with every label shown: upright, if they need to be.
labelled_panel <- function(view, labels, xlab, ylab) {
  at <- seq_along(labels)
  room <- graphics::par("pin")[1] / (length(at) + 0.5)
  upright <- max(graphics::strwidth(labels, "inches", 0.8)) > 0.95 * room
  if (upright) {
    labels <- strtrim(gsub("\n", " ", labels, fixed = TRUE), 30)
    graphics::par(mar = replace(graphics::par("mar"), 1, label_width(labels)))
  }
  panel(
    view, c(0.6, length(at) + 0.4), 0:1,
    xaxt = "n", xlab = if (upright) "" else xlab, ylab = ylab
  )
  if (upright) {
    size <- min(0.8, 1.2 * room / graphics::par("csi"))
    graphics::axis(1, at, labels, cex.axis = size, las = 2, gap.axis = -1)
  } else {
    graphics::axis(
      1, at, labels, cex.axis = 0.8, padj = 1, gap.axis = -1, mgp = c(2, 0.1, 0)
    )
  }
}
