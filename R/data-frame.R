# A frame is the data as the core wants them: a nested list of vectors and
# matrices with a row for each observation.
#   y           the responses, as doubles; categories are codes from one
#   extra       by response, any further columns that its family reads
#   designs     for each formula, its model matrix `x` and any `offset`
#   covariates  the variables that those were made from
#   aside       by response, values that are known but not modelled
#   lags        see data-lags.R
#   weights, known   if the model has them
#   unit, id    if rows are grouped: see data-units.R
#   row         the row of the input that each came from

frame_size <- function(frame) length(frame$row)

subset_frame <- function(frame, rows) {
  lapply(frame, function(x) {
    if (is.list(x) && !is.object(x)) {
      subset_frame(x, rows)
    } else {
      take_cells(x, rows)
    }
  })
}

frame_weights <- function(frame) frame$weights %||% rep(1, frame_size(frame))

# Results for a frame's rows, in the input's order, with NA for dropped rows.
in_input_order <- function(x, frame, n) {
  if (frame_size(frame) == n && !is.unsorted(frame$row)) {
    return(x)
  }
  at <- match(seq_len(n), frame$row)
  if (is.null(dim(x))) {
    return(x[at])
  }
  x <- x[at, , drop = FALSE]
  rownames(x) <- NULL
  x
}

# Frames with the same parts, one after another.
bind_frames <- function(frames) {
  first <- frames[[1]]
  if (is.list(first) && !is.object(first)) {
    lapply(
      stats::setNames(nm = names(first)),
      function(name) bind_frames(lapply(frames, `[[`, name))
    )
  } else if (length(dim(first)) == 2) {
    rows <- do.call(rbind, frames)
    if (inherits(first, "Surv")) {
      rows <- structure(rows, class = class(first), type = attr(first, "type"))
    }
    rows
  } else {
    join_values(frames)
  }
}

# Whether each row has no response at all; NULL if a column has no gaps.
blank_rows <- function(frame) {
  if (all(vapply(frame$y, anyNA, NA))) {
    Reduce(`&`, lapply(frame$y, is.na))
  }
}

count_observations <- function(frame) {
  blank <- blank_rows(frame)
  if (is.null(frame$weights)) {
    frame_size(frame) - sum(blank)
  } else {
    sum(frame$weights) - sum(frame$weights[blank])
  }
}

drop_rows <- function(frame, drop, why) {
  if (!any(drop)) {
    return(frame)
  }
  if (all(drop | frame_weights(frame) == 0)) {
    fail("empty", "No rows are left after dropping those with ", why, ".")
  }
  tell(
    "dropped", "Dropped ", counted(sum(drop), "row"), " with ", why, " (",
    if (sum(drop) == 1) "row " else "rows ", enumerate(frame$row[drop]), ")."
  )
  subset_frame(frame, !drop)
}

# As `na.action`. Results have `NA` in these rows, as under `na.exclude()`.
dropped_rows <- function(frame, n) {
  if (frame_size(frame) < n) {
    structure(setdiff(seq_len(n), frame$row), class = "exclude")
  }
}

# Takes a response's values in some rows out of the likelihood, but keeps them.
set_aside <- function(frame, name, rows) {
  y <- frame$y[[name]]
  frame$aside[[name]] <- ifelse(
    rows & !is.na(y), y, frame$aside[[name]] %||% NA_real_
  )
  frame$y[[name]] <- replace(y, rows, NA)
  frame
}

# The responses, with any values that were set aside.
whole_responses <- function(frame) {
  for (name in names(frame$aside)) {
    y <- frame$y[[name]]
    frame$y[[name]] <- ifelse(is.na(y), frame$aside[[name]], y)
  }
  frame$y
}
