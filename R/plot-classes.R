# How well the components are told apart.

# For each row of a scene: the probability that its most probable class is
# wrong.
scene_doubt <- function(fit, scene) {
  prob <- predict_rows(fit, fit$frame, "prob")
  prob <- prob[scene$shown, , drop = FALSE]
  1 - prob[cbind(seq_len(nrow(prob)), max.col(prob, "first"))]
}

plot_uncertainty <- function(fit, view) {
  model <- fit$model
  plain <- setdiff(profile_variables(model), share_variables(model))
  if (is.null(view$variables) &&
    (length(plain) == 0 || is_grouped(fit$frame))) {
    return(certainty_figure(fit))
  }
  scene <- plot_scene(fit)
  doubt <- scene_doubt(fit, scene)
  axes <- uncertainty_axes(fit, scene, view, doubt)
  size <- function(doubt) 0.6 + 2.4 * sqrt(doubt)
  new_figure(
    new_panel(
      row_marks(scene, axes[[1]], axes[[2]], 16, size(doubt)), names(axes)[1],
      names(axes)[2]
    ),
    rbind(
      state_key(fit, 16),
      new_key(
        c("0", "0.1", "0.5"), "grey40", 16,
        size = size(c(0, 0.1, 0.5)) * crowd_size(length(doubt)),
        title = "uncertainty"
      )
    ),
    c(scene$note, gap_note(axes[[1]], axes[[2]]))
  )
}

# A histogram for each component, of its probability where it is the most
# probable.
certainty_figure <- function(fit) {
  own <- classified_rows(fit, fit$frame)
  k <- ncol(own$prob)
  class <- max.col(own$prob, "first")
  bin <- pmin(floor(20 * own$prob[cbind(seq_along(class), class)]) + 1, 20)
  counts <- tapply(
    own$weights, list(factor(bin, 1:20), factor(class, seq_len(k))), sum,
    default = 0
  )
  names <- if (k == state_count(fit$model)) {
    state_names(fit$model)
  } else {
    fit$model$classes$labels
  }
  shown <- seq_len(min(k, 12))
  panels <- lapply(shown, function(j) {
    bins <- which(1:20 > floor(20 / k))
    new_panel(
      marks(
        "box", "data", (bins - 1) / 20, 0, xend = bins / 20,
        yend = counts[bins, j],
        colour = component_colours(k)[j], group = names[j], border = "white"
      ),
      "probability of the most probable class",
      new_axis(if (is_grouped(fit$frame)) "groups" else "rows", 0:1),
      paste("assigned to", names[j])
    )
  })
  new_figure(
    panels, NULL, if (k > 12) paste("Showing the first 12 of", k, "classes."),
    shared = "x"
  )
}

uncertainty_axes <- function(fit, scene, view, doubt) {
  model <- fit$model
  numeric <- setdiff(
    view$variables %||% model$variables, categorical_variables(model)
  )
  if (is.null(view$variables) && length(projected_variables(model)) > 2) {
    found <- find_directions(fit)
    scores <- project_rows(found, completed_rows(fit, scene$frame))
    return(
      stats::setNames(list(scores[, 1], scores[, 2]), direction_labels(found))
    )
  }
  axes <- c(scene$frame$y[numeric], list(uncertainty = doubt))
  if (length(numeric) == 0) {
    axes <- c(
      list("rows, by uncertainty" = rank(doubt, ties.method = "first")), axes
    )
  }
  stats::setNames(
    axes[1:2], c(response_label(fit, names(axes)[1]), names(axes)[2])
  )
}

direction_labels <- function(found) {
  sprintf(
    "direction %d (%.0f%% of the separation)", 1:2,
    100 * proportions(found$values)[1:2]
  )
}

# The rows' `scores` on the two directions that best separate the components,
# and over a grid the component that is the most probable in that plane.
projected_plane <- function(fit, scene, rotate = TRUE) {
  found <- find_directions(fit)
  labels <- direction_labels(found)
  found$directions <- found$directions[, 1:2]
  if (nrow(found$directions) == 2 && !rotate) {
    found[c("directions", "centre")] <- list(diag(2), c(0, 0))
    labels <- projected_variables(fit$model)
  }
  scores <- project_rows(found, completed_rows(fit, scene$frame))
  grid <- plane_grid(scores[, 1], scores[, 2], labels, 200)
  logs <- mapply(function(own, share) {
    log(share) - (log(det(own$scatter)) +
      stats::mahalanobis(grid$points, own$centre, own$scatter, tol = 0)) / 2
  }, plane_moments(fit, scene, found, scores), found$shares)
  c(grid, list(scores = scores, density = exp(logs - apply(logs, 1, max))))
}

# Each component's `centre` and `scatter` in the plane. A restricted covariance
# can be far from the rows' own in these directions, so theirs is used, and is
# pooled if the model's is shared.
plane_moments <- function(fit, scene, found, scores) {
  weights <- weigh(component_probabilities(fit, scene$frame), scene$frame)
  if (nrow(found$directions) == 2) weights[] <- 0
  parts <- Map(function(part, weights) {
    centre <- drop(project_rows(found, rbind(part$mean)))
    fitted <- crossprod(found$directions, part$scatter %*% found$directions)
    seen <- crossprod(sqrt(weights) * t(t(scores) - centre))
    list(centre = centre, sum = seen + fitted, size = sum(weights) + 1)
  }, found$parts, matrix_columns(weights, FALSE))
  shared <- length(unique(lapply(found$parts, `[[`, "scatter"))) == 1
  lapply(parts, function(own) {
    total <- function(name) {
      if (shared) Reduce(`+`, lapply(parts, `[[`, name)) else own[[name]]
    }
    list(centre = own$centre, scatter = total("sum") / total("size"))
  })
}

plane_panel <- function(plane, scene, names, title = "", more = NULL) {
  best <- max.col(plane$density, "first")
  new_panel(list(
    marks(
      "cells", "region", plane$points[, 1], plane$points[, 2],
      colour = paled(scene$colours, 0.12)[best], group = names[best]
    ),
    row_marks(scene, plane$scores[, 1], plane$scores[, 2], alpha = 0.8), more
  ), plane$x, plane$y, title, scene$note)
}

plot_projection <- function(fit, view) {
  scene <- plot_scene(fit)
  new_figure(
    plane_panel(projected_plane(fit, scene), scene, state_names(fit$model)),
    state_key(fit, scene$symbols),
    paste0(
      "Shading shows the likeliest component in this plane",
      if (!is.null(fit$model$outliers)) ", leaving aside the outliers", "."
    )
  )
}

# The rows in the colours of their known classes, with rings on those that the
# rule gets wrong.
plot_classifier <- function(fit, view) {
  if (!is.null(view$variables)) {
    return(plot_data(fit, view))
  }
  classes <- fit$model$classes
  names <- as.character(classes$labels)
  scene <- plot_scene(fit)
  plane <- projected_plane(fit, scene, rotate = FALSE)
  plane$density <- t(rowsum(t(plane$density), classes$of))
  judged <- classification(fit)
  known <- judged$known[scene$shown]
  wrong <- which(known != judged$predicted[scene$shown])
  scene$class <- replace(known, is.na(known), length(names) + 1)
  scene$group <- names[known]
  scene$colours <- c(component_colours(length(names)), "grey55")
  scene$symbols <- c(symbols_for(length(names)), 3)
  rings <- marks(
    "point", "error", plane$scores[wrong, 1], plane$scores[wrong, 2],
    shape = 1, size = 1.5 * crowd_size(length(known)),
    colour = faint("black", 0.6), group = scene$group[wrong]
  )
  used <- seq_len(length(names) + anyNA(known))
  new_figure(
    plane_panel(plane, scene, names, error_phrase(judged), rings),
    rbind(
      new_key(
        c(names, "not known")[used], scene$colours[used], scene$symbols[used]
      ),
      new_key("misclassified", "black", 1, size = 1.7)
    ),
    if (length(fit$model$variables) > 2) {
      paste(
        "Shading shows the likeliest class in this plane.",
        "The errors are those of the whole rule."
      )
    }
  )
}
