# Rotations of factor loadings.

# Beyond varimax and promax, GPArotation's names for them.
gradient_rotations <- c(
  quartimax = "quartimax", oblimin = "oblimin", quartimin = "quartimin",
  geomin = "geomin", bentler = "bentler", infomax = "infomax"
)
orthogonal_rotations <- c("none", "varimax", "quartimax")

check_rotation <- function(rotation) {
  rotation <- check_choice(
    rotation, "rotation", c("none", "varimax", "promax", gradient_rotations)
  )
  if (rotation %in% gradient_rotations &&
    !requireNamespace("GPArotation", quietly = TRUE)) {
    fail(
      "argument", "The ", rotation, " rotation needs the GPArotation package."
    )
  }
  unname(rotation)
}

# One component's `loadings`, its `uniquenesses` and the `correlations` of its
# factors, at some natural values; any `pattern`; and whether the rotation is
# `settled`, or always `scale_free`. NULL for a model without factors.
model_loadings <- function(model, natural, component) {
  UseMethod("model_loadings")
}

#' @export
model_loadings.default <- function(model, natural, component) NULL

#' @export
model_loadings.factor_model <- function(model, natural, component) {
  term <- model$terms[[1]]
  p <- component_values(model, natural, term, component)
  list(
    loadings = matrix(
      p$loading, length(p$mean), byrow = TRUE,
      dimnames = dimnames(term$loadings)
    ),
    uniquenesses = p$uniqueness, pattern = term$pattern,
    correlations = correlations_of(
      list(cor = p$factor_cor), ncol(term$loadings)
    ),
    settled = !is.null(term$pattern) || has_correlated_factors(term)
  )
}

#' @export
model_loadings.state_space_model <- function(model, natural, component) {
  q <- model$form$factors
  if (!is.null(q)) {
    loadings <- natural[model$parameters$table$key == "loading"]
    list(
      loadings = matrix(loadings, ncol = q, byrow = TRUE),
      correlations = diag(q), uniquenesses = natural[noise_rows(model)]^2,
      scale_free = TRUE
    )
  }
}

fitted_loadings <- function(fit, component = 1) {
  model_loadings(fit$model, natural_values(fit), component)
}

# A function from natural parameters near a fit's to those of each component
# after a rotation, with the matrix that was applied to `turn` them.
rotator <- function(fit, rotation, standardise) {
  model <- fit$model
  if (rotation != "none" && isTRUE(fitted_loadings(fit)$settled)) {
    fail(
      "argument", "The factors of a confirmatory analysis have no `rotation`."
    )
  }
  scale_free <- standardise || isTRUE(fitted_loadings(fit)$scale_free) ||
    rotation %in% c(gradient_rotations, fit$inputs$rotation)
  unrotated <- function(natural, component) {
    own <- model_loadings(model, natural, component)
    loadings <- own$loadings
    common <- rowSums(loadings * loadings %*% own$correlations)
    total <- common + own$uniquenesses
    own$guide <- if (scale_free) loadings / sqrt(total) else loadings
    if (standardise) {
      own$loadings <- loadings / sqrt(total)
      own$uniquenesses <- own$uniquenesses / total
    }
    own
  }
  components <- seq_len(max(1, model$k))
  rules <- lapply(components, function(component) {
    rotation_rule(unrotated(natural_values(fit), component)$guide, rotation)
  })
  function(natural) {
    lapply(components, function(component) {
      own <- unrotated(natural, component)
      own$turn <- rules[[component]](own$guide)
      if (rotation != "none") {
        own$loadings <- own$loadings %*% own$turn
        own$correlations <- solve(crossprod(own$turn))
      }
      own
    })
  }
}

# A function that gives the matrix which rotates loadings, with the factors in
# the order and signs of the `reference`. Under varimax and promax, complex
# loadings go through the same steps as their real parts.
rotation_rule <- function(reference, rotation) {
  if (rotation == "none" || ncol(reference) == 1) {
    return(function(loadings) diag(ncol(reference)))
  }
  rotate <- switch(rotation,
    varimax = varimax_loadings,
    promax = promax_loadings,
    gradient_rotation(reference, rotation)
  )
  wanted <- rotate(reference)
  wanted <- wanted[, order(-colSums(wanted^2))]
  wanted <- t(t(wanted) * ifelse(colSums(wanted) < 0, -1, 1))
  function(loadings) {
    own <- rotate(loadings)
    agreement <- crossprod(wanted, Re(own)) /
      rep(sqrt(colSums(Re(own)^2)), each = ncol(own))
    own <- own[, cheapest_assignment(-abs(agreement))]
    own <- t(t(own) * ifelse(colSums(Re(own) * wanted) < 0, -1, 1))
    solve(crossprod(loadings), crossprod(loadings, own))
  }
}

promax_loadings <- function(loadings) {
  loadings <- varimax_loadings(loadings)
  target <- loadings^4 * sign(Re(loadings))
  turn <- solve(crossprod(loadings), crossprod(loadings, target))
  loadings %*% t(t(turn) * sqrt(diag(solve(crossprod(turn)))))
}

# These criteria have local minima. So several starts are tried on the
# reference, and other loadings start from the best.
gradient_rotation <- function(reference, rotation) {
  q <- ncol(reference)
  descend <- if (rotation %in% orthogonal_rotations) {
    GPArotation::GPForth
  } else {
    GPArotation::GPFoblq
  }
  run <- function(loadings, start, eps = 1e-7) {
    suppressWarnings(
      descend(loadings, start, eps = eps, maxit = 3000, method = rotation)
    )
  }
  starts <- c(
    list(qr.solve(reference, varimax_loadings(reference))),
    seeded(1, replicate(9, qr.Q(qr(matrix(stats::rnorm(q^2), q))), FALSE))
  )
  runs <- lapply(starts, run, loadings = reference, eps = 1e-5)
  ends <- vapply(runs, function(own) own$Table[nrow(own$Table), 2], 0)
  best <- run(reference, runs[[which.min(ends)]]$Th)
  if (best$Table[nrow(best$Table), 3] > -5) {
    caution("rotation", "The ", rotation, " rotation did not converge.")
  }
  function(loadings) matrix(run(loadings, best$Th)$loadings, ncol = q)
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
      x[, pair] <- x[, pair] %*%
        matrix(c(cos(angle), sin(angle), -sin(angle), cos(angle)), 2)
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
