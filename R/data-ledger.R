# The ledger is a frame's account of the rows that the user gave. It has these
# columns in the frame, so that they go wherever the rows do:
#   row        the row of the input; NA for a missed time
#   unit, id   if rows are grouped: see data-units.R
#   time       see data-clock.R
#   weights    see data-weights.R
# and in the frame's element `ledger`:
#   n          the number of rows in the input
#   left       the rows that were left out, as a frame that also says `why`
#   serial     whether units are sequences in time, and not groups
#   survey     whether the weights are sampling weights, and not frequencies
#   scale      what sampling weights were multiplied by
#   clock      what the times mean, and the `frequency` that a series declares
#   stands_for   what the rows stand for, if they are not all the user's own
#
# Verbs read none of this. They go through the functions of this layer.

new_frame <- function(n, ...) list(row = seq_len(n), ledger = list(n = n, ...))

input_size <- function(frame) frame$ledger$n

# The rows as an input of their own, such as a sample or repeats of the user's.
# `place` puts them in its order.
as_new_input <- function(frame, place = seq_len(frame_size(frame))) {
  given <- which(!is.na(frame$row))
  frame$row[given[order(place[given])]] <- seq_along(given)
  frame$ledger$n <- length(given)
  frame$ledger$left <- NULL
  frame
}

# Results for a frame's rows in the input's order, with NA for those left out.
to_input <- function(x, frame) {
  n <- input_size(frame)
  if (frame_size(frame) == n && isFALSE(is.unsorted(frame$row))) {
    return(x)
  }
  x <- take_cells(x, match(seq_len(n), frame$row))
  if (!is.null(dim(x))) rownames(x) <- NULL
  x
}

# From results for the input's rows to a table with a row for each unit, in the
# order in which they first appear. One that was left out whole has NA. `name`
# is that of a vector's column.
to_input_units <- function(x, frame, name) {
  left <- frame$ledger$left
  all <- stack_frames(lapply(list(frame, left), function(own) {
    if (!is.null(own)) ledger_of(own)
  }))
  id <- unique(unit_keys(all)[given_rows(all)])
  rows <- given_rows(frame)
  x <- take_cells(x, frame$row[rows][match(id, unit_keys(frame)[rows])])
  columns <- if (is.null(dim(x))) stats::setNames(list(x), name) else x
  data.frame(id, columns, check.names = FALSE, row.names = NULL)
}

# Each row's number in the input. A missed time goes with the row after it,
# which is in the same sequence.
input_rows <- function(frame) {
  row <- frame$row
  if (!anyNA(row)) {
    return(row)
  }
  given <- !is.na(row)
  row[given][pmin(cumsum(given) + !given, sum(given))]
}

# A user's value for each row of the input, as one for each row of a frame.
from_input <- function(x, frame, name) {
  check_lengths(stats::setNames(list(x), name), input_size(frame))
  take_cells(x, input_rows(frame))
}

# Where the rows that the user gave lie in a frame, in the input's order.
given_rows <- function(frame) order(frame$row, na.last = NA)

# Values for the rows of one frame, as values for those of another that was read
# from the same input. Rows that the first lacks get `otherwise`.
carry_rows <- function(x, from, to, otherwise = NA) {
  x <- take_cells(x, match(to$row, from$row))
  replace(x, is.na(x), otherwise)
}

# For messages, as in "rows 3 and 5".
name_rows <- function(frame, at, most = 6) {
  rows <- sort(frame$row[at])
  if (length(rows) == 0) {
    return(paste("the missed time", format(frame_times(frame)[at][1])))
  }
  paste(if (length(rows) == 1) "row" else "rows", enumerate(rows, most))
}

# The frame without some rows, which the ledger keeps.
leave_out <- function(frame, rows, why) {
  if (!any(rows)) {
    return(frame)
  }
  left <- subset_frame(frame, rows & !is.na(frame$row))
  left[c("ledger", "unit")] <- NULL
  left$why <- rep(why, frame_size(left))
  frame <- subset_frame(frame, !rows)
  if (!is.null(frame$unit)) frame$unit <- unit_index(frame)
  frame$ledger$left <- stack_frames(list(frame$ledger$left, left))
  frame
}

# Likewise, with a message.
drop_rows <- function(frame, rows, why) {
  if (!any(rows)) {
    return(frame)
  }
  if (all(rows | frame_weights(frame) == 0)) {
    fail("empty", "No rows are left after dropping those with ", why, ".")
  }
  tell(
    "dropped", "Dropped ", counted(sum(rows), "row"), " with ", why, " (",
    name_rows(frame, rows), ")."
  )
  leave_out(frame, rows, why)
}

# As `na.action`. Results have `NA` in these rows, as under `na.exclude()`.
dropped_rows <- function(frame) {
  if (!is.null(frame$ledger$left)) {
    structure(sort(frame$ledger$left$row), class = "exclude")
  }
}

# The frame with the rows that were left out, or those left out for one reason,
# back in their units.
restore_rows <- function(frame, why = NULL) {
  left <- frame$ledger$left
  if (!is.null(why)) left <- take_columns(left, left$why == why)
  if (frame_size(left) == 0) {
    return(frame)
  }
  left$why <- NULL
  regroup(stack_frames(list(frame, left)))
}

# The last row of each unit, for new rows to go on from. One that was left out
# whole says how many rows it had, as its `place`.
unit_ends <- function(frame) {
  last <- last_rows(frame)
  last$place <- rep(Inf, frame_size(last))
  left <- frame$ledger$left
  if (!is_serial(frame) || is.null(left$id)) {
    return(last)
  }
  left <- take_columns(left, !left$id %in% last$id)
  left$unit <- match(left$id, left$id)
  left$place <- tabulate(left$unit)[left$unit]
  left <- take_columns(left, !duplicated(left$id, fromLast = TRUE))
  stack_frames(list(last, if (frame_size(left) > 0) left))
}

# The rows of either of two frames from one input, with weights on the first's
# scale. `ratio` is that of the second's scale to it.
unite_rows <- function(first, second) {
  ratio <- weight_scale(second) / weight_scale(first)
  more <- subset_frame(second, !second$row %in% first$row)
  if (frame_size(more) == 0) {
    return(list(frame = first, ratio = ratio))
  }
  if (!is.null(more$weights)) more$weights <- more$weights / ratio
  frame <- stack_frames(lapply(list(first, more), ledger_of))
  left <- frame$ledger$left
  frame$ledger$left <- take_columns(left, !left$row %in% frame$row)
  list(frame = regroup(frame), ratio = ratio)
}

# A frame that has only the ledger.
ledger_of <- function(frame) {
  frame[names(frame) %in% c("row", "unit", "id", "time", "weights", "ledger")]
}

# The frame of one input after another. A new row with an old `id` continues
# that unit.
append_rows <- function(old, new) {
  n <- input_size(old)
  left <- new$ledger$left
  if (!is.null(left)) left$row <- left$row + n
  new$row <- new$row + n
  if (!identical(new$ledger$clock, old$ledger$clock)) new$time <- NULL
  if (!is.null(old$unit)) old$id <- unit_keys(old)
  frame <- regroup(stack_frames(list(old, new)))
  frame$ledger$n <- n + input_size(new)
  if (!is.null(left)) {
    frame$ledger$left <- stack_frames(list(old$ledger$left, left))
  }
  continue_times(frame)
}

# For labels that now have other numbers.
recode_labels <- function(frame, order) {
  frame$known <- match(frame$known, order)
  if (!is.null(frame$ledger$left$known)) {
    frame$ledger$left$known <- match(frame$ledger$left$known, order)
  }
  frame
}

# A sample that stands for some `data`.
as_stand_in <- function(frame, data) {
  frame[c("id", "time")] <- NULL
  frame <- as_new_input(frame)
  frame$ledger$stands_for <- data
  frame
}

# Whether a frame has the user's rows, and does not only stand for them.
holds_rows <- function(frame) {
  !is.null(frame) && is.null(frame$ledger$stands_for)
}

check_holds_rows <- function(frame, what) {
  if (!is.null(frame$ledger$stands_for)) {
    fail(
      "unsupported", "A fit to ", frame$ledger$stands_for,
      " has no rows in it, and ", what, " needs them."
    )
  }
}

# Frames one after another, with their units kept apart and the first's ledger.
stack_frames <- function(frames) {
  frames <- Filter(Negate(is.null), frames)
  weighted <- !all(vapply(frames, function(own) is.null(own$weights), NA))
  columns <- lapply(frames, function(frame) {
    if (weighted) frame$weights <- frame_weights(frame)
    frame[names(frame) != "ledger"]
  })
  frame <- bind_tables(columns, vapply(frames, frame_size, 0L))
  if (!is.null(frame$unit)) {
    frame$unit <- cumsum(unlist(lapply(frames, opens_unit)))
  }
  frame$ledger <- frames[[1]]$ledger
  frame
}

# Stops unless a value for each row of a frame is the same throughout each unit.
# Missing values do not count.
check_within_units <- function(frame, values, name, cause, why = NULL) {
  seen <- stats::complete.cases(values)
  frame <- subset_frame(ledger_of(frame), seen)
  at <- if (any(seen)) first_change(take_cells(values, seen), frame) else NA
  if (!is.na(at)) {
    fail(
      cause, name, " changes within a group, in ", name_rows(frame, at),
      ", but ", why %||% "all of a group's rows have one component", "."
    )
  }
}

check_unit_weights <- function(frame) {
  weighted <- !is.null(frame$weights) && has_units(frame)
  at <- if (weighted) first_change(frame$weights, frame) else NA
  if (!is.na(at)) {
    fail(
      "weights", "`weights` changes within a sequence or group, in ",
      name_rows(frame, at), ", but they are frequencies of whole ones."
    )
  }
  frame
}

# For each row of a frame, its place in another frame `from` of the same input.
same_rows <- function(frame, from) {
  if (identical(frame$row, from$row)) {
    seq_len(frame_size(frame))
  } else {
    match(frame$row, from$row)
  }
}
