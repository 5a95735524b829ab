# A matrix of factor loadings, by rows. Each factor's sign is arbitrary.

# `free` marks the loadings that are not zero by the model's structure, which
# are listed unless there is a `pattern`. A factor's anchor, if it has one,
# loads positively on it.
loadings_block <- function(loadings, variables, sd, free, anchors, group,
                           shared, pattern = FALSE) {
  q <- ncol(loadings)
  variable <- rep(seq_along(variables), each = q)
  factor <- rep(seq_len(q), length(variables))
  zero <- !as.vector(t(free))
  new_block(
    "loadings_block", "loading", "real", as.vector(t(loadings)) * !zero,
    new_prior("normal", 0, sd[variable]),
    variable = variables[variable], detail = factor_labels(loadings)[factor],
    rectangular = TRUE, slot = variable, group = group[variable],
    magnitude = sd[variable], jitter = sd[variable] / sqrt(q),
    fixed = ifelse(zero, 0, NA_real_), factor = factor, shared = shared,
    listed = !(pattern & zero), m_step = if (shared || pattern) "constrained",
    sign_weight = if (is.null(anchors)) {
      1 / sd[variable]
    } else {
      as.double(variable == anchors[factor])
    }
  )
}

factor_labels <- function(loadings) {
  colnames(loadings) %||% as.character(seq_len(ncol(loadings)))
}

# Each anchor loads only on the factors up to its own.
anchored_pattern <- function(loadings, anchors) {
  open <- rep(ncol(loadings), nrow(loadings))
  col(loadings) <= replace(open, anchors, seq_along(anchors))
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
    joined <- joined_rows(block, at, table)
    held <- !is.na(table$fixed[joined])
    strangers <- table$tie[joined[!held]] %in% table$tie[-joined]
    pinned <- any(table$fixed[joined[held]] != 0) || any(strangers)
    if (pinned) joined <- NULL
    list(
      rows = c(rows[at], joined), weights = c(each$sign_weight[at], 0 * joined),
      pinned = pinned
    )
  })
}

# A factor's sign is also that of the parameters that join it to the others. The
# block's `joins` has their `key`, and the two factors of each.
joined_rows <- function(block, at, table) {
  joins <- block$joins
  factors <- block$each$factor[at]
  component <- block_property(block, "component")[at]
  rows <- which(table$key %in% joins$key & table$component %in% component)
  crossing <- xor(joins$to %in% factors, joins$from %in% factors)
  rows[rep_len(crossing, length(rows))]
}

# Constraints on loadings that fix a factor's sign may have fixed the wrong one.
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
