# The coefficients of linear predictors. Their raw values are in the design's
# orthogonal basis: see data-design-basis.R.

# Each of `sets` predictors is near its `level`, and changes by its `magnitude`.
# Components share the design's `common` columns.
linear_block <- function(name, design, level, magnitude, ..., sets = 1,
                         class = NULL) {
  widen <- function(values, other) {
    rep(replace(rep(other, length(design$columns)), design$kept, values), sets)
  }
  each <- function(values) {
    rep(rep_len(values, sets), each = length(design$columns))
  }
  neutral <- each(level) * widen(design$constant, 0) - widen(design$offset, 0)
  magnitude <- each(magnitude) / widen(design$size, 1)
  common <- rep(design$common %||% FALSE, length.out = length(neutral))
  block <- new_block(
    c(class, "linear_block"), name, "real", neutral,
    new_prior("normal", neutral, 3 * magnitude),
    detail = design$columns, coefficient = TRUE, magnitude = magnitude,
    role = widen("raw", "aliased"), combined = widen(!design$plain, FALSE),
    m_step = if (any(common) || isTRUE(design$empty)) "constrained", ...,
    shared = common, about = design[c("basis", "inverse")]
  )
  if (isTRUE(design$empty)) {
    block$each[c("neutral", "fixed")] <- list(0 * neutral)
    block$each$listed <- logical(length(neutral))
  }
  block
}

#' @export
block_transforms.linear_block <- function(block) {
  size <- nrow(block$basis)
  list(list(
    type = "linear", size = size, basis = block$basis, inverse = block$inverse,
    first = matrix(block$rows[block$each$role == "raw"], size)[1, ]
  ))
}

#' @export
block_working_names.linear_block <- function(block, table) {
  wrap_names(table$name[block$rows], ifelse(block$each$combined, "basis", NA))
}

#' @export
block_sources.linear_block <- function(block, rows) {
  combined <- intersect(rows, block$rows[block$each$combined])
  union(rows, rows_in_groups(block, combined))
}

# The block, with its prior centred on the one regression in a `yardstick`, if
# there is one. So adding a multiple of a covariate to the response changes
# nothing else.
about_regression <- function(block, yardstick) {
  if (!is.null(yardstick$coef)) {
    raw <- block$each$role == "raw"
    block$each$first[raw] <- yardstick$coef
    block$each$second[raw] <- 3 * t(t(yardstick$errors) * yardstick$sd)
  }
  block
}

# An angle may go round several times over a covariate's range, and each number
# of turns has an optimum of its own.
#' @export
block_kicks.turning_block <- function(block, table) {
  slopes <- which(block$each$detail != "(Intercept)")
  turns <- expand.grid(at = slopes, by = setdiff(-7:7, 0))
  Map(function(at, by) {
    list(rows = block$rows[at], times = 0, plus = by * block$each$magnitude[at])
  }, turns$at, turns$by)
}
