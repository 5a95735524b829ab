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
  a[1, 1] *
    complex_det(a[-1, -1, drop = FALSE] - a[-1, 1] %o% a[1, -1] / a[1, 1])
}

log_sum_exp <- function(logs) {
  top <- do.call(pmax, lapply(seq_len(ncol(logs)), function(j) Re(logs[, j])))
  top + log(exp(logs - top) %*% rep(1, ncol(logs)))[, 1]
}

# What the oracle takes from a fit: the pieces of each parameter's name, its
# scale, and which are free, fixed or equal.
oracle_table <- function(fit) {
  parameters <- open_fit(fit)$model$parameters
  table <- parameters$table
  for (name in c("detail", "scale", "target")) {
    table[[name]] <- row_property(parameters, name)
  }
  table$label <- sub("\\[.*", "", table$name)
  table
}

# A covariance matrix from its volume, the contrasts of its shape, and its axes.
oracle_decomposed <- function(volume, contrasts, numbers, code) {
  d <- length(contrasts) + 1
  helmert <- -stats::contr.helmert(d)
  lengths <- volume + helmert %*% (contrasts / sqrt(colSums(helmert^2)))
  upper <- matrix(0i, d, d)
  if (length(numbers) > 0) upper[upper.tri(upper)] <- numbers
  skew <- t(upper) - upper
  back <- if (code %in% c("VEE", "EVV")) {
    solve(diag(d) + t(upper))
  } else {
    solve(diag(d) + skew, diag(d) - skew)
  }
  back %*% diag(drop(exp(2 * lengths))) %*% t(back)
}

# The raw value of each row of the table.
oracle_raw <- function(theta, table, links) {
  raw <- ifelse(is.na(table$free), table$fixed, theta[table$free]) + 0i
  raw[table$baseline] <- 0
  for (link in links) {
    raw[link$at] <- link$constant + sum(link$times * raw[link$from])
  }
  raw
}

# The standard deviations of a covariance matrix, and then its correlations.
oracle_spreads <- function(scatter) {
  sd <- sqrt(diag(scatter))
  c(sd, (scatter / sd %o% sd)[upper.tri(scatter)])
}

# Each takes the natural values `out` of single parameters, and puts right those
# that are defined together.
oracle_joint_scales <- list(
  simplexes = function(out, raw, table, fit) {
    for (rows in split(seq_along(table$name), table$simplex)) {
      open <- rows[is.na(table$fixed[rows])]
      out[open] <- out[open] / sum(out[open]) *
        (1 - sum(out[setdiff(rows, open)]))
    }
    out
  },
  correlations = function(out, raw, table, fit) {
    at <- which(table$scale == "correlation" & table$role == "raw")
    args <- unlist(
      lapply(fit$model$terms, function(term) names(term$family$args))
    )
    for (rows in split(at, list(table$block[at], table$component[at]), TRUE)) {
      if (any(table$constrained[rows], c("pairs", "tie") %in% args)) {
        out[rows] <- raw[rows] / sqrt(1 + raw[rows]^2)
        next
      }
      root <- diag((1 + sqrt(1 + 8 * length(rows))) / 2) + 0i
      root[upper.tri(root)] <- raw[rows]
      out[rows] <- oracle_spreads(t(root) %*% root)[-seq_len(nrow(root))]
    }
    out
  },
  forms = function(out, raw, table, fit) {
    for (row in which(table$label == "volume")) {
      own <- which(
        table$component == table$component[row] &
          table$block == table$block[row] + 1
      )
      scatter <- oracle_decomposed(
        raw[row], raw[own[table$label[own] == "contrast"]],
        raw[own[table$label[own] == "axis"]],
        term_of(fit$model, table$variable[row])$family$args$covariance
      )
      derived <- own[table$role[own] == "derived"]
      out[derived] <- oracle_spreads(scatter)[seq_along(derived)]
    }
    out
  },
  coefficients = function(out, raw, table, fit) {
    for (block in oracle_blocks(fit, "linear_block")) {
      rows <- block$rows[table$role[block$rows] == "raw"]
      out[rows] <- block$basis %*% matrix(raw[rows], nrow(block$basis))
    }
    out
  }
)

oracle_joint_scales <- c(oracle_joint_scales, list(
  thresholds = function(out, raw, table, fit) {
    for (block in oracle_blocks(fit, "threshold_block")) {
      for (rows in split(block$rows, table$component[block$rows])) {
        slopes <- raw[rows[1] - rev(seq_along(block$centring))]
        out[rows] <- cumsum(c(
          raw[rows[1]] - sum(block$centring * slopes), exp(raw[rows[-1]])
        ))
      }
    }
    out
  },
  random = function(out, raw, table, fit) {
    for (block in oracle_blocks(fit, "random_block")) {
      for (rows in split(block$rows, paste(table$component[block$rows]))) {
        entries <- rows[table$role[rows] == "raw"]
        root <- diag(out[entries[1] - rev(seq_len(block$q))])
        root[upper.tri(root)] <- raw[entries]
        root <- block$basis %*% t(root)
        out[setdiff(rows, entries)] <- oracle_spreads(root %*% t(root))
      }
    }
    out
  },
  stationary = function(out, raw, table, fit) {
    if (identical(fit$inputs$initial, "stationary")) {
      moves <- t(matrix(out[table$label == "transition"], fit$model$k))
      out[table$label == "initial"] <- unlist(lapply(
        oracle_chains(fit), function(own) oracle_stationary(moves[own, own])
      ))
    }
    out
  }
))

oracle_blocks <- function(fit, class) {
  Filter(function(own) inherits(own, class), fit$model$parameters$blocks)
}

# A function from theta to the named natural parameters.
oracle_natural <- function(fit) {
  fit <- open_fit(fit)
  table <- oracle_table(fit)
  function(theta) {
    out <- raw <- oracle_raw(theta, table, fit$model$parameters$links)
    positive <- table$scale %in% c("positive", "simplex")
    out[positive] <- exp(raw[positive])
    out[table$scale == "variance"] <- exp(2 * raw[table$scale == "variance"])
    logit <- table$scale == "probability"
    out[logit] <- 1 / (1 + exp(-raw[logit]))
    for (scale in oracle_joint_scales) out <- scale(out, raw, table, fit)
    stats::setNames(out, table$name)
  }
}

oracle_objective <- function(fit, data) {
  to_natural <- oracle_natural(fit)
  emissions <- oracle_emissions(fit, data)
  likelihood <- oracle_structures[[fit$model$structure]](fit, data)
  prior <- oracle_prior(fit, data)
  function(theta) {
    natural <- to_natural(theta)
    unname(likelihood(natural, emissions(natural)) + prior(natural))
  }
}

# The pooled mean's objective, with each variance integrated out. `variance` is
# the shape and scale of their prior, and `mean` the centre and sd of its own.
oracle_pool <- function(variance = c(0, 0), mean = NULL) {
  function(fit, data) {
    shape <- variance[1]
    scale <- variance[2]
    function(theta) {
      sources <- vapply(split(data$a, data$id), function(y) {
        power <- shape + length(y) / 2
        lgamma(power) - length(y) * log(2 * pi) / 2 -
          power * log(scale + sum((y - theta)^2) / 2) +
          if (shape > 0) shape * log(scale) - lgamma(shape) else 0
      }, theta[[1]] + 0i)
      unname(sum(sources, oracle_laws$normal(theta, mean[1], mean[2] %||% 1)))
    }
  }
}
