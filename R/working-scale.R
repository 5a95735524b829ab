# Between the parameter table and the core's parameter map.

free_rows <- function(table) {
  match(seq_len(max(0L, table$free, na.rm = TRUE)), table$free)
}

# Counting from zero, with -1 for none.
core_index <- function(x) {
  x <- as.integer(x) - 1L
  x[is.na(x)] <- -1L
  x
}

parameter_spec <- function(model) {
  table <- raw_rows(model$table)
  leads <- free_rows(table)
  baselines <- which(table$baseline)
  baselines <- baselines[!duplicated(table$simplex[baselines])]
  open <- is.na(table$fixed)
  simplex <- match(table$simplex, table$simplex[baselines])
  codes <- vapply(scales, `[[`, 0L, "code")
  c(
    list(
      size = length(leads),
      free = core_index(table$free),
      fixed = replace(table$fixed, open, 0),
      simplex = core_index(replace(simplex, !open, NA)),
      baseline = core_index(baselines),
      log_mass = log(simplex_mass(table)[table$simplex[baselines]]),
      tie = core_index(table$tie),
      unit = table$unit[leads],
      transform = unname(codes[table$scale]),
      blocks = model$blocks
    ),
    edge_spec(table, open & !table$determined),
    group_spec(table, leads)
  )
}

edge_spec <- function(table, open) {
  low <- which(open & !is.na(table$lower))
  high <- which(open & !is.na(table$upper))
  centre <- ifelse(table$scale %in% c("positive", "variance"), table$neutral, 0)
  list(
    edge = core_index(c(low, high)),
    limit = c(table$lower[low], table$upper[high]),
    near = c(centre[low] - 3, centre[high] + 3)
  )
}

# Groups are the cells that equalities join. See ComposedModel::Step.
group_spec <- function(table, leads) {
  group <- table$cell
  crossing <- which(!is.na(table$free) & table$cell != table$cell[table$tie])
  links <- unique(cbind(table$cell[crossing], table$cell[table$tie[crossing]]))
  for (i in seq_len(nrow(links))) {
    group <- merge_ties(group, match(links[i, ], table$cell))
  }
  # Zeros in a simplex leave its closed step exact.
  bound <- table$constrained & table$tie %in% which(table$constrained) &
    !(table$scale == "simplex" & !is.na(table$fixed))
  step <- integer(length(group))
  step[group %in% group[table$step == "refine"]] <- 2L
  step[group %in% group[bound]] <- 3L
  step[group %in% group[table$step == "newton"]] <- 1L
  list(
    group = core_index(match(group[leads], unique(group[leads]))),
    step = step[leads]
  )
}

working_names <- function(table) {
  leads <- free_rows(table)
  name <- table$name[leads]
  scale <- table$scale[leads]
  reference <- table$name[table$baseline][
    match(table$simplex[leads], table$simplex[table$baseline])
  ]
  name <- ifelse(scale == "simplex", paste0(name, "/", reference), name)
  wrapper <- c(
    positive = "log", variance = "log_root", simplex = "log",
    probability = "logit", correlation = "z"
  )[scale]
  wrapper[table$combined[leads]] <- "basis"
  as.character(ifelse(is.na(wrapper), name, paste0(wrapper, "(", name, ")")))
}

# The natural values at theta, one for each row of the table, with their
# derivatives along the columns of `directions`.
natural_at <- function(model, theta, directions = NULL,
                       spec = parameter_spec(model)) {
  out <- core_natural(spec, theta, directions %||% matrix(0, length(theta), 0))
  aliased <- sum(model$table$role == "aliased")
  out$value <- c(out$value, rep(NA_real_, aliased))
  if (aliased > 0) {
    out$tangents <- rbind(
      out$tangents, matrix(NA_real_, aliased, ncol(out$tangents))
    )
  }
  out
}

natural_to_theta <- function(model, natural) {
  table <- raw_rows(model$table)
  natural <- natural[seq_along(table$name)]
  raw <- to_raw((natural - table$origin) / table$span, table$scale)
  for (block in Filter(
    function(block) block$kind %in% names(block_to_raw), model$blocks
  )) {
    for (first in block$first) {
      raw <- block_to_raw[[block$kind]](raw, natural, first, block, table)
    }
  }
  core_contract(parameter_spec(model), within_limits(raw, table))
}

# The inverses of the blocks in src/parameters/natural.cpp.
block_to_raw <- list(
  linear = function(raw, natural, first, block, table) {
    rows <- first + seq_len(block$size)
    replace(raw, rows, block$inverse %*% natural[rows])
  },
  correlation = function(raw, natural, first, block, table) {
    rows <- first + seq_len(choose(block$size, 2))
    factor <- tryCatch(
      chol(correlation_matrix(natural[rows])),
      error = identity
    )
    if (inherits(factor, "error")) {
      fail(
        "parameter", enumerate(code(table$name[rows])),
        " do not make a positive definite matrix."
      )
    }
    replace(raw, rows, t(t(factor) / diag(factor))[upper.tri(factor)])
  }
)

correlation_matrix <- function(pairs) {
  out <- diag((1 + sqrt(1 + 8 * length(pairs))) / 2) / 2
  out[upper.tri(out)] <- pairs
  out + t(out)
}
