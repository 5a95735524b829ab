# The free energy of a state-space model. Its hidden variables are each
# sequence's first states and its shocks, in units of their standard deviations,
# so that the bound also holds where a shock's variance is zero.

#' @export
model_free_energy.state_space_model <- function(model, fit, q, theta) {
  if (is.matrix(q)) {
    fail("unsupported", "For a state-space model, `q` must be parameters.")
  }
  if ("noise" %in% model$form$joined) {
    fail(
      "unsupported", "Correlated noises are states that the responses fix ",
      "exactly, so the model has no finite free energy."
    )
  }
  frame <- fit$frame
  thetas <- list(check_theta(q, fit, "q"), theta)
  parts <- vapply(seq_along(unit_starts(frame)), function(unit) {
    own <- unweighted(take_units(frame, unit))
    forms <- lapply(thetas, path_regression, model, own)
    source <- qr(forms[[1]]$x, LAPACK = TRUE)
    root <- qr.R(source)
    sizes <- sqrt(colSums(forms[[1]]$x^2))[source$pivot]
    if (nrow(root) < ncol(root) || any(abs(diag(root)) <= 1e-12 * sizes)) {
      fail(
        "too_few_rows", "The sequence ", quoted(unit_keys(own)[1]), " has too ",
        "few values to settle its states, so the free energy is not finite."
      )
    }
    x <- forms[[2]]$x
    gaps <- forms[[2]]$y - x %*% qr.coef(source, forms[[1]]$y)
    spread <- backsolve(root, t(x[, source$pivot]), transpose = TRUE)
    c(
      forms[[2]]$constant - (sum(gaps^2) + sum(spread^2)) / 2,
      ncol(x) * (1 + log(2 * pi)) / 2 - sum(log(abs(diag(root))))
    )
  }, numeric(2))
  totals <- parts %*% unit_weights(frame)
  list(expected = totals[1], entropy = totals[2])
}

# For one sequence, the joint log-density of its responses and its hidden
# variables u, as `constant - sum((y - x %*% u)^2) / 2`.
path_regression <- function(theta, model, frame) {
  system <- system_matrices(model, theta, frame)
  diffuse <- model$parameters$system$diffuse > 0
  m <- length(diffuse)
  n <- frame_size(frame)
  neutral <- system_matrices(model, neutral_theta(model$parameters), frame)
  shocked <- which(diag(neutral$shocks) > 0)
  size <- m + (n - 1) * length(shocked)
  check_limit(20 * size * (size + n * length(frame$y)), "cells", "cells")
  carriers <- state_carriers(model$parameters$system, frame)
  shock <- axes_root(system$shocks, TRUE)[, shocked, drop = FALSE]
  states <- matrix(0, m, size)
  states[, seq_len(m)] <- axes_root(system$initial * !diffuse, TRUE) +
    diag(diffuse + 0, m)
  sd <- sqrt(system$noise)
  rows <- vector("list", n)
  for (t in seq_len(n)) {
    if (t > 1) {
      states <- system$transition %*% states
      states[, m + (t - 2) * length(shocked) + seq_along(shocked)] <- shock
    }
    weights <- system$weights[, seq_len(m), drop = FALSE]
    rows[[t]] <- weights %*% (carriers[t, ] * states) / sd
  }
  y <- t(bind_columns(frame$y) - covariate_effects(model, system, frame)) / sd
  seen <- !is.na(y)
  prior <- diag(size)[c(!diffuse, !logical(size - m)), , drop = FALSE]
  x <- rbind(do.call(rbind, rows)[seen, , drop = FALSE], prior)
  list(
    x = x, y = c(y[seen], numeric(nrow(prior))),
    constant = -nrow(x) * log(2 * pi) / 2 - sum(seen * log(sd))
  )
}
