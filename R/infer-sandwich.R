# The sandwich covariance, from the scores of independent units.

is_sandwich <- function(type) {
  check_choice(type, "type", c("laplace", "sandwich")) == "sandwich"
}

free_root <- function(fit) {
  laplace <- trusted_laplace(fit)
  rows <- fit$model$parameters$listed
  rows <- rows[laplace$status[rows] == "free"]
  if (length(rows) == 0) {
    fail("unsupported", "No parameter of this fit has a standard error.")
  }
  structure(
    laplace$root[rows, , drop = FALSE],
    dimnames = list(fit$model$parameters$table$name[rows], NULL)
  )
}

fit_scores <- function(fit) {
  model_scores(fit$model, fit, fit$frame, information_of(fit)$laplace$root)
}

# The scores' cross-products. Whole units are summed first, if there are enough.
score_products <- function(fit, frame, root) {
  terms <- model_scores(fit$model, fit, frame, root)
  if (!is.null(terms$unit) && fit$model$n_units >= max(30, 2 * ncol(root))) {
    scores <- rowsum(terms$scores, terms$unit, reorder = FALSE)
    crossprod(scores * sqrt(unit_weights(terms)))
  } else {
    crossprod(terms$scores * sqrt(frame_weights(terms)))
  }
}

# What turns a root of the Laplace covariance into one of the sandwich.
sandwich_factor <- function(fit) {
  root <- information_of(fit)$laplace$root
  if (ncol(root) == 0) {
    return(diag(0))
  }
  axes <- eigen(sum_over_data(fit, score_products, root), symmetric = TRUE)
  t(t(axes$vectors) * sqrt(pmax(axes$values, 0)))
}

row_errors <- function(fit, rows, sandwich) {
  if (is_wide(fit) && !sandwich) {
    return(wide_errors(fit, rows))
  }
  laplace <- trusted_laplace(fit)
  if (!sandwich) {
    return(laplace$se[rows])
  }
  0 * laplace$se[rows] + sqrt(
    rowSums((laplace$root[rows, , drop = FALSE] %*% sandwich_factor(fit))^2)
  )
}
