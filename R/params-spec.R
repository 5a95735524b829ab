# A model's parameters, complete with their specs for the core.

# `parts` is as for assemble_parameters(). A `prior` whose settings are already
# in the blocks comes without `k`. `restrictions` has any `fixed`, `equal` and
# `constraints`.
make_parameters <- function(parts, prior = NULL, k = NULL,
                            restrictions = list(),
                            several_responses = FALSE, states = NULL) {
  parameters <- assemble_parameters(parts, several_responses, states)
  if (!is.null(k)) parameters <- apply_prior(parameters, prior, k)
  with_specs(constrain(parameters, restrictions), prior)
}

# The parameters with some more `rows` fixed, at their `raw` and `natural`
# values.
hold_rows <- function(parameters, rows, raw, natural, prior) {
  direct <- is_correlation(parameters)[rows]
  parameters$table$fixed[rows] <- replace(
    raw, direct, to_direct(natural[direct])
  )
  parameters$table$constrained[rows] <- TRUE
  parameters$table <- number_free(
    parameters$table, staying_rows(parameters), order(parameters$order)
  )
  with_specs(parameters, prior)
}

with_specs <- function(parameters, prior) {
  parameters$spec <- parameter_spec(parameters)
  parameters$log_prior <- prior_spec(parameters, prior)
  parameters$m_step <- m_step_spec(parameters)
  parameters
}

parameter_spec <- function(parameters) {
  table <- take_rows(parameters$table, parameters$table$role == "raw")
  leads <- free_rows(parameters)
  baselines <- which(table$baseline)
  baselines <- baselines[!duplicated(table$simplex[baselines])]
  open <- is.na(table$fixed) & !table$linked
  simplex <- match(table$simplex, table$simplex[baselines])
  list(
    map = list(
      size = length(leads), free = table$free,
      fixed = replace(table$fixed, is.na(table$fixed), 0),
      links = as.list(parameters$links),
      direct = lapply(direct_sets(parameters), function(rows) {
        list(size = matrix_size(rows), first = rows[1])
      }),
      simplex = replace(simplex, !open, NA), baseline = baselines,
      log_mass = log(simplex_mass(table)[table$simplex[baselines]])
    ),
    boundaries = boundary_spec(
      parameters, which(open & !table$determined), table$tie
    ),
    natural = natural_spec(parameters),
    magnitudes = row_property(parameters, "magnitude")[leads]
  )
}

boundary_spec <- function(parameters, open, tie) {
  lower <- row_property(parameters, "lower")
  upper <- row_property(parameters, "upper")
  # A value that is well between them.
  centre <- row_property(parameters, "neutral") *
    row_property(parameters, "scale") %in% c("positive", "variance")
  low <- open[!is.na(lower[open])]
  high <- open[!is.na(upper[open])]
  list(
    tie = tie, at = c(low, high), limit = c(lower[low], upper[high]),
    near = c(centre[low] - 3, centre[high] + 3)
  )
}

# Equalities join the blocks' groups. See ComposedModel::Step.
m_step_spec <- function(parameters) {
  table <- parameters$table
  own <- group <- parameters$groups
  crossing <- which((!is.na(table$free) | table$linked) & own != own[table$tie])
  links <- row_ids(list(own[crossing], own[table$tie[crossing]]))
  for (row in crossing[!duplicated(links)]) {
    group <- merge_ties(group, c(row, table$tie[row]))
  }
  for (link in parameters$links) {
    group <- merge_ties(group, c(link$at, link$from))
  }
  asked <- row_property(parameters, "m_step")
  # Fixed probabilities leave the closed step of a simplex exact.
  bound <- row_property(parameters, "direct") |
    (table$constrained & (is.na(table$simplex) | is.na(table$fixed)))
  leads <- free_rows(parameters)
  groups <- unique(group[leads])
  method <- rep("closed", length(groups))
  method[groups %in% group[asked == "refine"]] <- "refine"
  method[groups %in% group[bound | asked == "constrained"]] <- "constrained"
  method[groups %in% group[asked == "newton"]] <- "newton"
  list(group = match(group[leads], groups), method = method)
}

# The blocks' kicks, as they act on theta.
parameter_kicks <- function(parameters) {
  kicks <- lapply(parameters$blocks, block_kicks, parameters$table)
  kicks <- lapply(unlist(kicks, recursive = FALSE), function(kick) {
    at <- parameters$table$free[kick$rows]
    used <- !is.na(at) & !duplicated(at)
    list(at = at[used], times = kick$times, plus = kick$plus[used])
  })
  unique(Filter(function(kick) length(kick$at) > 0, kicks))
}

parameter_rotations <- function(parameters) {
  sets <- lapply(parameters$blocks, block_rotations, parameters$table)
  unlist(sets, recursive = FALSE)
}
