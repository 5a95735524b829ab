#' Scores for the sandwich package
#'
#' With these methods, `sandwich::vcovCL(fit, cluster = )` and its relatives
#' give clustered covariances of the parameters that are neither fixed nor on a
#' boundary. `sandwich::NeweyWest()` works too. `sandwich::vcovOPG()` leaves out
#' the parameters that follow from others, such as the last weight. For survey
#' designs, see [vcov()][vcov.em_fit].
#'
#' @param x A fit.
#' @param ... For `vcovHAC()`, its usual arguments.
#' @return `estfun()` has a row for each row of the data that was fitted: its
#'   weight times the gradient of its log-density, which in a series is given
#'   the earlier rows. So the sandwich package takes weights as sampling
#'   weights, or as repeats within a cluster. For [em_pool()] there is a row for
#'   each source. `bread()` is the number of rows times the Laplace covariance.
#'   Both have every parameter with a standard error, such as all the
#'   probabilities of a set. So the small-sample factors of `vcovPL()`, of
#'   `type = "HC1"` and of `adjust = TRUE` count more parameters than are free,
#'   and are a little too large.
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
  # These invert the scores' cross-products, and have no methods to replace.
  caller <- sys.function(sys.parent())
  if (identical(caller, sandwich::vcovOPG)) {
    natural_scores(fit, independent_rows(root))
  } else if (is_among(
    caller, list(sandwich::bwNeweyWest, sandwich::bwAndrews)
  )) {
    serial_scores(fit, independent_rows(root))
  } else {
    natural_scores(fit, root)
  }
}

#' @rdname em_sandwich
#' @exportS3Method sandwich::bread
bread.em_fit <- function(x, ...) { # nolint: object_name_linter.
  fit <- check_local(open_fit(x), "`bread()`")
  nrow(score_rows(fit)) * tcrossprod(free_root(fit))
}

#' @rdname em_sandwich
#' @exportS3Method sandwich::vcovHAC
vcovHAC.em_fit <- function(x, ...) { # nolint: object_name_linter.
  fit <- check_local(open_fit(x), "`vcovHAC()`")
  root <- free_root(fit)
  own <- independent_rows(root)
  scores <- serial_scores(fit, own)
  plain <- structure(
    list(
      scores = scores, bread = nrow(scores) * tcrossprod(own),
      # What weave() looks at, which for lm() is the score of the intercept.
      residuals = scores[, "(Intercept)"]
    ),
    class = "em_scores"
  )
  rest <- t(qr.solve(t(own), t(root), tol = 1e-14))
  rest %*% sandwich::vcovHAC(plain, ...) %*% t(rest)
}

#' @exportS3Method sandwich::estfun
estfun.em_scores <- function(x, ...) x$scores # nolint: object_name_linter.

#' @exportS3Method sandwich::bread
bread.em_scores <- function(x, ...) x$bread # nolint: object_name_linter.

# A row for each that was fitted, in the input's order; or for each of fewer
# terms, if the model has no others.
score_rows <- function(fit) {
  root <- information_of(fit)$laplace$root
  terms <- model_scores(fit$model, fit, fit$frame, root)
  if (frame_size(terms) < frame_size(fit$frame)) {
    terms$scores
  } else {
    row_totals(terms$scores, terms)
  }
}

# The root of Laplace's covariance, for the parameters that have an error.
free_root <- function(fit) {
  parameters <- fit$model$parameters
  rows <- parameters$listed
  rows <- rows[trusted_laplace(fit)$status[rows] == "free"]
  if (length(rows) == 0) {
    fail("unsupported", "No parameter of this fit has a standard error.")
  }
  root <- natural_at(parameters, fit$theta, information_of(fit)$laplace$root)
  structure(
    root$tangents[rows, , drop = FALSE],
    dimnames = list(parameters$table$name[rows], NULL)
  )
}

independent_rows <- function(root) {
  kept <- independent_columns(t(root / sqrt(rowSums(root^2))), 1e-9)
  root[kept, , drop = FALSE]
}

# Bandwidths pass over the column that is called the intercept. Without one they
# would look for it in the residuals, which may be of another shape.
serial_scores <- function(fit, root) {
  scores <- natural_scores(fit, root)
  at <- c(grep("(Intercept)", colnames(scores), fixed = TRUE), 1)[1]
  colnames(scores)[at] <- "(Intercept)"
  scores
}

# Parameters that sum to one have no unique scores. These give the right
# sandwich.
natural_scores <- function(fit, root) {
  scores <- score_rows(fit)
  size <- sqrt(rowSums(root^2))
  axes <- svd(root / size)
  kept <- axes$d > 1e-10 * axes$d[1]
  inverse <- axes$v[, kept, drop = FALSE] %*%
    (t(axes$u[, kept, drop = FALSE] / size) / axes$d[kept])
  structure(multiply(scores, inverse), dimnames = list(NULL, rownames(root)))
}
