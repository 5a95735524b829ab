# A matrix of factor loadings, by rows. Each factor's sign is arbitrary.

# `open` is the number of each variable's loadings that come before its
# structural zeros. A factor's anchor, if it has one, loads positively on it.
loadings_block <- function(loadings, variables, sd, open, anchors, group,
                           shared) {
  q <- ncol(loadings)
  variable <- rep(seq_along(variables), each = q)
  factor <- rep(seq_len(q), length(variables))
  zero <- factor > open[variable]
  new_block(
    "loadings_block", "loading", "real", as.vector(t(loadings)) * !zero,
    new_prior("normal", 0, sd[variable]),
    variable = variables[variable], detail = as.character(factor),
    rectangular = TRUE, slot = variable, group = group[variable],
    magnitude = sd[variable], jitter = sd[variable] / sqrt(q),
    fixed = ifelse(zero, 0, NA_real_), factor = factor, shared = shared,
    m_step = if (shared) "constrained",
    sign_weight = if (is.null(anchors)) {
      1 / sd[variable]
    } else {
      as.double(variable == anchors[factor])
    }
  )
}

# Columns that have equal loadings change sign together.
#' @export
block_sign_sets.loadings_block <- function(block, table) {
  each <- block$each
  rows <- block$rows
  open <- is.na(table$fixed[rows])
  ties <- table$tie[rows]
  set <- join_tied(
    row_ids(list(each$factor, block_property(block, "component"))),
    replace(ties, !open, NA)
  )
  flippable <- Filter(function(at) {
    all(table$fixed[rows[at]] %in% c(0, NA), each$first[at] == 0) &&
      any(open[at]) && !any(ties[at][open[at]] %in% table$tie[-rows])
  }, unname(split(seq_along(rows), set)))
  lapply(flippable, function(at) {
    list(rows = rows[at], weights = each$sign_weight[at])
  })
}

# Constraints that fix a factor's sign may have fixed the wrong one.
#' @export
block_kicks.loadings_block <- function(block, table) {
  free <- unlist(lapply(block_sign_sets(block, table), `[[`, "rows"))
  columns <- split(block$rows, block$each[c("factor", "component")])
  lapply(Filter(
    function(rows) !any(rows %in% free), unname(columns)
  ), function(rows) {
    list(rows = rows, times = -1, plus = numeric(length(rows)))
  })
}

# A dynamic factor's sign is also that of the coefficients that join it to the
# others. The block's `joins` has their two factors.
#' @export
block_sign_sets.dynamic_loadings_block <- function(block, table) {
  Filter(length, lapply(NextMethod(), function(set) {
    factors <- block$each$factor[block$rows %in% set$rows]
    rows <- block$source_rows[xor(
      block$joins$to %in% factors, block$joins$from %in% factors
    )]
    if (!any(table$constrained[rows] & !table$fixed[rows] %in% 0)) {
      list(rows = c(set$rows, rows), weights = c(set$weights, 0 * rows))
    }
  }))
}
