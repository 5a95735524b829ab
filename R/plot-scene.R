# What the plots of a fit over its data share.

# The rows to draw (at most 20,000), with their posteriors and the components'
# shares of the data.
plot_scene <- function(fit) {
  frame <- fit$frame
  prob <- state_prob(fit, frame)
  used <- which(frame_weights(frame) > 0)
  shown <- if (is_grouped(frame)) {
    utils::head(used, 2e4)
  } else {
    used[scattered(length(used), 2e4)]
  }
  list(
    frame = subset_frame(frame, shown), class = max.col(prob, "first")[shown],
    shown = shown, shares = weighted_means(prob, frame),
    natural = natural_values(fit),
    colours = state_colours(fit$model)
  )
}
