# What the plots of a fit over its data share.

# The rows to draw (at most 20,000), with their posteriors and the components'
# shares of the data.
plot_scene <- function(fit) {
  frame <- fit$frame
  prob <- state_prob(fit, frame)
  used <- which(frame_weights(frame) > 0)
  shown <- if (is_grouped(frame)) {
    units <- length(unit_starts(frame))
    chosen <- scattered(units, max(1, floor(units * 2e4 / length(used))))
    used[unit_index(frame)[used] %in% chosen]
  } else {
    used[scattered(length(used), 2e4)]
  }
  class <- max.col(prob, "first")[shown]
  list(
    frame = subset_frame(frame, shown), class = class,
    group = state_names(fit$model)[class], shown = shown,
    shares = weighted_means(prob, frame), natural = natural_values(fit),
    colours = state_colours(fit$model), symbols = state_symbols(fit$model),
    note = cut_note(length(shown), length(used), "rows")
  )
}

# The scene's rows, which are fainter and smaller where there are many.
row_marks <- function(scene, x, y, shape = scene$symbols[scene$class],
                      size = 0.9, alpha = 0.6) {
  crowd <- max(1, length(y) / 500)
  marks(
    "point", "data", x, y,
    colour = faint(scene$colours, max(0.12, alpha / sqrt(crowd)))[scene$class],
    shape = shape, size = size * crowd_size(length(y)), group = scene$group
  )
}

crowd_size <- function(n) max(0.6, max(1, n / 500)^-0.2)

gap_note <- function(...) {
  lacking <- sum(!stats::complete.cases(...))
  if (lacking > 0) "Rows with a missing value on an axis are not drawn."
}

# Points on a coarse grid, such as ratings, would hide one another.
spread_ties <- function(x, y) {
  steps <- lapply(list(x, y), function(own) diff(sort(unique(own))))
  if (!all(lengths(steps) %in% 1:11) ||
    length(x) < 4 * prod(lengths(steps) + 1)) {
    return(list(x = x, y = y))
  }
  moves <- seeded(1, matrix(stats::runif(2 * length(x), -0.35, 0.35), ncol = 2))
  list(
    x = x + min(steps[[1]]) * moves[, 1], y = y + min(steps[[2]]) * moves[, 2],
    note = "Tied points are jittered."
  )
}

# The two ellipses of a pair of responses, each of 100 points.
ellipse_rings <- function(model, natural, pair, component) {
  shape_of <- function(variables) {
    term <- term_of(model, variables[1])
    term$family$ellipse(
      component_values(model, natural, term, component),
      match(variables, term$variables)
    )
  }
  shape <- if (pair[2] %in% term_of(model, pair[1])$variables) {
    shape_of(pair)
  } else {
    both <- Map(c, shape_of(pair[c(1, 1)]), shape_of(pair[c(2, 2)]))
    list(
      mean = both$mean[2:3], sd = both$sd[2:3], cor = diag(2), df = min(both$df)
    )
  }
  angle <- seq(0, 2 * pi, length.out = 100)
  radius <- sqrt(2 * stats::qf(c(0.5, 0.95), 2, shape$df))
  radius <- rep(radius, each = length(angle))
  cbind(
    shape$mean[1] + shape$sd[1] * radius * cos(angle),
    shape$mean[2] + shape$sd[2] * radius * cos(angle - acos(shape$cor[1, 2]))
  )
}
