# The objective in plain R, from the textbook formulas. It accepts complex
# parameters, so a complex step gives its gradient to rounding.

complex_gradient <- function(f, x) {
  vapply(seq_along(x), function(i) {
    Im(f(replace(x + 0i, i, x[i] + 1e-30i))) / 1e-30
  }, 0)
}

# Sixth-order differences of that exact gradient.
complex_hvp <- function(f, x, v, h = 4e-3) {
  slope <- function(m) {
    complex_gradient(f, x + m * h * v) - complex_gradient(f, x - m * h * v)
  }
  (45 * slope(1) - 9 * slope(2) + slope(3)) / (60 * h)
}

complex_lgamma <- function(z) {
  shifted <- z + 20
  (shifted - 0.5) * log(shifted) - shifted + log(2 * pi) / 2 +
    1 / (12 * shifted) - 1 / (360 * shifted^3) + 1 / (1260 * shifted^5) -
    1 / (1680 * shifted^7) - Reduce(`+`, lapply(0:19, function(i) log(z + i)))
}

complex_det <- function(a) {
  if (nrow(a) == 1) {
    return(a[1, 1])
  }
  a[1, 1] * complex_det(
    a[-1, -1, drop = FALSE] - a[-1, 1] %o% a[1, -1] / a[1, 1]
  )
}

log_sum_exp <- function(logs) {
  top <- do.call(pmax, lapply(seq_len(ncol(logs)), function(j) Re(logs[, j])))
  top + log(exp(logs - top) %*% rep(1, ncol(logs)))[, 1]
}

# A function from theta to the named natural parameters. The table says only
# which parameters are free, fixed or equal.
oracle_natural <- function(fit) {
  table <- fit$model$table
  simplexes <- split(seq_along(table$name), table$simplex)
  correlations <- split(
    which(table$block == "cor"), table$cell[table$block == "cor"]
  )
  function(theta) {
    raw <- ifelse(is.na(table$free), table$fixed, theta[table$free]) + 0i
    raw[table$baseline] <- 0
    out <- raw
    positive <- table$scale %in% c("positive", "simplex")
    out[positive] <- exp(raw[positive])
    out[table$scale == "variance"] <- exp(2 * raw[table$scale == "variance"])
    logit <- table$scale == "probability"
    out[logit] <- 1 / (1 + exp(-raw[logit]))
    for (rows in simplexes) {
      open <- rows[is.na(table$fixed[rows])]
      out[open] <- out[open] / sum(out[open]) *
        (1 - sum(out[setdiff(rows, open)]))
    }
    for (rows in correlations) {
      root <- diag((1 + sqrt(1 + 8 * length(rows))) / 2) + 0i
      root[upper.tri(root)] <- raw[rows]
      product <- t(root) %*% root
      out[rows] <- (product / sqrt(
        diag(product) %o% diag(product)
      ))[upper.tri(root)]
    }
    for (block in Filter(
      function(block) block$kind == "linear", fit$model$blocks
    )) {
      rows <- outer(seq_len(block$size), block$first, `+`)
      out[rows] <- block$basis %*% matrix(raw[as.vector(rows)], block$size)
    }
    if (isTRUE(fit$model$stationary)) {
      moves <- matrix(
        out[table$block == "transition"], fit$model$k,
        byrow = TRUE
      )
      out[table$block == "initial"] <- oracle_stationary(moves)
    }
    structure(out, names = table$name, raw = raw)
  }
}

# Log prior densities of a natural value x, with the Jacobian of its working
# parameter.
oracle_laws <- list(
  normal = function(x, mean, sd) {
    -((x - mean) / sd)^2 / 2 - log(sd * sqrt(2 * pi))
  },
  gamma = function(x, a, b) a * log(b) - lgamma(a) + a * log(x) - b * x,
  inverse_gamma = function(x, a, b) {
    a * log(b) - lgamma(a) - a * log(x^2) - b / x^2 + log(2)
  },
  beta = function(x, a, b) a * log(x) + b * log(1 - x) - lbeta(a, b),
  dirichlet = function(x, alpha, unused) alpha * log(x) - lgamma(alpha),
  uniform = function(x, width, unused) -log(width) + 0 * x
)

oracle_wishart <- function(scatter, shape, scale) {
  d <- nrow(scatter)
  df <- 2 * shape + d - 1
  df / 2 * sum(log(2 * scale)) - df * d / 2 * log(2) -
    d * (d - 1) / 4 * log(pi) -
    sum(lgamma((df + 1 - seq_len(d)) / 2)) -
    df / 2 * log(complex_det(scatter)) -
    sum(scale * diag(solve(scatter))) + d * log(2)
}

oracle_prior <- function(fit, natural) {
  table <- fit$model$table
  if (is.null(fit$model$prior)) {
    return(0)
  }
  lead <- table$tie == seq_along(table$tie) & is.na(table$fixed) &
    table$role == "raw"
  # The default priors of coefficients are on their orthogonal combinations.
  natural[table$combined] <- attr(natural, "raw")[table$combined]
  variances <- table$scale == "variance"
  natural[variances] <- sqrt(natural[variances])
  total <- 0
  for (law in intersect(names(oracle_laws), table$law)) {
    at <- lead & table$law == law & is.na(table$joint)
    total <- total + sum(
      oracle_laws[[law]](natural[at], table$first[at], table$second[at])
    )
  }
  total <- total + sum(
    lgamma(tapply(table$first[lead], table$simplex[lead], sum))
  )
  for (rows in split(which(lead), table$joint[lead])) {
    if (table$law[rows[1]] == "normal") {
      covariance <- table$second[rows[1]]^2 * (diag(length(rows)) + 1) / 2
      total <- total - (sum(
        natural[rows] * solve(covariance + 0i, natural[rows])
      ) + log(det(2 * pi * covariance))) / 2
      next
    }
    cor <- natural[table$block == "cor" & table$cell == table$cell[rows[1]]]
    total <- total + oracle_wishart(
      oracle_scatter(natural[rows], cor), table$first[rows[1]],
      table$second[rows]
    )
  }
  total
}

oracle_objective <- function(fit, data) {
  to_natural <- oracle_natural(fit)
  emissions <- oracle_emissions(fit, data)
  likelihood <- oracle_structures[[fit$model$structure]](fit, data)
  function(theta) {
    natural <- to_natural(theta)
    unname(likelihood(natural, emissions(natural)) + oracle_prior(fit, natural))
  }
}
