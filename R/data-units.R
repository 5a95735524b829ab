# The independent units of a frame: what weights count, the bootstrap resamples,
# batches and shards keep whole, and sandwich scores are summed over.
#
# A unit is a row, unless the frame has `unit`. That numbers groups of rows,
# such as a chain's sequences or a pool's sources. Their rows lie together and
# in order, and `id` has the user's labels for them.

unit_starts <- function(frame) {
  if (is.null(frame$unit)) {
    seq_len(frame_size(frame))
  } else {
    core_run_starts(frame$unit)
  }
}

unit_sizes <- function(frame) {
  diff(c(unit_starts(frame), frame_size(frame) + 1L))
}

# The first row of each window, when every unit is cut into windows of a width.
window_starts <- function(frame, width) {
  starts <- unit_starts(frame)
  sizes <- diff(c(starts, frame_size(frame) + 1L))
  sequence(ceiling(sizes / width), starts, by = width)
}

opens_unit <- function(frame) {
  replace(logical(frame_size(frame)), unit_starts(frame), TRUE)
}

unit_weights <- function(frame) {
  starts <- unit_starts(frame)
  frame$weights[starts] %||% rep(1, length(starts))
}

# With their weights.
count_units <- function(frame) {
  if (is.null(frame$weights)) {
    as.double(length(unit_starts(frame)))
  } else {
    sum(unit_weights(frame))
  }
}

# Makes a unit of the rows with each `id`, or without one of all the rows.
group_units <- function(frame, id, name = "id") {
  if (is.null(id)) {
    frame$unit <- rep.int(1L, frame_size(frame))
    return(frame)
  }
  if (!is_column(id)) {
    refuse_argument("id", "a vector", id)
  }
  check_lengths(list(id = id), frame_size(frame))
  frame$id <- clean_labels(id)
  if (anyNA(frame$id)) {
    fail("sequence", "`id` is missing in row ", which(is.na(frame$id))[1], ".")
  }
  if (is_text(frame$id)) warn_similar_levels(find_levels(frame$id), name)
  codes <- if (is.factor(frame$id)) as.integer(frame$id) else frame$id
  frame$unit <- if (is.integer(codes) && !is.unsorted(codes)) {
    starts <- core_run_starts(codes)
    rep.int(seq_along(starts), diff(c(starts, length(codes) + 1L)))
  } else {
    match(codes, unique(codes))
  }
  if (is.unsorted(frame$unit)) frame <- subset_frame(frame, order(frame$unit))
  frame
}

check_unit_weights <- function(frame) {
  varies <- if (!is.null(frame$weights)) {
    frame$weights != rep(unit_weights(frame), unit_sizes(frame))
  }
  if (any(varies)) {
    fail(
      "weights", "`weights` changes within a sequence or group, in row ",
      frame$row[varies][1], ", but they are frequencies of whole ones."
    )
  }
  frame
}

# The given runs of rows, each as a unit of its own.
take_runs <- function(frame, first, sizes) {
  frame <- subset_frame(frame, sequence(sizes, first))
  if (!is.null(frame$unit)) frame$unit <- rep(seq_along(sizes), sizes)
  frame
}

take_units <- function(frame, units) {
  take_runs(frame, unit_starts(frame)[units], unit_sizes(frame)[units])
}

# Each unit as often as its weight, to the nearest whole number but at least
# once. The copies share the weight, which is then dropped if all are one.
repeat_units <- function(frame) {
  weights <- unit_weights(frame)
  times <- pmax(round(weights), weights > 0)
  frame$weights <- rep(weights / times, unit_sizes(frame))
  frame <- take_units(frame, rep(seq_along(times), times))
  if (all(frame$weights == 1)) frame$weights <- NULL
  frame$id <- frame$unit
  frame$row <- seq_len(frame_size(frame))
  frame
}

# `count` copies of the frame, each with the frequencies of a resample of its
# units. In a `survey` each unit was drawn once, and keeps its weight.
resample_units <- function(frame, survey, count) {
  kept <- if (survey) frame$weights else 1
  weights <- unit_weights(frame)
  if (survey) weights <- as.double(weights > 0)
  total <- round(sum(weights))
  if (sum(weights) < 2 || total > .Machine$integer.max) {
    fail(
      "argument", "There are too ", if (sum(weights) < 2) "few" else "many",
      " ", unit_word(frame), " to resample.",
      hint = "Use `resample = \"parametric\"`."
    )
  }
  counts <- stats::rmultinom(count, total, weights)
  units <- cumsum(opens_unit(frame))
  lapply(seq_len(count), function(i) {
    frame$weights <- kept * as.double(counts[units, i])
    frame
  })
}

# Frames one after another, with their units kept apart. A column that only some
# of them have is filled in.
stack_frames <- function(frames) {
  fillers <- list(weights = 1, known = NA_integer_)
  for (name in intersect(names(fillers), unlist(lapply(frames, names)))) {
    frames <- lapply(frames, function(frame) {
      frame[[name]] <- frame[[name]] %||% rep(
        fillers[[name]], frame_size(frame)
      )
      frame
    })
  }
  frame <- bind_frames(frames)
  if (!is.null(frame$unit)) {
    frame$unit <- cumsum(unlist(lapply(frames, opens_unit)))
  }
  frame
}

# Each row of a matrix, averaged with its neighbours in the same unit.
running_means <- function(x, frame, reach = 3) {
  n <- nrow(x)
  starts <- unit_starts(frame)
  own <- findInterval(seq_len(n), starts)
  from <- pmax(seq_len(n) - reach, starts[own])
  to <- pmin(seq_len(n) + reach, c(starts[-1] - 1, n)[own])
  totals <- apply(rbind(0, x), 2, cumsum)
  (totals[to + 1, , drop = FALSE] - totals[from, , drop = FALSE]) /
    (to - from + 1)
}

unit_word <- function(frame) {
  if (is.null(frame$unit)) "rows" else "sequences or groups"
}
