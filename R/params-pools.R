# Priors whose scale the components share and the data teach. The formulas are
# in src/parameters/pool.h.

# Of that scale's gamma prior, as in Richardson and Green (1997).
pool_shape <- 0.2

# One for each response's parameters in a block, or for several that are tied.
# `pieces` are from block_log_prior().
pool_specs <- function(parameters, pieces) {
  table <- parameters$table
  scales <- row_property(parameters, "pool_scale")[table$tie]
  floors <- row_property(parameters, "pool_floor")[table$tie]
  pieces <- Filter(function(piece) !is.null(piece$powers), pieces)
  rows <- unlist(lapply(pieces, function(piece) piece$terms$at))
  powers <- unlist(lapply(pieces, `[[`, "powers"))[!is.na(scales[rows])]
  rows <- rows[!is.na(scales[rows])]
  if (length(rows) == 0) {
    return(NULL)
  }
  pool <- join_tied(
    row_ids(list(table$block[rows], table$variable[rows])), table$tie[rows]
  )
  lapply(unname(split(seq_along(rows), pool)), function(at) {
    list(
      at = rows[at], power = sum(powers[at]), shape = pool_shape,
      scale = scales[rows[at[1]]], floor = floors[rows[at[1]]]
    )
  })
}
