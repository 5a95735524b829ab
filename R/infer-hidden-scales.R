# The free energy of factors under a Student t. Their hidden variables are each
# row's scale u, which has a gamma law, and its factors, which are normal given
# u.

#' @export
model_free_energy.factor_model <- function(model, fit, q, theta) {
  parts <- NextMethod()
  if (is.matrix(q) || model$terms[[1]]$family$args$errors != "student") {
    return(parts)
  }
  fits <- lapply(list(check_theta(q, fit, "q"), theta), at_theta, fit = fit)
  prob <- weigh(state_prob(fits[[1]], fit$frame), fit$frame)
  y <- bind_columns(fit$frame$y)
  patterns <- split(seq_len(nrow(y)), row_ids(lapply(fit$frame$y, is.na)))
  for (j in seq_len(model$k)) {
    p <- lapply(fits, function(own) {
      component_values(model, natural_values(own), model$terms[[1]], j)
    })
    for (rows in patterns) {
      own <- lapply(p, scaled_posterior, y[rows, , drop = FALSE])
      entropy <- sum(prob[rows, j] * cross_entropy(own[[1]], own[[1]]))
      parts$entropy <- parts$entropy + entropy
      parts$expected <- parts$expected -
        sum(prob[rows, j] * cross_entropy(own[[1]], own[[2]]))
    }
  }
  parts
}

# For rows with the same gaps: u's `shape` and `rate`, and the factors' `mean`
# and their `precision` when u is one.
scaled_posterior <- function(p, y) {
  seen <- !is.na(y[1, ])
  sd <- sqrt(rep_len(p$uniqueness, ncol(y)))[seen]
  loadings <- loading_matrix(p)[seen, , drop = FALSE] / sd
  z <- (t(y[, seen, drop = FALSE]) - p$mean[seen]) / sd
  precision <- diag(ncol(loadings)) + crossprod(loadings)
  mean <- solve(precision, crossprod(loadings, z))
  distance <- colSums((z - loadings %*% mean)^2) + colSums(mean^2)
  list(
    shape = (p$df + sum(seen)) / 2, rate = (p$df + distance) / 2, mean = mean,
    precision = precision
  )
}

# Minus the expectation, under one such posterior, of another's log-density.
cross_entropy <- function(a, b) {
  u <- a$shape / a$rate
  log_u <- digamma(a$shape) - log(a$rate)
  gap <- a$mean - b$mean
  squares <- u * colSums(gap * b$precision %*% gap) +
    sum(diag(solve(a$precision, b$precision)))
  # The gamma's log-density at u's mean, which is stable for any shape.
  scale <- stats::dgamma(u, b$shape, b$rate, log = TRUE) +
    (b$shape - 1) * (log_u - log(u))
  volume <- c(determinant(b$precision)$modulus)
  (nrow(gap) * (log(2 * pi) - log_u) - volume + squares) / 2 - scale
}
