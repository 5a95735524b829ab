# Numerical helpers that know nothing of models.

# A probability this small stands for zero.
tiny <- 1e-16

# log(exp(a) + exp(b) + ...), for a list of vectors.
log_sum <- function(logs) {
  top <- pmax(do.call(pmax, logs), -1e300)
  top + log(Reduce(`+`, lapply(logs, function(x) exp(x - top))))
}

# The weighted sum of p times x, in which 0 times anything is 0.
expectation <- function(p, x, weights) sum((weights * p * x)[weights * p > 0])

wrap_angle <- function(x) x - 2 * pi * round(x / (2 * pi))

symmetric <- function(x) matrix((x + t(x)) / 2, nrow(x))

is_definite <- function(x) !inherits(try(chol(x), silent = TRUE), "try-error")

correlation_matrix <- function(pairs) {
  out <- diag((1 + sqrt(1 + 8 * length(pairs))) / 2) / 2
  out[upper.tri(out)] <- pairs
  out + t(out)
}

# Centres the columns, and with `scale` gives them unit variance.
standardise <- function(x, scale = TRUE) {
  x <- x - rep(colMeans(x, na.rm = TRUE), each = nrow(x))
  x[is.na(x)] <- 0
  spread <- sqrt(colMeans(x^2))
  if (scale) x / rep(spread + (spread == 0), each = nrow(x)) else x
}

# Whether each state can lead to each other one.
reachable <- function(possible) {
  reach <- possible | diag(nrow(possible)) == 1
  for (i in seq_len(nrow(reach))) {
    reach <- reach | outer(reach[, i], reach[i, ], `&`)
  }
  reach
}

all_orders <- function(k) {
  orders <- matrix(1L)
  for (last in seq_len(k)[-1]) {
    before <- rbind(orders, last, deparse.level = 0)
    places <- vapply(
      last:1, function(at) append(seq_len(last - 1), last, at - 1), 1:last
    )
    orders <- matrix(before[c(places), ], last)
  }
  unname(split(orders, col(orders)))
}

# For each row of a cost matrix, a different column, so that the total is least:
# greedily, and then improved by exchanges.
cheapest_assignment <- function(cost) {
  k <- nrow(cost)
  choice <- integer(k)
  open <- cost
  for (i in seq_len(k)) {
    at <- arrayInd(which.min(open), dim(open))
    choice[at[1]] <- at[2]
    open[at[1], ] <- open[, at[2]] <- Inf
  }
  repeat {
    own <- cost[, choice, drop = FALSE]
    saving <- outer(diag(own), diag(own), `+`) - own - t(own)
    if (max(saving) <= 1e-12 * max(abs(cost))) {
      return(choice)
    }
    at <- as.vector(arrayInd(which.max(saving), dim(saving)))
    choice[at] <- choice[rev(at)]
  }
}

# The row and column of each entry above the diagonal of a square, by columns.
upper_pairs <- function(d) {
  before <- seq_len(d) - 1L
  cbind(sequence(before), rep.int(before + 1L, before))
}

row_maxima <- function(x) x[cbind(seq_len(nrow(x)), max.col(x, "first"))]

# Of centred rows `y`, whose columns are measured in units of `scale`.
principal_loadings <- function(y, scale, q) {
  axes <- svd(t(t(y) / scale), 0, q)
  sizes <- c(axes$d, numeric(q))[seq_len(q)] / sqrt(nrow(y))
  0.8 * scale * t(t(axes$v) * pmax(sizes, 1e-3 * sizes[1]))
}

# That of a symmetric matrix which `times` multiplies by, from Lanczos's steps.
top_eigenvalue <- function(times, size, steps = 50) {
  basis <- products <- matrix(0, size, 0)
  x <- golden_offsets(size)
  for (step in seq_len(min(steps, size))) {
    before <- sqrt(sum(x^2))
    for (twice in 1:2) x <- x - basis %*% crossprod(basis, x)
    if (!isTRUE(sqrt(sum(x^2)) > 1e-10 * before)) break
    basis <- cbind(basis, x / sqrt(sum(x^2)))
    x <- times(basis[, step])
    products <- cbind(products, x)
  }
  eigen(crossprod(basis, products), TRUE, only.values = TRUE)$values[1]
}
