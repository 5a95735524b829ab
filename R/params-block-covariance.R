# A covariance matrix, as standard deviations and then correlations, under an
# inverse Wishart prior. src/parameters/correlation.h gives the raw values.

# `name` is that of the standard deviations. Only the pairs that are `free` are
# correlated, and `tie` is as in family_gaussian().
covariance_block <- function(name, variables, sd, prior, shared, free = TRUE,
                             tie = NULL) {
  d <- length(variables)
  pairs <- upper_pairs(d)
  both <- function(spread, correlation) {
    c(rep_len(spread, d), rep_len(correlation, nrow(pairs)))
  }
  free <- rep_len(free, nrow(pairs))
  ties <- d + seq_along(free)
  if ("pairs" %in% tie) ties[free] <- ties[free][1]
  new_block(
    "covariance_block", both(name, "cor"), both("positive", "correlation"),
    both(log(sd), 0), prior, prior_name = both("variance", NA),
    coupled = both(TRUE, FALSE), first = both(prior$first, NA),
    second = both(prior$second, NA),
    pool_scale = both(prior$pool_scale %||% NA, NA),
    pool_floor = both(prior$pool_floor %||% NA, NA),
    variable = both(variables, variables[pairs[, 1]]),
    detail = both(NA, variables[pairs[, 2]]),
    fixed = if (!all(free)) both(NA, ifelse(free, NA, 0)),
    listed = both(TRUE, free), tie = both(seq_len(d), ties),
    direct = both(FALSE, !all(free) || !is.null(tie)),
    shared = both(shared, shared || "components" %in% tie),
    about = list(d = d, pairs = pairs)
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
  copies <- rep(block$copies, each = d)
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
    constant = sum(constant / block$copies),
    powers = rep(half_df, each = d) / copies,
    # What is left when the standard deviations are integrated out.
    correlations = Map(
      correlation_law, asplit(covariance_rows(block, "cor"), 2), -half_df,
      -half_df, log_gamma - d * lgamma(half_df), block$copies
    )
  )
}

#' @export
block_sources.covariance_block <- function(block, rows) {
  own <- covariance_rows(block, "cor")
  union(rows, own[, unique(col(own)[own %in% rows])])
}
