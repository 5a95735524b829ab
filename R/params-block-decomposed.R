# Covariance matrices that have some of their volume, shape and orientation in
# common. src/parameters/decomposition.h gives the raw values, from which the
# standard deviations and correlations are derived.

# `code` has a letter for each of the three: E if the components have it equal,
# V if it varies, and I for the coordinate axes. `name` is that of the standard
# deviations.
decomposed_blocks <- function(name, term, k, code) {
  variables <- term$variables
  sd <- term$summary$sd
  d <- length(variables)
  form <- decomposition(code)
  pairs <- upper_pairs(d)
  if (form$axes == "coordinate") pairs <- pairs[0, , drop = FALSE]
  each <- function(shape, axis, spread, correlation) {
    c(
      rep_len(shape, d - 1), rep_len(axis, nrow(pairs)), rep_len(spread, d),
      rep_len(correlation, nrow(pairs))
    )
  }
  volume <- geometric_mean(sd)
  prior <- variance_prior(
    term, k, pool = geometric_mean, conditional = nrow(pairs) > 0
  )
  m <- seq_len(d - 1)
  shape <- (cumsum(log(sd))[m] - m * log(sd[m + 1])) / sqrt(m * (m + 1))
  ratios <- if (form$axes == "triangular") sd[pairs[, 2]] / sd[pairs[, 1]]
  raw <- each(TRUE, TRUE, FALSE, FALSE)
  list(
    scalar_block(
      "volume", "positive", volume, prior,
      variable = variables[1], prior_name = "variance", listed = FALSE,
      internal = TRUE, shared = form$equal[1]
    ),
    new_block(
      "decomposed_block", each("contrast", "axis", name, "cor"),
      each("real", "real", "positive", "correlation"), each(shape, 0, 0, 0),
      variable = each(
        variables[-1], variables[pairs[, 1]], variables, variables[pairs[, 1]]
      ),
      detail = each(NA, variables[pairs[, 2]], NA, variables[pairs[, 2]]),
      role = ifelse(raw, "raw", "derived"), listed = !raw, internal = raw,
      magnitude = each(1, ratios %||% 1, 1, 1),
      shared = each(form$equal[2], form$equal[3], FALSE, FALSE),
      about = list(
        d = d, form = form, width = d + nrow(pairs),
        scales = shape_scales(term, code)
      )
    )
  )
}

# Where the shape goes with the orientation, triangular axes serve, and do not
# depend on the responses' units.
decomposition <- function(code) {
  parts <- strsplit(code, "")[[1]]
  if (parts[3] == "I") {
    return(list(axes = "coordinate", equal = parts[c(1, 2, 2)] == "E"))
  }
  list(
    axes = if (parts[2] == parts[3]) "triangular" else "orthogonal",
    equal = parts == "E"
  )
}

# The diagonal matrix of the shape's prior. Its determinant is one.
shape_scales <- function(term, code) {
  sd <- term_scale(term)$local %||% term$summary$sd
  if (decomposition(code)$axes == "orthogonal") sd[] <- 1
  exp(2 * (log(sd) - mean(log(sd))))
}

# The rows with a key, in a column for each component.
decomposed_rows <- function(block, key) {
  matrix(block$rows[block$each$key == key], ncol = max(block$each$component))
}

#' @export
block_transforms.decomposed_block <- function(block) {
  derived <- matrix(block$rows[block$each$role == "derived"], block$width)
  list(c(block$form, list(
    type = "decomposed", size = block$d,
    first = decomposed_rows(block, "contrast")[1, ] - 1L, to = derived[1, ],
    magnitudes = block$each$magnitude[
      block$each$key == "axis" & block$each$component == 1
    ]
  )))
}

# A matrix of unit volume has the law of an inverse Wishart matrix that has been
# scaled to that volume. With orthogonal axes, its eigenvalues are instead
# scaled from independent inverse gammas, and the axes are uniform. The constant
# counts all their orders and signs as one.
#' @export
block_log_prior.decomposed_block <- function(block, setting) {
  d <- block$d
  k <- max(block$each$component)
  later <- (d - seq_len(d)) * (block$form$axes == "triangular")
  power <- d * (1 + later[1] / 2)
  log_total <- sum(
    lgamma(1 + later / 2) - log(2) + later * (log(pi) / 2 - log(block$scales))
  ) - lgamma(power) + log(2 / sqrt(d))
  copies <- if (block$form$equal[2]) rep(k, k) else block$copies
  distinct <- ifelse(block$form$equal, 1, sum(1 / block$copies))
  sizes <- seq_len(d)[-1]
  turning <- (choose(d, 2) + d - 1) * log(2) -
    sum(log(2) + sizes / 2 * log(pi) - lgamma(sizes / 2))
  list(
    terms = list(
      law = "joint", at = decomposed_rows(block, "contrast")[1, ],
      a = power / copies, b = numeric(k)
    ),
    constant = -distinct[2] * log_total +
      (block$form$axes == "orthogonal") *
      (distinct[3] * turning + lfactorial(d))
  )
}

#' @export
block_sources.decomposed_block <- function(block, rows) {
  c(decomposed_rows(block, "contrast")[1, ] - 1L, block$rows)
}

#' @export
block_rotations.decomposed_block <- function(block, table) {
  first <- if (block$form$axes == "orthogonal") {
    unique(table$tie[decomposed_rows(block, "axis")[1, ]])
  }
  lapply(first, function(row) list(size = block$d, first = row))
}
