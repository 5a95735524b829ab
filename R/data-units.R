# The independent units of a frame: what weights count, the bootstrap resamples,
# batches and shards keep whole, and sandwich scores are summed over.
#
# A unit is a row, unless the frame has `unit`. That numbers groups of rows,
# such as a chain's sequences or a pool's sources. Their rows lie together and
# in order, and `id` has the user's labels for them.
#
# A *case* is what has one hidden state: a whole group, or else a row.

has_units <- function(frame) !is.null(frame$unit)

is_grouped <- function(frame) has_units(frame) && !is_serial(frame)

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

# Each row's unit, counted from one.
unit_index <- function(frame) cumsum(opens_unit(frame))

# Each row's place within its unit.
unit_places <- function(frame) sequence(unit_sizes(frame))

# The user's label for each row's unit; or NULL.
unit_labels <- function(frame) frame$id

# For each row, what tells its unit from all others of the same input.
unit_keys <- function(frame) {
  frame$id %||% if (is_serial(frame)) rep(1L, frame_size(frame)) else frame$row
}

# The first row of each unit, and the last.
first_rows <- function(frame) {
  if (has_units(frame)) subset_frame(frame, unit_starts(frame)) else frame
}

last_rows <- function(frame) subset_frame(frame, cumsum(unit_sizes(frame)))

# From a value for each row to one for each unit, and back.
unit_sums <- function(x, frame) {
  if (!has_units(frame)) {
    return(x)
  }
  sums <- rowsum(x, unit_index(frame))
  if (is.null(dim(x))) as.vector(sums) else `rownames<-`(sums, NULL)
}

unit_means <- function(x, frame) unit_sums(x, frame) / unit_sizes(frame)

over_units <- function(x, frame) {
  if (has_units(frame)) take_cells(x, unit_index(frame)) else x
}

# From a value for each row to one for each case.
at_cases <- function(x, frame) {
  if (is_grouped(frame)) take_cells(x, unit_starts(frame)) else x
}

count_cases <- function(frame) {
  if (is_grouped(frame)) length(unit_starts(frame)) else frame_size(frame)
}

# The frame with each of a group's rows by itself.
ungroup <- function(frame) {
  if (is_grouped(frame)) frame$unit <- seq_len(frame_size(frame))
  frame
}

read_ids <- function(id, n, name = "id") {
  if (!is_column(id)) {
    refuse_argument("id", "a vector", id)
  }
  check_lengths(list(id = id), n)
  id <- clean_labels(id)
  if (anyNA(id)) {
    fail("sequence", "`id` is missing in row ", which(is.na(id))[1], ".")
  }
  if (is_text(id)) warn_similar_levels(find_levels(id), name)
  id
}

# Numbers the units as they first appear, and leaves the rows where they are.
number_units <- function(frame) {
  codes <- unit_keys(frame)
  if (is.factor(codes)) codes <- as.integer(codes)
  frame$unit <- if (is.null(frame$id)) {
    if (is_serial(frame)) codes else seq_along(codes)
  } else if (is.integer(codes) && !is.unsorted(codes)) {
    starts <- core_run_starts(codes)
    rep.int(seq_along(starts), diff(c(starts, length(codes) + 1L)))
  } else {
    match(codes, unique(codes))
  }
  frame
}

# `last` has the last rows of any earlier units. Ids that are merely `numbered`
# continue none of those.
with_units <- function(frame, id, last, numbered) {
  frame$id <- id
  frame <- number_units(frame)
  if (!is.null(last) && (is.null(id) || numbered)) {
    frame$id <- unused_labels(last, max(frame$unit))[frame$unit]
  } else if (!is.null(last) && is_text(id) != is_text(last$id)) {
    old <- level_text(unit_keys(last))
    at <- match_levels(id, old)
    frame$id <- ifelse(is.na(at), level_text(id), old[at])
  }
  frame
}

# The order that brings each unit's rows together, and into the order of time.
unit_order <- function(frame) {
  if (!is.unsorted(frame$unit) && isFALSE(is.unsorted(frame$time))) {
    return(seq_along(frame$unit))
  }
  if (is.null(frame$time)) order(frame$unit) else order(frame$unit, frame$time)
}

in_unit_order <- function(frame) {
  turn <- unit_order(frame)
  if (is.unsorted(turn)) subset_frame(frame, turn) else frame
}

# After rows have been added at the end, which may belong to earlier units.
regroup <- function(frame) {
  if (!has_units(frame)) {
    return(frame)
  }
  frame <- number_units(frame)
  subset_frame(frame, order(frame$unit))
}

# For each row, that of the `last` rows of other units which its own continues,
# or NA.
continued_units <- function(frame, last) {
  if (is.null(last)) {
    return(rep(NA_integer_, frame_size(frame)))
  }
  match(unit_keys(frame), unit_keys(last))
}

# How many rows of its unit came before a frame, for each of its rows.
rows_before <- function(frame, last) {
  places <- last$place[continued_units(frame, last)] %||% 0
  replace(places, is.na(places), 0)
}

# Labels for n units that are none of a frame's.
unused_labels <- function(frame, n) {
  used <- unit_keys(frame)
  if (is.numeric(used)) {
    return(max(used) + seq_len(n))
  }
  used <- unique(as.character(used))
  utils::tail(make.unique(c(used, as.character(length(used) + seq_len(n)))), n)
}

# The first row whose value is not that of the first row of its unit, or NA.
first_change <- function(values, frame) {
  first <- over_units(take_cells(values, unit_starts(frame)), frame)
  which(rowSums(cbind(values != first)) > 0)[1]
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
  if (!has_units(frame)) "rows" else "sequences or groups"
}

# For each column, how many values repeat the first of their group; or NA if any
# differs from it.
repeats_in_groups <- function(columns, id) {
  vapply(columns, function(x) {
    seen <- which(!is.na(x))
    first <- seen[match(id[seen], id[seen])]
    if (isTRUE(all(x[first] == x[seen]))) sum(first != seen) else NA_real_
  }, 0)
}

is_serial <- function(frame) isTRUE(frame$ledger$serial)
