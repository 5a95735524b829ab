# The fitted model over the data.

# The rows to draw (at most 20,000), with their posteriors and the components'
# shares of the data.
plot_scene <- function(fit) {
  frame <- fit$frame
  weights <- frame_weights(frame)
  prob <- describe_rows(fit, frame)$prob
  used <- which(weights > 0)
  shown <- used[
    unique(round(seq(1, length(used), length.out = min(length(used), 2e4))))
  ]
  list(
    frame = subset_frame(frame, shown), class = max.col(prob, "first")[shown],
    shares = colSums(prob * weights) / sum(weights),
    natural = natural_values(fit),
    colours = component_colours(fit$model$k)
  )
}

plot_data <- function(fit, view) {
  variables <- view$variables %||% utils::head(fit$model$variables, 6)
  scene <- plot_scene(fit)
  d <- length(variables)
  if (d == 1) {
    density_panel(fit, scene, view, variables)
  } else if (d == 2) {
    scatter_panel(fit, scene, view, variables)
  } else {
    with_panels(d^2, shape = c(d, d), mar = c(
      2.8, 2.8, 0.4, 0.4
    ), mgp = c(1.7, 0.5, 0), function(i) {
      pair <- variables[c((i - 1) %% d + 1, (i - 1) %/% d + 1)]
      small <- list(
        style = c(view$style, if (is.null(view$style$las)) list(las = 0))
      )
      if (pair[1] == pair[2]) {
        density_panel(fit, scene, small, pair[1], legend = i == 1)
      } else {
        scatter_panel(fit, scene, small, pair, legend = FALSE)
      }
    })
  }
}

# What the user called a response that has no name of its own.
response_label <- function(fit, variable) {
  label <- deparse1(fit$call$x)
  unnamed <- !fit$model$named && length(fit$model$variables) == 1
  if (unnamed && nchar(label) < 40 && !startsWith(label, "<")) {
    label
  } else {
    variable
  }
}

density_panel <- function(fit, scene, view, variable, legend = TRUE) {
  y <- fit$frame$y[[variable]]
  weights <- frame_weights(fit$frame)[!is.na(y)]
  y <- y[!is.na(y)]
  ends <- range(y[weights > 0])
  bins <- min(80, max(10, ceiling(2.5 * length(y)^(1 / 3))))
  breaks <- pretty(ends, bins)
  grid <- seq(min(breaks), max(breaks), length.out = 400)
  bin <- factor(
    findInterval(y, breaks, rightmost.closed = TRUE), seq_along(breaks[-1])
  )
  heights <- tapply(weights, bin, sum, default = 0) / sum(weights) /
    diff(breaks)
  curves <- vapply(seq_len(fit$model$k), function(component) {
    response <- response_in(fit$model, scene$natural, NULL, variable, component)
    scene$shares[component] * response$family$density(grid, response$p)
  }, grid)
  total <- rowSums(curves)
  panel(
    view, breaks, c(0, heights, min(max(total), 3 * max(heights))),
    xlab = response_label(fit, variable), ylab = "density"
  )
  graphics::rect(
    breaks[-length(breaks)], 0, breaks[-1], heights,
    col = "grey90",
    border = "white"
  )
  graphics::matlines(grid, curves, col = scene$colours, lty = 1, lwd = 2)
  graphics::lines(grid, total, lty = 2)
  if (legend) {
    k <- fit$model$k
    corner_legend(
      grid, total, c(component_labels(fit), "together"),
      col = c(scene$colours, "black"), lty = c(rep(1, k), 2),
      lwd = c(rep(2, k), 1)
    )
  }
}

scatter_panel <- function(fit, scene, view, pair, legend = TRUE) {
  x <- scene$frame$y[[pair[1]]]
  y <- scene$frame$y[[pair[2]]]
  rings <- lapply(seq_len(fit$model$k), function(component) {
    ellipse_rings(fit$model, scene$natural, pair, component)
  })
  outline <- do.call(rbind, rings)
  panel(
    view, c(x, outline[, 1]), c(y, outline[, 2]),
    xlab = pair[1], ylab = pair[2]
  )
  symbols <- rep_len(c(16, 17, 15, 18), fit$model$k)
  graphics::points(
    x, y,
    col = faint(
      scene$colours, if (length(x) > 3000) 0.15 else 0.5
    )[scene$class],
    pch = symbols[scene$class],
    cex = if (legend && length(x) < 3000) 0.9 else 0.6
  )
  for (component in seq_along(rings)) {
    graphics::lines(
      rings[[component]],
      col = scene$colours[component], lwd = 1.5
    )
  }
  if (legend) {
    corner_legend(
      x, y, component_labels(fit),
      col = scene$colours, pch = symbols
    )
  }
}

# The two ellipses of a pair of responses, parted by a row of NA.
ellipse_rings <- function(model, natural, pair, component) {
  table <- model$table
  own <- table$component == component
  pick <- function(rows) natural[rows][match(pair, table$variable[rows])]
  mean <- pick(own & table$block == "mean" & table$scale == "real")
  sd <- pick(own & table$prior_block == "variance")
  cor <- sum(
    natural[
      own & table$block == "cor" & table$variable %in% pair &
        table$detail %in% pair
    ]
  )
  angle <- c(seq(0, 2 * pi, length.out = 100), NA)
  radius <- rep(sqrt(stats::qchisq(c(0.5, 0.95), 2)), each = length(angle))
  cbind(
    mean[1] + sd[1] * radius * cos(angle),
    mean[2] + sd[2] * radius * cos(angle - acos(cor))
  )
}
