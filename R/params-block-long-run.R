# What the core derives from a transition matrix: the stationary law, and then
# the mean dwell times.

# Its states are those of separate chains, of some `sizes`. `source` is the
# name of the part that holds the matrix. With `initial`, the law is also that
# of the first state, and is listed as such.
long_run_block <- function(sizes, source, initial) {
  k <- sum(sizes)
  new_block(
    "long_run_block",
    rep(c(if (initial) "initial" else "stationary", "dwell"), each = k),
    "derived", numeric(2 * k),
    key = rep(c("stationary", "dwell"), each = k), role = "derived",
    component = seq_len(k), copy = rep(1:2, each = k),
    listed = rep(c(initial, FALSE), each = k),
    constant = rep(rep(sizes == 1, sizes), 2),
    about = list(k = k, sizes = sizes, source = source)
  )
}

#' @export
block_transforms.long_run_block <- function(block) {
  list(list(
    type = "long_run", size = block$k, sizes = block$sizes,
    first = block$source_rows[1], to = block$rows[1]
  ))
}

#' @export
block_ends.long_run_block <- function(block) {
  rbind(c(0, 1), c(1, Inf))[rep(1:2, each = block$k), ]
}

#' @export
block_sources.long_run_block <- function(block, rows) {
  block$source_rows
}
