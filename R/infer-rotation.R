# Rotations of factor loadings.

rotations <- c("none", "varimax", "promax")

# The table that em_loadings() gives.
loading_table <- function(fit, rotation, standardise, level) {
  rotation <- check_choice(rotation, "rotation", rotations)
  model <- fit$model
  term <- model$terms[[1]]
  rotated <- function(natural) {
    unlist(lapply(seq_len(model$k), function(component) {
      p <- component_values(model, natural, term, component)
      loadings <- loading_matrix(p)
      if (standardise) {
        loadings <- loadings / sqrt(rowSums(loadings^2) + p$uniqueness)
      }
      rotate(loadings, rotation)
    }))
  }
  natural <- natural_values(fit)
  se <- if (is_wide(fit) || !is.null(fit$posterior)) {
    NA_real_
  } else {
    delta_errors(fit, function(along) {
      complex_derivatives(rotated, natural, along)
    })
  }
  out <- expand.grid(
    variable = model$variables, factor = seq_len(ncol(term$loadings)),
    component = seq_len(model$k), stringsAsFactors = FALSE,
    KEEP.OUT.ATTRS = FALSE
  )
  # On orthogonal factors, standardised loadings are correlations.
  most <- if (standardise && rotation != "promax") 1 else Inf
  value <- rotated(natural)
  cbind(out[c(3, 1, 2)], if (is.null(fit$posterior)) {
    estimate_columns(value, se, level, -most, most)
  } else {
    drawn_columns(value, at_draws(fit, function(theta) {
      drawn <- rotated(natural_at(model$parameters, theta)$value)
      if (rotation == "none") {
        drawn
      } else {
        match_factors(drawn, value, dim(term$loadings))
      }
    }), level)
  })
}

# Rotated factors come in any order and sign, so each component's are matched to
# those of the `reference`.
match_factors <- function(values, reference, shape) {
  unlist(lapply(in_chunks(seq_along(values), prod(shape)), function(at) {
    own <- matrix(values[at], shape[1])
    wanted <- matrix(reference[at], shape[1])
    own <- own[, cheapest_assignment(
      -abs(crossprod(wanted, own))
    ), drop = FALSE]
    t(t(own) * ifelse(colSums(own * wanted) < 0, -1, 1))
  }))
}

# Complex loadings go through the same steps as their real parts.
rotate <- function(loadings, rotation) {
  if (rotation == "none" || ncol(loadings) == 1) {
    return(loadings)
  }
  loadings <- varimax_loadings(loadings)
  if (rotation == "promax") {
    target <- loadings^4 * sign(Re(loadings))
    turn <- solve(crossprod(loadings), crossprod(loadings, target))
    loadings <- loadings %*% t(t(turn) * sqrt(diag(solve(crossprod(turn)))))
  }
  loadings <- loadings[, order(-colSums(Re(loadings)^2))]
  t(t(loadings) * ifelse(colSums(Re(loadings)) < 0, -1, 1))
}

# Kaiser's method: each pair of factors in turn, until no pair moves.
varimax_loadings <- function(loadings) {
  size <- sqrt(rowSums(loadings^2) + 1e-300)
  x <- loadings / size
  for (sweep in 1:2000) {
    moved <- 0
    for (pair in utils::combn(ncol(x), 2, simplify = FALSE)) {
      u <- x[, pair[1]]^2 - x[, pair[2]]^2
      v <- 2 * x[, pair[1]] * x[, pair[2]]
      angle <- smooth_atan2(
        2 * (sum(u * v) - sum(u) * mean(v)),
        sum(u^2 - v^2) - sum(u) * mean(u) + sum(v) * mean(v)
      ) / 4
      x[, pair] <- x[, pair] %*% matrix(
        c(cos(angle), sin(angle), -sin(angle), cos(angle)), 2
      )
      moved <- max(moved, abs(Re(angle)), abs(Im(angle)) / complex_step)
    }
    if (moved < 1e-11) break
  }
  x * size
}

smooth_atan2 <- function(y, x) {
  angle <- atan2(Re(y), Re(x))
  if (!is.complex(x)) {
    return(angle)
  }
  complex(
    real = angle,
    imaginary = (Re(x) * Im(y) - Re(y) * Im(x)) / (Re(x)^2 + Re(y)^2 + 1e-300)
  )
}
