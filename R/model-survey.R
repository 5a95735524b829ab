# Sampling weights. They are scaled to sum to the number of units, and make the
# objective a pseudo-likelihood, whose errors come from the sandwich.

is_survey <- function(model) isTRUE(model$survey)

# The weights of either kind, checked.
read_weights <- function(inputs, n) {
  if (is.null(inputs$sampling_weights)) {
    weights <- check_weights(inputs$weights, n)
    return(
      if (is.null(inputs$covmat)) note_odd_frequencies(weights) else weights
    )
  }
  if (!is.null(inputs$weights)) {
    fail("weights", "Give `weights` or `sampling_weights`, not both.")
  }
  check_weights(inputs$sampling_weights, n, "sampling_weights")
}

note_odd_frequencies <- function(weights) {
  large <- length(weights) >= 100 && min(weights) >= 20
  if (large || any(weights != round(weights %||% 0))) {
    tell(
      "weights", "`weights` are frequencies, so these count as ",
      format_count(round(sum(weights), 1)), " observations. If they are survey",
      " weights, give them as `sampling_weights`."
    )
  }
  weights
}

scale_sampling_weights <- function(frame) {
  weights <- unit_weights(frame)
  frame$weights <- frame$weights * sum(weights > 0) / sum(weights)
  frame
}

count_sampled_rows <- function(frame) {
  frame$weights <- as.double(frame$weights > 0)
  count_observations(frame)
}
