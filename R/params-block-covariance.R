# A covariance matrix, as standard deviations and then correlations, under an
# inverse Wishart prior. src/parameters/correlation.h gives the raw values.

# `name` is that of the standard deviations.
covariance_block <- function(name, variables, sd, prior, shared) {
  d <- length(variables)
  pairs <- upper_pairs(d)
  both <- function(spread, correlation) {
    c(rep_len(spread, d), rep_len(correlation, nrow(pairs)))
  }
  new_block(
    "covariance_block", both(name, "cor"), both("positive", "correlation"),
    both(log(sd), 0), prior,
    prior_name = both("variance", NA), coupled = TRUE,
    first = both(prior$first, NA), second = both(prior$second, NA),
    pool_scale = both(prior$pool_scale %||% NA, NA),
    pool_floor = both(prior$pool_floor %||% NA, NA),
    variable = both(variables, variables[pairs[, 1]]),
    detail = both(NA, variables[pairs[, 2]]),
    shared = shared, about = list(d = d, pairs = pairs)
  )
}

# The rows of each component in a column: of `part` "sd" or "cor".
covariance_rows <- function(block, part) {
  rows <- matrix(block$rows, block$d + nrow(block$pairs))
  rows[seq_len(block$d) * if (part == "sd") 1 else -1, , drop = FALSE]
}

#' @export
block_transforms.covariance_block <- function(block) {
  list(
    elementwise_spec(as.vector(covariance_rows(block, "sd")), "positive"),
    list(
      type = "correlation", size = block$d,
      first = covariance_rows(block, "cor")[1, ]
    )
  )
}

#' @export
block_log_prior.covariance_block <- function(block, setting) {
  d <- block$d
  spreads <- block$each$scale == "positive"
  shape <- matrix(block$each$first[spreads], d)
  scale <- matrix(block$each$second[spreads], d)
  if (any(t(shape) != shape[1, ])) {
    fail("prior", "A full covariance takes one `shape` for all variances.")
  }
  half_df <- shape[1, ] + (d - 1) / 2
  copies <- if (block$shared) ncol(shape) else 1
  log_gamma <- d * (d - 1) / 4 * log(pi) +
    rowSums(lgamma(outer(half_df, (seq_len(d) - 1) / 2, `-`)))
  constant <- half_df * colSums(log(scale)) - log_gamma +
    setting$jacobian * d * log(2)
  power <- half_df + (1 - setting$jacobian) * (d + 1) / 2
  list(
    terms = list(
      law = "joint", at = block$rows[spreads], size = d,
      a = rep(power, each = d) / copies, b = as.vector(scale) / copies
    ),
    constant = sum(constant) / copies, powers = rep(half_df, each = d) / copies
  )
}

# A correlation has a raw value of its own only in a few cases.
#' @export
block_objection.covariance_block <- function(block, rows, given) {
  own <- covariance_rows(block, "cor")
  pairs <- block$pairs
  allowed <- apply(own, 2, function(matrix_rows) {
    value <- given[matrix_rows]
    pairs[, 2] < min(pairs[is.na(value), 2], Inf) | pairs[, 2] == 2 |
      (pairs[, 1] == 1 & value %in% 0)
  })
  refused <- intersect(rows, own[!allowed])
  if (length(refused) > 0) {
    list(
      rows = refused[1], why = "the matrix must stay positive definite",
      hint = paste(
        "The correlation of the first two columns can take any constraint, all",
        "those among the first few columns can be fixed together, and any",
        "correlation with the first column can be fixed at 0."
      )
    )
  }
}

#' @export
block_sources.covariance_block <- function(block, rows) {
  own <- covariance_rows(block, "cor")
  union(rows, own[, unique(col(own)[own %in% rows])])
}
