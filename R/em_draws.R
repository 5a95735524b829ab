# Columns of working parameters, drawn from Laplace's approximation.
working_draws <- function(fit, n) {
  trusted_laplace(fit)
  root <- information_of(fit)$laplace$root
  check_limit(nrow(root) * as.double(n), "cells", "drawn values")
  fit$theta + root %*% matrix(stats::rnorm(ncol(root) * n), ncol(root), n)
}
