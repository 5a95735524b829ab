# Probabilities in sets that each sum to one: mixing weights, the levels of
# items, or the rows of a transition matrix. The raw values are logarithms.

# `simplex` numbers the set that each probability belongs to.
simplex_block <- function(name, simplex, ...) {
  new_block(
    "simplex_block", name, "simplex", -log(tabulate(simplex)[simplex]),
    new_prior("dirichlet", 1),
    simplex = simplex, group = simplex, lower = log(tiny), ...
  )
}

#' @export
block_transforms.simplex_block <- function(block) {
  list(elementwise_spec(block$rows, "positive"))
}

#' @export
block_ends.simplex_block <- function(block) cbind(numeric(block_size(block)), 1)

#' @export
block_working_names.simplex_block <- function(block, table) {
  rows <- block$rows
  baselines <- rows[table$baseline[rows]]
  against <- baselines[match(table$simplex[rows], table$simplex[baselines])]
  paste0("log(", table$name[rows], "/", table$name[against], ")")
}

# The prior is on the shares of the unfixed mass that distinct members hold.
#' @export
block_log_prior.simplex_block <- function(block, setting) {
  out <- NextMethod()
  table <- setting$table
  rows <- block$rows[setting$open[block$rows]]
  lead <- table$tie[rows] == rows
  if (any(lead)) {
    simplex <- table$simplex[rows]
    pair <- row_ids(list(simplex, table$tie[rows]))
    share <- tabulate(pair)[pair] / setting$mass[simplex]
    alpha <- setting$first[rows][lead]
    out$constant <- out$constant + sum(lgamma(rowsum(alpha, simplex[lead]))) +
      sum((alpha - 1 + setting$jacobian) * log(share[lead]))
  }
  out
}

#' @export
block_sources.simplex_block <- function(block, rows) {
  simplex <- block$each$simplex
  block$rows[simplex %in% simplex[block$rows %in% rows]]
}
