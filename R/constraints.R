# Fixed and equal parameters. These functions add to the table:
#   tie         the first of the rows that this one equals
#   fixed       its raw value, if it is fixed
#   determined  whether it is a probability that the fixed ones leave no freedom
#   baseline    whether it is the reference of its simplex
#   free        its place in theta, or NA
#   constrained whether the user restricted it

constrain <- function(table, fixed = NULL, equal = NULL) {
  table$tie <- match(table$share, table$share)
  table$constrained <- logical(length(table$tie))
  if (length(equal) > 0) {
    table <- apply_equal(table, equal)
  }
  if (length(fixed) > 0) {
    table <- apply_fixed(table, fixed)
  }
  if (length(equal) > 0) {
    table <- tie_simplexes(table)
  }
  table$constrained <- table$tie %in% table$tie[table$constrained]
  number_free(table)
}

refuse_constraint <- function(table, rows, argument, why, hint = NULL) {
  fail(
    "constraint", code(argument), " cannot take ",
    enumerate(code(table$name[rows])), ": ", why, ".",
    hint = hint
  )
}

# `zero` marks the correlations that are to be fixed at zero.
check_constrainable <- function(table, rows, argument, zero = FALSE) {
  indirect <- rows[table$role[rows] != "raw"]
  if (length(indirect) > 0) {
    refuse_constraint(
      table, indirect, argument, "it is aliased, or follows from the others"
    )
  }
  for (i in which(table$scale[rows] == "correlation")) {
    lead <- match(table$cell[rows[i]], ifelse(
      table$scale == "correlation", table$cell, NA
    ))
    with_first <- table$variable[rows[i]] == table$variable[lead]
    if (rows[i] != lead && !(with_first && rep_len(zero, length(rows))[i])) {
      refuse_constraint(
        table, rows[i], argument,
        "the matrix must stay positive definite",
        paste(
          "The correlation of the first two columns can take any constraint,",
          "and any correlation with the first column can be fixed at 0."
        )
      )
    }
  }
}

merge_ties <- function(tie, rows) {
  tie[tie %in% tie[rows]] <- min(tie[rows])
  tie
}

apply_equal <- function(table, equal) {
  if (is.character(equal)) {
    equal <- list(equal)
  }
  for (names in equal) {
    if (!is.character(names) || length(unique(names)) < 2) {
      refuse_argument("equal", "a list of vectors of two or more names", names)
    }
    rows <- find_parameters(names, table, "equal")
    check_constrainable(table, rows, "equal")
    if (length(unique(table$scale[rows])) > 1) {
      refuse_constraint(table, rows, "equal", "their ranges differ")
    }
    table$tie <- merge_ties(table$tie, rows)
    table$constrained[rows] <- TRUE
  }
  table
}

apply_fixed <- function(table, fixed) {
  given <- check_parameter_values(fixed, table, "fixed")
  rows <- given$rows
  check_constrainable(table, rows, "fixed", given$values == 0)
  lead <- match(table$tie[rows], table$tie[rows])
  clash <- given$values != given$values[lead]
  if (any(clash)) {
    refuse_constraint(
      table, rows[lead == lead[clash][1]], "fixed",
      "they are equal, but are given different values"
    )
  }
  source <- match(table$tie, table$tie[rows])
  set <- !is.na(source)
  table$given <- given$values[source]
  table$fixed[set] <- within_limits(
    to_raw(table$given[set], table$scale[set]), take_rows(table, set)
  )
  table$constrained[set] <- TRUE
  check_simplex_mass(table, set)
}

# An infinite raw value becomes the limit that stands for it. Zeros in a simplex
# stay exact.
within_limits <- function(raw, table) {
  low <- raw == -Inf & table$scale != "simplex"
  raw[low] <- table$lower[low]
  raw[raw == Inf] <- table$upper[raw == Inf]
  raw
}

# What the fixed members of each simplex leave to the others.
simplex_mass <- function(table) {
  rows <- which(!is.na(table$simplex))
  taken <- exp(table$fixed[rows])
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

number_free <- function(table) {
  n <- length(table$tie)
  open <- table$role == "raw" & is.na(table$fixed)
  members <- which(open & !is.na(table$simplex))
  # Simplexes that are tied together have the same first tie.
  ordered <- members[order(table$tie[members])]
  family <- table$tie[ordered][
    match(table$simplex[members], table$simplex[ordered])
  ]
  ranked <- order(table$simplex[members], !table$preferred[members])
  references <- table$tie[members[ranked][!duplicated(family[ranked])]]
  table$baseline <- seq_len(n) %in% members & table$tie %in% references
  moving <- open & !table$baseline
  table$determined <- table$baseline &
    !table$simplex %in% table$simplex[moving]
  leads <- unique(table$tie[moving])
  table$free <- match(table$tie, leads[order(table$position[leads])])
  table
}
