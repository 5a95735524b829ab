# Fixed and equal parameters. These functions set the table's columns
#   tie          the first of the rows that this one equals
#   fixed, given its raw value if it is fixed, and the user's natural one
#   constrained  whether the user restricted it
#   baseline     whether it is the reference of its simplex
#   determined   whether the fixed probabilities beside it leave it no freedom
#   linked       whether `constraints` make it a combination of others
#   free         its place in theta, or NA

constrain <- function(parameters, restrictions) {
  fixed <- restrictions$fixed
  equal <- restrictions$equal
  n <- length(parameters$table$tie)
  parameters$table$constrained <- parameters$table$linked <- logical(n)
  parameters$table$given <- rep(NA_real_, n)
  if (length(equal) > 0) parameters$table <- apply_equal(parameters, equal)
  if (length(fixed) > 0) parameters$table <- apply_fixed(parameters, fixed)
  if (length(restrictions$constraints) > 0) {
    parameters <- apply_links(parameters, restrictions$constraints)
  }
  table <- parameters$table
  if (length(equal) > 0) table <- tie_simplexes(table)
  table$constrained <- table$tie %in% table$tie[table$constrained]
  parameters$table <- number_free(
    table, staying_rows(parameters), ordering(parameters$order)
  )
  settle_correlations(parameters)
}

apply_equal <- function(parameters, equal) {
  table <- parameters$table
  ends <- by_block(parameters, block_ends)
  kind <- row_ids(list(row_property(parameters, "scale"), ends[, 1], ends[, 2]))
  for (names in if (is.character(equal)) list(equal) else equal) {
    if (!is.character(names) || length(unique(names)) < 2) {
      refuse_argument("equal", "a list of vectors of two or more names", names)
    }
    rows <- find_parameters(names, parameters, "equal")
    check_constrainable(parameters, rows, "equal")
    if (length(unique(kind[rows])) > 1) {
      refuse_constraint(table, rows, "equal", "their ranges differ")
    }
    table$tie <- merge_ties(table$tie, rows)
    table$constrained[rows] <- TRUE
  }
  table
}

apply_fixed <- function(parameters, fixed) {
  table <- parameters$table
  given <- read_parameter_values(fixed, parameters, "fixed")
  rows <- given$rows
  table$given <- given$values[match(table$tie, table$tie[rows])]
  parameters$table <- table
  check_constrainable(parameters, rows, "fixed")
  clash <- rows[given$values != table$given[rows]]
  if (length(clash) > 0) {
    refuse_constraint(
      table, rows[table$tie[rows] == table$tie[clash[1]]], "fixed",
      "they are equal, but are given different values"
    )
  }
  set <- !is.na(table$given)
  direct <- set & is_correlation(parameters)
  plain <- set & !direct
  table$fixed[direct] <- to_direct(table$given[direct])
  # The blocks allow only those whose raw values do not depend on the rest.
  table$fixed[plain] <- natural_to_raw(
    parameters, replace(table$given, !plain, 0), which(plain)
  )
  table$constrained[set] <- TRUE
  check_simplex_mass(table, set)
}

# What the fixed members of each simplex leave to the others.
simplex_mass <- function(table) {
  rows <- which(!is.na(table$simplex))
  taken <- exp(table$fixed[rows])
  if (all(is.na(taken))) {
    return(rep(1, max(0, table$simplex[rows])))
  }
  taken[is.na(taken)] <- 0
  1 - as.vector(rowsum(taken, table$simplex[rows]))
}

check_simplex_mass <- function(table, set) {
  mass <- simplex_mass(table)
  for (s in stats::na.omit(unique(table$simplex[set]))) {
    rows <- which(table$simplex == s)
    open <- rows[is.na(table$fixed[rows])]
    if (mass[s] < -1e-8 || (length(open) == 0 && mass[s] > 1e-8)) {
      refuse_constraint(
        table, setdiff(rows, open), "fixed",
        paste("they are part of one distribution, and sum to", 1 - mass[s])
      )
    }
    if (mass[s] < 1e-12) {
      table$fixed[open] <- -Inf
    }
  }
  table
}

# Probabilities of different distributions can be equal only if those
# distributions are equal throughout. Where that is implied, make it so.
tie_simplexes <- function(table) {
  open <- which(!is.na(table$simplex) & is.na(table$fixed))
  members <- split(open, table$simplex[open])
  mass <- simplex_mass(table)
  tied <- open[table$simplex[open] != table$simplex[table$tie[open]]]
  for (row in tied) {
    pair <- table$simplex[c(table$tie[row], row)]
    a <- members[[as.character(pair[1])]]
    b <- members[[as.character(pair[2])]]
    rest <- c(
      a[!table$tie[a] %in% table$tie[b]], b[!table$tie[b] %in% table$tie[a]]
    )
    if (length(rest) > 0 && length(unique(table$tie[rest])) == 2) {
      table$tie <- merge_ties(table$tie, rest)
    }
    same <- identical(sort(table$tie[a]), sort(table$tie[b]))
    if (!same || abs(diff(mass[pair])) > 1e-12) {
      refuse_constraint(
        table, c(table$tie[row], row), "equal",
        "they belong to different distributions, whose other members differ",
        "Make the two distributions equal in all their members."
      )
    }
  }
  table
}

# `position` is each row's place in the order of listing.
number_free <- function(table, preferred, position) {
  n <- length(table$tie)
  open <- table$role == "raw" & is.na(table$fixed) & !table$linked
  members <- which(open & !is.na(table$simplex))
  # Simplexes that are tied together have the same first tie.
  ordered <- members[ordering(table$tie[members])]
  family <- table$tie[ordered][
    match(table$simplex[members], table$simplex[ordered])
  ]
  ranked <- ordering(table$simplex[members], !preferred[members])
  references <- table$tie[members[ranked][!duplicated(family[ranked])]]
  table$baseline <- seq_len(n) %in% members & table$tie %in% references
  moving <- open & !table$baseline
  table$determined <- table$baseline & !table$simplex %in% table$simplex[moving]
  leads <- unique(table$tie[moving])
  table$free <- match(table$tie, leads[ordering(position[leads])])
  table
}

# The range within which the intervals of some rows must stay.
interval_ranges <- function(parameters, rows) {
  ends <- row_ranges(parameters, rows)
  simplex <- parameters$table$simplex[rows]
  # Probabilities can use only what the fixed ones beside them leave, and equal
  # ones must share it.
  shares <- !is.na(simplex)
  if (any(shares)) {
    table <- parameters$table
    equals <- row_ids(table[c("simplex", "tie")])
    ends[shares, 2] <- simplex_mass(table)[simplex[shares]] /
      tabulate(equals)[equals[rows[shares]]]
  }
  ends
}
