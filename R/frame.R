# A frame is the data as the core wants them: a nested list of vectors and
# matrices with a row for each observation.
#   y        the responses, as doubles; categories are codes from one
#   size     binomial sizes, by response
#   designs  for each formula, its model matrix `x` and any `offset`
#   covariates  the variables that those were made from
#   weights, known, sequence, id   if the model has them
#   row      the row of the input that each came from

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

take_cells <- function(x, rows) {
  if (length(dim(x)) == 2) x[rows, , drop = FALSE] else x[rows]
}

frame_weights <- function(frame) frame$weights %||% rep(1, frame_size(frame))

describe <- function(column, weights = NULL) {
  core_describe(column, weights %||% numeric())
}

# Numbers the distinct combinations of some vectors, in order of appearance.
row_ids <- function(columns) {
  ids <- 0
  span <- 1
  for (column in columns) {
    values <- unique(column)
    if (span * length(values) > 2^52) {
      ids <- match(ids, unique(ids)) - 1
      span <- max(ids) + 1
    }
    ids <- ids * length(values) + (match(column, values) - 1)
    span <- span * length(values)
  }
  match(ids, unique(ids))
}

# All that distinguishes one row from another, as a list of vectors.
frame_columns <- function(frame) {
  parts <- frame[c("y", "size", "designs", "known")]
  columns <- list()
  rapply(Filter(Negate(is.null), parts), function(x) {
    columns <<- c(columns, if (is.matrix(x)) asplit(x, 2) else list(x))
    NULL
  })
  lapply(columns, as.vector)
}

# Which rows to fit, and with what weights: those of no weight are left out, and
# with `merge`, repeats become counts. NULL if that changes little.
collapse_rows <- function(frame, merge) {
  weights <- frame$weights
  rows <- if (!is.null(weights) && min(weights) == 0) which(weights > 0)
  if (merge && repeats_often(frame)) {
    used <- if (is.null(rows)) frame else subset_frame(frame, rows)
    ids <- row_ids(frame_columns(used))
    if (max(ids) < 0.9 * length(ids)) {
      return(list(
        rows = (rows %||% seq_along(ids))[!duplicated(ids)],
        weights = as.vector(rowsum(frame_weights(used), ids))
      ))
    }
  }
  if (!is.null(rows)) list(rows = rows, weights = weights[rows])
}

# By the birthday problem, a few rows show whether many of all are repeats.
repeats_often <- function(frame) {
  n <- frame_size(frame)
  rows <- evenly_spaced(n, ceiling(10 * sqrt(n)))
  n < 1e4 || length(rows) - max(
    row_ids(frame_columns(subset_frame(frame, rows)))
  ) > 10
}

collapsed_frame <- function(frame, collapsed) {
  if (is.null(collapsed)) {
    return(frame)
  }
  frame <- subset_frame(frame, collapsed$rows)
  frame$weights <- collapsed$weights
  frame$y <- collapsed$y %||% frame$y
  frame
}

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
    do.call(rbind, frames)
  } else {
    join_values(frames)
  }
}

# At most `most` of the numbers 1 to n.
evenly_spaced <- function(n, most) {
  unique(round(seq(1, n, length.out = min(n, most))))
}

count_observations <- function(frame) {
  blank <- blank_rows(frame)
  if (is.null(frame$weights)) {
    frame_size(frame) - sum(blank)
  } else {
    sum(frame$weights) - sum(frame$weights[blank])
  }
}
