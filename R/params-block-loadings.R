# A matrix of factor loadings, by rows. Each factor's sign is arbitrary.

# `open` is the number of each variable's loadings that come before its
# structural zeros. A factor's anchor, if it has one, loads positively on it.
loadings_block <- function(loadings, variables, sd, open, anchors, group) {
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
    fixed = ifelse(zero, 0, NA_real_), factor = factor,
    sign_weight = if (is.null(anchors)) {
      1 / sd[variable]
    } else {
      as.double(variable == anchors[factor])
    }
  )
}

#' @export
block_sign_sets.loadings_block <- function(block, table) {
  each <- block$each
  columns <- split(seq_along(block$rows), list(each$factor, each$component))
  flippable <- Filter(function(at) {
    rows <- block$rows[at]
    all(table$fixed[rows] %in% 0 | !table$constrained[rows]) &&
      all(each$first[at] == 0) && anyNA(table$fixed[rows])
  }, unname(columns))
  lapply(flippable, function(at) {
    list(rows = block$rows[at], weights = each$sign_weight[at])
  })
}
