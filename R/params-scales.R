# Between the three forms of the parameters: theta, which is free and
# unconstrained; the raw values that families read; and the natural values that
# users read. src/parameters has the formulas.

natural_spec <- function(parameters) {
  transforms <- lapply(parameters$blocks, block_transforms)
  list(
    derived = sum(parameters$table$role == "derived"),
    transforms = unlist(transforms, recursive = FALSE)
  )
}

# At theta: the `raw` values, the natural `value` for each row of the table with
# its `tangents` along the columns of `directions`, and the rows that are
# `at_lower` and `at_upper` limits.
natural_at <- function(parameters, theta, directions = NULL) {
  out <- call_core(core_natural(
    parameters$spec, theta, directions %||% matrix(0, length(theta), 0)
  ))
  aliased <- length(parameters$table$name) - length(out$value)
  if (aliased > 0) {
    out$value <- c(out$value, rep(NA_real_, aliased))
    out$tangents <- rbind(
      out$tangents, matrix(NA_real_, aliased, ncol(out$tangents))
    )
  }
  out
}

# The raw values of some `rows`, from a natural value for each row of the table.
# An infinite raw value becomes the limit that stands for it, but zeros in a
# simplex stay exact.
natural_to_raw <- function(parameters, natural, rows) {
  table <- parameters$table
  raw <- call_core(core_raw(
    natural_spec(parameters), natural[table$role != "aliased"],
    sum(table$role == "raw")
  ))[rows]
  # A derived value on its boundary can lead past the limit too.
  limit <- ifelse(
    row_property(parameters, "internal"), row_property(parameters, "lower"), NA
  )
  low <- which((raw == -Inf | raw < limit[rows]) & is.na(table$simplex[rows]))
  high <- which(raw == Inf)
  raw[low] <- row_property(parameters, "lower")[rows[low]]
  raw[high] <- row_property(parameters, "upper")[rows[high]]
  if (anyNA(raw)) {
    first <- rows[is.na(raw)][1]
    block <- parameters$blocks[[table$block[first]]]
    involved <- intersect(rows, block_sources(block, first))
    if (!any(involved %in% parameters$listed)) {
      involved <- intersect(parameters$listed, block$rows)
    }
    fail(
      "parameter", enumerate(code(table$name[involved])),
      if (any(row_property(parameters, "scale")[involved] == "correlation")) {
        " do not make a positive definite matrix."
      } else {
        " are not possible together."
      }
    )
  }
  raw
}

raw_to_theta <- function(parameters, raw) {
  call_core(core_contract(parameters$spec, raw))
}

natural_to_theta <- function(parameters, natural) {
  rows <- which(parameters$table$role == "raw")
  raw_to_theta(parameters, natural_to_raw(parameters, natural, rows))
}

# Theta, with parameters on a boundary brought a little way inside.
soften <- function(parameters, theta, depth = 3) {
  at <- natural_at(parameters, theta)
  if (length(c(at$at_lower, at$at_upper)) == 0) {
    return(theta)
  }
  call_core(core_soften(parameters$spec, theta, depth))
}

# The named `value` of each row as users see it, and which lie on a `boundary`.
estimates_at <- function(parameters, theta) {
  table <- parameters$table
  at <- natural_at(parameters, theta)
  value <- at$value
  ends <- by_block(parameters, block_ends)
  value[at$at_lower] <- ends[at$at_lower, 1]
  value[at$at_upper] <- ends[at$at_upper, 2]
  boundary <- seq_along(value) %in% c(at$at_lower, at$at_upper)
  # The last member of a simplex that is not at zero has nowhere to move.
  open <- !is.na(table$simplex) & is.na(table$fixed) & !boundary
  distinct <- open & !duplicated(row_ids(list(table$simplex, table$tie)))
  lone <- open & table$simplex %in% table$simplex[boundary] &
    tabulate(table$simplex[distinct], length(value))[table$simplex] == 1
  value[lone & value > 1 - 1e-12] <- 1
  derived <- table$role == "derived" & !stand_in_rows(parameters)
  for (row in which(derived & !is.na(value))) {
    own <- ends[row, ]
    near <- abs(value[row] - own) < 1e-12 | (own == Inf & value[row] > 1e12)
    boundary[row] <- any(near, na.rm = TRUE)
    value[row] <- c(own[which(near)], value[row])[1]
  }
  given <- which(!is.na(table$given))
  value[given] <- table$given[given]
  out <- list(
    value = stats::setNames(value, table$name), boundary = boundary | lone
  )
  Reduce(
    function(out, block) block_boundaries(block, out), parameters$blocks, out
  )
}

# A column of natural values for each column of `thetas`. With `snap`, those on
# a boundary are at the ends of their ranges, as from estimates_at().
naturals_at <- function(parameters, thetas, snap = FALSE) {
  own <- call_core(core_naturals(parameters$spec, thetas))
  aliased <- length(parameters$table$name) - nrow(own)
  values <- rbind(own, matrix(NA_real_, aliased, ncol(own)))
  for (i in which(
    snap & (attr(own, "bounded") | any(is.infinite(parameters$table$given)))
  )) {
    values[, i] <- estimates_at(parameters, thetas[, i])$value
  }
  values
}

# A point that suits all the data at once.
neutral_theta <- function(parameters) {
  raw <- row_property(parameters, "neutral")[parameters$table$role == "raw"]
  raw_to_theta(parameters, raw)
}
