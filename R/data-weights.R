# The weights of a frame's units. Frequencies stand for repeats. Sampling
# weights are scaled to sum to the number of units, and make the objective a
# pseudo-likelihood, whose errors come from the sandwich.

is_survey <- function(frame) isTRUE(frame$ledger$survey)

frame_weights <- function(frame) frame$weights %||% rep(1, frame_size(frame))

unit_weights <- function(frame) {
  starts <- unit_starts(frame)
  frame$weights[starts] %||% rep(1, length(starts))
}

case_weights <- function(frame) at_cases(frame_weights(frame), frame)

unweighted <- function(frame) {
  frame$weights <- NULL
  frame
}

# With a new weight for each unit.
reweighted <- function(frame, weights) {
  frame$weights <- over_units(as.double(weights), frame)
  frame
}

# A unit that was sampled is one observation, whatever it stands for.
as_observed <- function(frame) {
  if (is_survey(frame)) frame$weights <- as.double(frame$weights > 0)
  frame
}

# Without the rows of no weight.
counted_rows <- function(frame) {
  if (is.null(frame$weights)) frame else subset_frame(frame, frame$weights > 0)
}

# Values for each row, times its weight; and the sums and means of those.
weigh <- function(x, frame) {
  if (is.null(frame$weights)) x else x * frame$weights
}

weighted_sums <- function(x, frame) {
  if (is.null(dim(x))) sum(weigh(x, frame)) else colSums(weigh(x, frame))
}

weighted_means <- function(x, frame) {
  weighted_sums(x, frame) / sum(frame_weights(frame))
}

count_units <- function(frame) {
  if (is.null(frame$weights)) {
    as.double(length(unit_starts(frame)))
  } else {
    sum(unit_weights(frame))
  }
}

# The rows that have a response.
count_observations <- function(frame) {
  blank <- blank_rows(frame)
  weights <- as_observed(frame)$weights
  if (is.null(weights)) {
    frame_size(frame) - sum(blank)
  } else {
    sum(weights) - sum(weights[blank])
  }
}

# What sampling weights were multiplied by.
weight_scale <- function(frame) frame$ledger$scale %||% 1

scale_weights <- function(frame) {
  if (is_survey(frame)) {
    weights <- unit_weights(frame)
    frame$ledger$scale <- sum(weights > 0) / sum(weights)
    frame$weights <- frame$weights * sum(weights > 0) / sum(weights)
  }
  frame
}

check_weights <- function(weights, n, name = "weights") {
  if (is.null(weights)) {
    return(NULL)
  }
  if (!is.table(weights)) check_class(weights, name)
  weights <- if (is_column(weights)) plain_column(weights) else weights
  if (!is.numeric(weights)) {
    refuse_argument(name, "numbers", weights)
  }
  check_lengths(stats::setNames(list(weights), name), n)
  bad <- which(!is.finite(weights) | weights < 0)
  if (length(bad) > 0) {
    fail(
      "weights", code(name), " has ", weights[bad[1]], " in row ", bad[1],
      ", but weights must be finite and not negative."
    )
  }
  if (max(weights) == 0) {
    fail("weights", "All ", code(name), " are zero.")
  }
  as.double(weights)
}

# A weight for each sequence, as one for each row.
spread_weights <- function(weights, id) {
  if (!is_column(weights) || !is_column(id) || length(weights) >= length(id)) {
    return(weights)
  }
  id <- clean_labels(id)
  labels <- unique(id)
  if (length(weights) != length(labels)) {
    return(weights)
  }
  by_names(weights, as.character(labels), "`weights`")[match(id, labels)]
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

# As case_weights(), but a gap in a sequence is nothing to classify.
classified_weights <- function(frame) {
  if (!is_serial(frame)) {
    return(case_weights(frame))
  }
  frame_weights(frame) * Reduce(`|`, lapply(frame$y, Negate(is.na)))
}
