# Data that are given as their covariance matrix.

# `covmat` is a matrix, or a list as from stats::cov.wt(). Gives the number of
# rows `n`, their `centre`, and a `root` of their covariance with the divisor n.
read_moments <- function(covmat, n_obs) {
  given <- read_covmat(covmat)
  if (!is.null(n_obs) && isTRUE(given$n.obs != n_obs)) {
    fail(
      "argument", "`n_obs` is ", n_obs, ", but `covmat` has ", given$n.obs, "."
    )
  }
  n <- n_obs %||% given$n.obs
  if (is.null(n)) {
    fail("argument", "`covmat` needs `n_obs`, the number of rows behind it.")
  }
  x <- check_covariance_matrix(given[["cov"]])
  centre <- check_numbers(given$center %||% numeric(ncol(x)), "covmat$center")
  if (length(centre) != ncol(x)) {
    refuse_argument("covmat$center", "one number for each column", centre)
  }
  n <- check_count(n, "n_obs", min = ncol(x) + 1)
  list(
    n = n, root = chol(x) * sqrt((n - 1) / n),
    centre = unname(by_names(centre, colnames(x), "`covmat$center`"))
  )
}

# One triangle may be blank.
check_covariance_matrix <- function(x) {
  if (is.data.frame(x)) x <- as.matrix(x)
  if (!is.numeric(x) || !is.matrix(x) || nrow(x) != ncol(x)) {
    refuse_argument("covmat", "a square matrix, or a list with one as `cov`", x)
  }
  if (setequal(rownames(x), colnames(x)) && any(rownames(x) != colnames(x))) {
    fail("names", "`covmat` names its rows and columns in different orders.")
  }
  x[is.na(x)] <- t(x)[is.na(x)]
  if (!all(is.finite(x)) || !isSymmetric(unname(x), 1e-8)) {
    fail("argument", "`covmat` must be symmetric, and have no missing value.")
  }
  if (!is_definite(x)) {
    fail(
      "argument",
      "`covmat` is not positive definite, so no data could have it.",
      hint = paste(
        "Check it for errors, for a redundant column, and for pairwise",
        "deletion."
      )
    )
  }
  colnames(x) <- colnames(x) %||% rownames(x) %||% paste0("V", seq_len(ncol(x)))
  x
}

# One more row than there are columns, with a given mean and the covariance
# root' root.
moment_rows <- function(root, centre) {
  corners <- stats::contr.helmert(nrow(root) + 1)
  x <- corners %*% (root / sqrt(colMeans(corners^2)))
  list2DF(stats::setNames(
    lapply(seq_len(ncol(x)), function(j) unname(x[, j]) + centre[j]),
    colnames(root)
  ))
}

read_covmat <- function(covmat) {
  if (is.list(covmat) && !is.data.frame(covmat)) covmat else list(cov = covmat)
}
