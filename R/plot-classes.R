# How well the components are told apart.

# For each row of a scene: the probability that its most probable class is
# wrong.
scene_doubt <- function(fit, scene) {
  prob <- predict_rows(fit, fit$frame, "prob")
  prob <- prob[scene$shown, , drop = FALSE]
  1 - prob[cbind(seq_len(nrow(prob)), max.col(prob, "first"))]
}

plot_uncertainty <- function(fit, view) {
  scene <- plot_scene(fit)
  doubt <- scene_doubt(fit, scene)
  axes <- uncertainty_axes(fit, scene, view, doubt)
  panel(
    view, axes[[1]], axes[[2]], xlab = names(axes)[1], ylab = names(axes)[2]
  )
  size <- function(doubt) 0.6 + 2.4 * sqrt(doubt)
  graphics::points(
    axes[[1]], axes[[2]],
    pch = 16, cex = size(doubt), col = faint(scene$colours, 0.6)[scene$class]
  )
  corner_legend(
    axes[[1]], axes[[2]],
    c(component_labels(fit), paste("uncertainty", c(0.1, 0.5))),
    col = c(scene$colours, "grey40", "grey40"), pch = 16,
    pt.cex = c(rep(1, length(scene$colours)), size(c(0.1, 0.5)))
  )
}

uncertainty_axes <- function(fit, scene, view, doubt) {
  model <- fit$model
  numeric <- setdiff(
    view$variables %||% model$variables, categorical_variables(model)
  )
  if (is.null(view$variables) && length(projected_variables(model)) > 2) {
    found <- find_directions(fit, 0.5)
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
  sprintf("direction %d (%.0f%%)", 1:2, 100 * proportions(found$values)[1:2])
}

plot_projection <- function(fit, view) {
  scene <- plot_scene(fit)
  found <- find_directions(fit, 0.5)
  found$directions <- found$directions[, 1:2]
  scores <- project_rows(found, completed_rows(fit, scene$frame))
  labels <- direction_labels(found)
  panel(view, scores[, 1], scores[, 2], xlab = labels[1], ylab = labels[2])
  grid <- panel_grid(200)
  logs <- vapply(seq_along(found$parts), function(j) {
    scatter <- crossprod(
      found$directions, found$parts[[j]]$scatter %*% found$directions
    )
    centre <- project_rows(found, rbind(found$parts[[j]]$mean))
    log(found$shares[j]) - (log(det(scatter)) +
      stats::mahalanobis(grid$points, centre, scatter, tol = 0)) / 2
  }, grid$points[, 1])
  k <- fit$model$k
  graphics::image(
    grid$x, grid$y, matrix(max.col(logs, "first"), length(grid$x)),
    col = paled(scene$colours[seq_len(k)], 0.12), zlim = c(1, k), add = TRUE
  )
  symbols <- state_symbols(fit$model)
  graphics::points(
    scores, col = faint(scene$colours, 0.8)[scene$class],
    pch = symbols[scene$class], cex = 0.9
  )
  top_legend(component_labels(fit), col = scene$colours, pch = symbols)
}
