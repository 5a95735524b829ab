# Samples, repeats and folds of a frame's units.

# About `size` rows, to try starts on: stretches of sequences, or whole groups
# and at `least` that many, or rows. Some with known labels are among them,
# since those settle the numbering.
sample_rows <- function(frame, size, least) {
  if (is_serial(frame)) {
    return(sample_windows(frame, size))
  }
  known <- which(!is.na(at_cases(frame$known, frame)))
  n <- count_cases(frame)
  if (is_grouped(frame)) {
    count <- min(n, max(ceiling(size / mean(unit_sizes(frame))), least))
    known <- utils::head(known, count %/% 8)
    return(take_units(frame, sort(union(known, sample.int(n, count)))))
  }
  known <- known[sample.int(length(known), min(length(known), size %/% 8))]
  drawn <- sample.int(n, size, useHash = size < n / 2)
  subset_frame(frame, sort(union(known, drawn)))
}

# Stretches of the sequences, of about `size` rows in all.
sample_windows <- function(frame, size, window = 250) {
  first <- window_starts(frame, window)
  sizes <- diff(c(first, frame_size(frame) + 1))
  shuffled <- sample.int(length(first))
  if (!is.null(frame$known)) {
    informed <- findInterval(which(!is.na(frame$known)), first)
    shuffled <- unique(
      c(utils::head(intersect(shuffled, informed), 4), shuffled)
    )
  }
  chosen <- sort(shuffled[cumsum(sizes[shuffled]) - sizes[shuffled] < size])
  take_runs(frame, first[chosen], sizes[chosen])
}

# Exactly `size` rows like a frame's, to draw new responses for: one sequence,
# or units drawn with replacement.
fresh_rows <- function(frame, size) {
  if (is_serial(frame)) {
    if (!is.null(frame$designs)) {
      fail(
        "argument",
        "A series with covariates cannot be simulated at another `n`."
      )
    }
    frame[c("id", "time")] <- NULL
    frame <- subset_frame(frame, rep_len(which(!is.na(frame$row)), size))
    frame <- number_units(frame)
  } else if (is_grouped(frame)) {
    sizes <- unit_sizes(frame)
    drawn <- sample.int(
      length(sizes), ceiling(size / min(sizes)), TRUE, unit_weights(frame)
    )
    drawn <- drawn[cumsum(sizes[drawn]) - sizes[drawn] < size]
    frame <- subset_frame(take_units(frame, drawn), seq_len(size))
    frame$id <- frame$unit
  } else {
    frame <- subset_frame(
      frame, sample.int(frame_size(frame), size, TRUE, frame$weights)
    )
  }
  as_new_input(unweighted(frame))
}

# Each unit as often as its frequency, to the nearest whole number but at least
# once. The copies share the weight, and in the input's order they follow the
# unit's last row.
repeat_units <- function(frame) {
  if (is.null(frame$weights) || is_survey(frame)) {
    return(frame)
  }
  weights <- unit_weights(frame)
  if (all(weights == 1)) {
    return(unweighted(frame))
  }
  check_limit(4 * sum(frame$weights), "cells", "repeated values")
  times <- pmax(round(weights), weights > 0)
  units <- rep(seq_along(times), times)
  rows <- input_rows(frame)
  ends <- rows[order(unit_index(frame), rows)][cumsum(unit_sizes(frame))]
  frame <- take_units(reweighted(frame, weights / times), units)
  place <- ifelse(
    over_units(duplicated(units), frame), over_units(ends[units], frame) + 0.5,
    frame$row
  )
  if (all(frame$weights == 1)) frame <- unweighted(frame)
  frame$id <- frame$unit
  as_new_input(frame, place)
}

# `count` copies of the frame, each with the frequencies of a resample of its
# units. In a survey each unit was drawn once, and keeps its weight.
resample_units <- function(frame, count) {
  kept <- if (is_survey(frame)) unit_weights(frame) else 1
  weights <- unit_weights(as_observed(frame))
  total <- round(sum(weights))
  if (sum(weights) < 2 || total > .Machine$integer.max) {
    fail(
      "argument", "There are too ", if (sum(weights) < 2) "few" else "many",
      " ", unit_word(frame), " to resample.",
      hint = "Use `resample = \"parametric\"`."
    )
  }
  counts <- stats::rmultinom(count, total, weights)
  lapply(seq_len(count), function(i) reweighted(frame, kept * counts[, i]))
}

# The rows of a frame that a resample of the same input has, with its weights.
resampled_like <- function(frame, resample, ratio = 1) {
  frame$weights <- ratio * carry_rows(resample$weights, resample, frame, 0)
  counted_rows(frame)
}

# A row for each unit, with the weight that each fold takes of it. Whole
# frequencies are dealt out one by one, and each stratum evenly.
deal_folds <- function(frame, folds, strata = NULL) {
  weights <- unit_weights(frame)
  counts <- if (!is_survey(frame) && all(weights == round(weights))) {
    weights
  } else {
    weights > 0
  }
  if (sum(counts) < folds) {
    fail(
      "argument", "`folds` is ", folds, ", but there are only ", sum(counts),
      " to hold out."
    )
  }
  check_limit(
    length(weights) * as.double(folds), "cells", "cells for the folds"
  )
  turn <- order(strata %||% numeric(length(counts)), sample.int(length(counts)))
  ends <- replace(counts, turn, cumsum(counts[turn]))
  taken <- function(n) {
    outer(n, seq_len(folds), function(n, f) (n - f) %/% folds)
  }
  (taken(ends) - taken(ends - counts)) * weights / pmax(counts, 1)
}

# The same from the user's fold for each row; NULL if they split a unit.
given_folds <- function(frame, folds) {
  fold <- row_ids(list(from_input(folds, frame, "folds")))
  if (is.na(first_change(fold, frame))) {
    outer(fold[unit_starts(frame)], seq_len(max(fold)), `==`) *
      unit_weights(frame)
  }
}

# Copies of a frame, as one input in which they follow one another.
join_copies <- function(frames) {
  n <- input_size(frames[[1]])
  frame <- stack_frames(Map(function(own, before) {
    replace(own, "row", list(own$row + before))
  }, frames, n * (seq_along(frames) - 1L)))
  as_new_input(frame, frame$row)
}
