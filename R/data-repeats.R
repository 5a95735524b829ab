# Rows that repeat one another, which can be fitted as one row with a count.

# All that distinguishes one row from another, as a list of vectors.
frame_columns <- function(frame) {
  parts <- frame[c("y", "extra", "designs", "known")]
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
  n < 1e4 ||
    length(rows) - max(row_ids(frame_columns(subset_frame(frame, rows)))) > 10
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

check_distinct_rows <- function(frame, k, needed = k) {
  first <- frame$y[[1]][seq_len(min(frame_size(frame), 10 * k))]
  if (k == 1 || length(unique(first)) >= needed) {
    return(invisible())
  }
  count <- function(rows) max(row_ids(frame_columns(subset_frame(frame, rows))))
  distinct <- count(seq_along(first))
  if (distinct < needed) distinct <- count(seq_len(frame_size(frame)))
  if (distinct < needed) {
    fail(
      "too_few_rows", "`k` is ", k, ", but the data have only ",
      counted(distinct, "distinct row"), ".", hint = "Choose a smaller `k`."
    )
  }
}
