# Derivatives of functions written in R, along the columns of `directions`. Each
# direction is of the size over which the function is expected to be smooth.

central_slopes <- function(f, x, directions, size, step = 1e-4) {
  directions[is.na(directions)] <- 0
  slopes <- vapply(seq_len(ncol(directions)), function(j) {
    move <- step * directions[, j]
    as.vector(f(x + move) - f(x - move)) / (2 * step)
  }, numeric(size))
  matrix(slopes, size)
}
