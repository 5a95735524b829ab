# The covariance of random effects, which may be singular. If they are
# correlated, the raw values are those of src/parameters/cholesky.h, in the
# design's basis.

# `sd` is that of the response, and `prefix` begins the parameters' names.
# `prior_sd` is what the covariates leave of that spread.
random_blocks <- function(design, variable, sd, correlated, shared,
                          prefix = "random", prior_sd = sd) {
  named <- function(part) paste0(prefix, "_", part)
  typical <- sd / (2 * design$size)
  columns <- design$columns[design$kept]
  diagonal <- function(name, ...) {
    scalar_block(
      name, "positive", typical, new_prior("gamma", 1, design$size / prior_sd),
      variable = variable, detail = columns, floor = 1e-7 * typical,
      shared = shared, edge_power = 2, jitter = 1.5,
      retreat = log(6 * typical), ...
    )
  }
  if (!correlated) {
    return(list(diagonal(named("sd"))))
  }
  q <- length(columns)
  pairs <- upper_pairs(q)
  pair_names <- paste0(columns[pairs[, 1]], ",", columns[pairs[, 2]])
  each <- function(entry, spread, correlation) {
    unlist(Map(
      rep_len, list(entry, spread, correlation), c(nrow(pairs), q, nrow(pairs))
    ))
  }
  raw <- each(TRUE, FALSE, FALSE)
  size <- each(typical[pairs[, 2]], 1, 1)
  list(
    diagonal(
      named("root"), listed = FALSE, internal = TRUE, prior_name = NA_character_
    ),
    new_block(
      "random_block", each(named("entry"), named("sd"), named("cor")),
      each("real", "positive", "correlation"), numeric(length(raw)),
      new_prior("normal", 0, each((prior_sd / design$size)[pairs[, 2]], 1, 1)),
      prior_name = NA_character_, variable = variable,
      detail = each(pair_names, columns, pair_names),
      role = ifelse(raw, "raw", "derived"),
      listed = !raw, internal = raw, magnitude = size,
      jitter = size / 2,
      shared = shared & raw,
      about = c(
        design[c("basis", "inverse")],
        list(q = q, pairs = pairs, typical = typical)
      )
    )
  )
}

# In a column for each component: the rows of the Cholesky factor, or with
# `derived` those of the standard deviations and correlations.
random_rows <- function(block, derived = FALSE) {
  rows <- matrix(
    block$rows[block$each$internal != derived],
    ncol = max(1, block$each$component)
  )
  if (derived) {
    rows
  } else {
    rbind(outer(seq_len(block$q) - block$q - 1L, rows[1, ], `+`), rows)
  }
}

#' @export
block_transforms.random_block <- function(block) {
  list(list(
    type = "factored", size = block$q, first = random_rows(block)[1, ],
    to = random_rows(block, TRUE)[1, ], basis = block$basis,
    inverse = block$inverse
  ))
}

#' @export
block_sources.random_block <- function(block, rows) {
  c(random_rows(block), block$rows)
}

#' @export
block_kicks.random_block <- function(block, table) {
  entries <- random_rows(block)[-seq_len(block$q), , drop = FALSE]
  lapply(asplit(entries, 2), function(rows) {
    list(rows = as.vector(rows), times = -1, plus = numeric(length(rows)))
  })
}

# A singular matrix has its correlations on a boundary, and any standard
# deviation that has vanished.
#' @export
block_boundaries.random_block <- function(block, estimates) {
  spreads <- seq_len(block$q)
  least <- 1e-5 * sqrt(drop(block$basis^2 %*% block$typical^2))
  for (component in seq_len(max(1, block$each$component))) {
    if (any(estimates$boundary[random_rows(block)[spreads, component]])) {
      rows <- random_rows(block, TRUE)[, component]
      value <- estimates$value[rows]
      ends <- c(value[spreads] < least, abs(value[-spreads]) > 1 - 1e-8)
      estimates$value[rows[ends]] <- (sign(value) *
        (seq_along(rows) > block$q))[ends]
      estimates$boundary[rows] <- ends | seq_along(rows) > block$q
    }
  }
  estimates
}

#' @export
block_objection.random_block <- function(block, rows, given) {
  list(
    rows = intersect(rows, block$rows),
    why = "a correlated matrix is estimated as a whole",
    hint = paste(
      "Standard deviations can be constrained where there are no",
      "correlations."
    )
  )
}
