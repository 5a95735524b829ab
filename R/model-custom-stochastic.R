# Monte Carlo EM. The gradient from a simulated E-step is unbiased, so its
# average both corrects the averaged iterates and measures the error that is
# left.

run_stochastic <- function(model, control) {
  burnt <- average_iterates(model, control$max_iter)
  theta <- burnt$theta
  model$step <- smooth_steps(model, theta)
  used <- nrow(burnt$path)
  draws <- 100
  information <- simulated_information(model, theta)
  error <- NA
  converged <- FALSE
  while (!converged && used + draws <= control$max_iter &&
    is_definite(information$observed)) {
    gradients <- simulated_gradients(
      model, theta, sample.int(.Machine$integer.max, draws)
    )
    used <- used + draws
    covariance <- solve(information$observed)
    moves <- covariance %*% gradients
    se <- sqrt(diag(covariance))
    error <- max(apply(moves, 1, stats::sd) / se) / sqrt(draws)
    distance <- max(abs(rowMeans(moves)) / se)
    theta <- theta + rowMeans(moves) / max(1, distance)
    target <- max(control$tol, 0.02)
    converged <- error < target && distance < 0.3
    draws <- min(
      ceiling(draws * max(1, 1.2 * (error / target)^2)),
      max(control$max_iter - used, 100)
    )
  }
  model$simulated <- c(
    simulated_information(model, theta, 0.005),
    list(theta = theta, error = error, settled = converged)
  )
  steps <- user_steps(model)
  path <- asplit(rbind(burnt$path, theta), 1)
  trace <- if (is.null(steps$log_lik)) {
    rep(NA_real_, length(path))
  } else {
    vapply(path, function(at) steps$log_lik(as.vector(at)), 0)
  }
  run <- list(
    theta = theta, objective = trace[length(trace)],
    log_lik = trace[length(trace)],
    outcome = if (converged) "converged" else "step limit",
    trace = unname(trace), passes = used
  )
  list(
    best = run, traces = list(run$trace), chosen = 1L, sampled = FALSE,
    model = model,
    starts = data.frame(
      start = 1L, objective = run$objective, steps = length(trace) - 1L,
      passes = used, outcome = run$outcome, best = TRUE
    )
  )
}

# Runs of growing length, until the last shows no drift beyond its own noise.
average_iterates <- function(model, most) {
  steps <- user_steps(model)
  path <- rbind(model$theta)
  size <- 20
  repeat {
    for (i in seq_len(min(size, most + 1 - nrow(path)))) {
      path <- rbind(path, steps$maximise(steps$expect(path[nrow(path), ])))
      if (anyNA(path[nrow(path), ])) {
        fail(
          "user_function", "Step ", nrow(path) - 1,
          " gave a missing value, or one outside the bounds."
        )
      }
    }
    last <- utils::tail(path, size)
    late <- seq_len(nrow(last)) > nrow(last) / 2
    theta <- unname(colMeans(last[late, , drop = FALSE]))
    drift <- abs(theta - colMeans(last[!late, , drop = FALSE]))
    if (nrow(path) > most / 2 ||
      all(
        drift <= apply(last[late, , drop = FALSE], 2, stats::sd) + 0.05 *
          model$step
      )) {
      return(list(theta = theta, path = path))
    }
    size <- ceiling(1.5 * size)
  }
}

# A column for each seed.
simulated_gradients <- function(model, theta, seeds, from = theta) {
  gradient <- gradient_sources(model)[[1]]
  matrix(
    vapply(seeds, function(seed) seeded(seed, gradient(theta, from)), theta),
    length(theta)
  )
}

# Differences with common random numbers, over more seeds until the diagonal has
# the relative error `precision`.
simulated_information <- function(model, theta, precision = 0.05) {
  if (identical(theta, model$simulated$theta)) {
    return(model$simulated)
  }
  size <- length(theta)
  difference <- function(seeds, moving) {
    derivatives <- central_derivatives(function(at) {
      simulated_gradients(model, at, seeds, if (moving) at else theta)
    }, theta, diag(model$step, size), 0.5)
    array(-t(derivatives) / model$step, c(size, size, length(seeds)))
  }
  seeds <- 1:25
  observed <- difference(seeds, TRUE)
  diagonals <- matrix(
    apply(observed, 3, function(x) diag(matrix(x, size))), size
  )
  needed <- max(
    apply(diagonals, 1, stats::var) / (precision * rowMeans(diagonals))^2,
    na.rm = TRUE, 0
  )
  if (needed > 25) {
    seeds <- seq_len(min(ceiling(needed), 2000))
    observed <- difference(seeds, TRUE)
  }
  complete <- difference(utils::head(seeds, 200), FALSE)
  if (is.null(c(model$user$gradient, model$user$q))) complete <- observed
  list(
    complete = symmetric(rowMeans(complete, dims = 2)),
    observed = symmetric(rowMeans(observed, dims = 2))
  )
}

# At a settled estimate the averaged gradient is zero, by construction.
simulated_evaluation <- function(model, theta) {
  steps <- user_steps(model)
  settled <- identical(theta, model$simulated$theta) && model$simulated$settled
  gradient <- if (settled) {
    0 * theta
  } else {
    rowMeans(simulated_gradients(model, theta, 1:200))
  }
  objective <- if (is.null(steps$log_lik)) 0 else steps$log_lik(theta)
  c(objective, gradient, seeded(1, steps$maximise(steps$expect(theta))))
}
