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
  scores <- unit_scores(fit)
  if (!inherits(fit, "em_pool")) {
    scores <- (scores * frame_weights(fit$frame))[
      order(fit$frame$row), ,
      drop = FALSE
    ]
  }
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
  fit <- open_fit(x)
  units <- if (inherits(fit, "em_pool")) {
    nrow(fit$sources)
  } else {
    frame_size(fit$frame)
  }
  units * tcrossprod(free_root(fit))
}

free_root <- function(fit) {
  laplace <- trusted_laplace(fit)
  rows <- listed_rows(fit$model$table)
  rows <- rows[laplace$status[rows] == "free"]
  if (length(rows) == 0) {
    fail("unsupported", "No parameter of this fit has a standard error.")
  }
  structure(
    laplace$root[rows, , drop = FALSE],
    dimnames = list(fit$model$table$name[rows], NULL)
  )
}

# Each row's scores along the columns of the root of the Laplace covariance.
unit_scores <- function(fit, frame = fit$frame,
                        root = information_of(fit)$laplace$root) {
  if (inherits(fit, "em_pool")) {
    sources <- fit$sources
    return(
      cbind(sources$n * (sources$mean - fit$theta) / sources$noise^2) %*% root
    )
  }
  open_composed_fit(fit, "vcov(type = \"sandwich\")")
  check_limit(frame_size(frame) * as.double(ncol(root)), "cells", "scores")
  frame$weights <- NULL
  call_core(
    core_row_scores(
      model_spec(fit$model, frame, fit$control$threads), fit$theta, root
    )
  )
}

# The scores' cross-products. Whole sequences are the units, if there are
# enough.
score_products <- function(fit, frame, root) {
  scores <- unit_scores(fit, frame, root)
  weights <- if (inherits(fit, "em_pool")) 1 else frame_weights(frame)
  if (isTRUE(fit$model$sequences >= max(30, 2 * ncol(root)))) {
    scores <- rowsum(scores, cumsum(opens_sequence(frame)))
    weights <- weights[sequence_starts(frame)]
  }
  crossprod(scores * sqrt(weights))
}

# What turns a root of the Laplace covariance into one of the sandwich.
sandwich_factor <- function(fit) {
  root <- information_of(fit)$laplace$root
  if (ncol(root) == 0) {
    return(diag(0))
  }
  axes <- eigen(sum_over_data(fit, "score_products", root), symmetric = TRUE)
  t(t(axes$vectors) * sqrt(pmax(axes$values, 0)))
}
