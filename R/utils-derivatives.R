# Derivatives of functions written in R, along the columns of `directions`. Each
# direction is of a size over which the function is smooth. The result has a
# column for each.

complex_step <- 1e-30

along_each <- function(directions, slope) {
  directions[is.na(directions)] <- 0
  derivatives <- lapply(
    seq_len(ncol(directions)), function(j) as.vector(slope(directions[, j]))
  )
  if (length(derivatives) > 0) do.call(cbind, derivatives)
}

complex_derivatives <- function(f, x, directions) {
  along_each(
    directions, function(v) Im(f(x + complex_step * 1i * v)) / complex_step
  )
}

central_derivatives <- function(f, x, directions, step = 1e-4) {
  along_each(
    directions, function(v) (f(x + step * v) - f(x - step * v)) / (2 * step)
  )
}

# Extrapolated to a step of zero from three.
richardson_derivatives <- function(f, x, directions, step = 0.1) {
  derivatives <- lapply(
    step / c(1, 2, 4), central_derivatives,
    f = f, x = x, directions = directions
  )
  (derivatives[[1]] - 20 * derivatives[[2]] + 64 * derivatives[[3]]) / 45
}

# By a complex step if `f` takes one and a real difference agrees with it, since
# abs() and the like break it in silence. The attribute "exact" says which.
checked_derivatives <- function(f, x, directions, step = 0.1) {
  derivatives <- tryCatch(complex_derivatives(f, x, directions),
    error = function(e) NULL,
    warning = function(w) NULL
  )
  if (!is.null(derivatives) && all(is.finite(derivatives))) {
    mixture <- (1.5 + golden_offsets(ncol(directions)) / 2) /
      (2 * sqrt(ncol(directions)))
    real <- richardson_derivatives(f, x, directions %*% mixture, step)
    allowed <- 1e-6 * (abs(derivatives) %*% mixture) + 1e-11 / step *
      (abs(as.vector(f(x))) + max(abs(derivatives)))
    if (isTRUE(all(abs(real - derivatives %*% mixture) <= allowed))) {
      return(structure(derivatives, exact = TRUE))
    }
  }
  structure(richardson_derivatives(f, x, directions, step), exact = FALSE)
}

# A vector function's values, derivatives and lower triangle of curvatures, as
# columns, by five-point differences with the given step for each argument.
expand_function <- function(f, x, steps) {
  centre <- f(x)
  line <- function(v) {
    at <- lapply(c(-2, -1, 1, 2), function(m) f(x + m * v) - centre)
    list(
      slope = (8 * (at[[3]] - at[[2]]) - (at[[4]] - at[[1]])) / 12,
      curvature = (16 * (at[[3]] + at[[2]]) - (at[[4]] + at[[1]])) / 12
    )
  }
  moves <- diag(steps, length(x))
  axes <- lapply(seq_along(x), function(i) line(moves[, i]))
  curvatures <- lapply(seq_along(x), function(i) {
    mixed <- lapply(seq_len(i - 1), function(j) {
      both <- line(moves[, i] + moves[, j])$curvature
      (both - axes[[i]]$curvature - axes[[j]]$curvature) /
        (2 * steps[i] * steps[j])
    })
    c(mixed, list(axes[[i]]$curvature / steps[i]^2))
  })
  derivatives <- Map(function(axis, step) axis$slope / step, axes, steps)
  cbind(centre, matrix(unlist(c(derivatives, curvatures)), length(centre)))
}

# A hundredth of the distance over which a typical value of f curves by one.
difference_steps <- function(f, x, magnitudes) {
  centre <- f(x)
  vapply(seq_along(x), function(i) {
    h <- replace(0 * x, i, 1e-4 * magnitudes[i])
    curvature <- abs(f(x + h) - 2 * centre + f(x - h)) / h[i]^2
    typical <- if (length(curvature) > 10) {
      stats::median(curvature, na.rm = TRUE)
    } else {
      max(curvature)
    }
    step <- max(
      1e-2 * min(magnitudes[i], 1 / sqrt(typical), na.rm = TRUE),
      1e-6 * magnitudes[i] * (length(curvature) <= 10)
    )
    (x[i] + step) - x[i]
  }, 0)
}
