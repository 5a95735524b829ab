#' Scores for the sandwich package
#'
#' With these methods, `sandwich::vcovCL(fit, cluster = )` and its relatives
#' give clustered covariances of the parameters that are neither fixed nor on a
#' boundary. Give `cluster` as a vector. For a covariance without clusters, see
#' [vcov()][vcov.em_fit].
#'
#' @param x A fit.
#' @param ... Not used.
#' @return `estfun()` has a row for each row of the data that was fitted: its
#'   weight times the gradient of its log-density, which in a chain is given the
#'   earlier rows. So the sandwich package takes weights as sampling weights, or
#'   as repeats within a cluster. For [em_pool()] there is a row for each
#'   source. `bread()` is the number of rows times the Laplace covariance.
#' @examplesIf requireNamespace("sandwich", quietly = TRUE)
#' fit <- em_mixture(uptake ~ log(conc), k = 2, data = CO2)
#' sqrt(diag(sandwich::vcovCL(fit, cluster = CO2$Plant)))
#' @name em_sandwich
NULL

#' @rdname em_sandwich
#' @exportS3Method sandwich::estfun
estfun.em_fit <- function(x, ...) { # nolint: object_name_linter.
  fit <- check_local(open_fit(x), "`estfun()`")
  root <- free_root(fit)
  terms <- fit_scores(fit)
  scores <- take_cells(terms$scores * frame_weights(terms), order(terms$row))
  # Parameters that sum to one have no unique scores. These give the right
  # sandwich.
  size <- sqrt(rowSums(root^2))
  axes <- svd(root / size)
  kept <- axes$d > 1e-10 * axes$d[1]
  inverse <- axes$v[, kept, drop = FALSE] %*%
    (t(axes$u[, kept, drop = FALSE] / size) / axes$d[kept])
  structure(scores %*% inverse, dimnames = list(NULL, rownames(root)))
}

#' @rdname em_sandwich
#' @exportS3Method sandwich::bread
bread.em_fit <- function(x, ...) { # nolint: object_name_linter.
  fit <- check_local(open_fit(x), "`bread()`")
  frame_size(fit_scores(fit)) * tcrossprod(free_root(fit))
}
