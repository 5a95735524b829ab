# Products and eigenvectors of matrices that may be large. R's own cannot be
# interrupted, and with its usual BLAS are several times as slow.

# a %*% b, for real matrices.
multiply <- function(a, b) {
  if (as.double(length(a)) * ncol(b) < 1e5) {
    return(a %*% b)
  }
  out <- call_core(core_multiply(a, b))
  if (!is.null(c(rownames(a), colnames(b)))) {
    dimnames(out) <- list(rownames(a), colnames(b))
  }
  out
}

# As crossprod(x).
cross_products <- function(x) multiply(t(x), x)

# As eigen() of a symmetric matrix.
principal_axes <- function(x) {
  if (nrow(x) <= 400) {
    return(eigen(x, symmetric = TRUE))
  }
  axes <- call_core(core_eigensystem(x))
  order <- rev(seq_len(nrow(x)))
  list(values = axes$values[order], vectors = axes$vectors[, order])
}

# A matrix whose cross-product is a covariance matrix, which may be singular. It
# has a row along each axis, unless it is to be `symmetric`.
axes_root <- function(covariance, symmetric = FALSE) {
  axes <- principal_axes(covariance)
  root <- t(axes$vectors) * sqrt(pmax(axes$values, 0))
  if (symmetric) axes$vectors %*% root else root
}
