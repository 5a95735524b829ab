# The parameters that a user names.

# Their rows in the table.
find_parameters <- function(names, parameters, argument) {
  known <- listed_names(parameters)
  at <- match(names, known)
  loose <- is.na(at)
  if (any(loose)) at[loose] <- match(squeeze(names[loose]), squeeze(known))
  if (anyNA(at)) {
    fail(
      "parameter", code(argument), " names ", enumerate(code(names[is.na(at)])),
      ", which this model does not have.",
      hint = paste0("Its parameters are ", enumerate(code(known), 12), ".")
    )
  }
  parameters$listed[at]
}

# By name or by number. The default is all.
choose_rows <- function(parameters, parm) {
  listed <- parameters$listed
  if (is.null(parm)) {
    listed
  } else if (is.character(parm)) {
    find_parameters(parm, parameters, "parm")
  } else if (is.numeric(parm) && all(abs(parm) %in% seq_along(listed)) &&
    (all(parm > 0) || all(parm < 0))) {
    listed[parm]
  } else {
    refuse_argument(
      "parm", paste("names, or numbers up to", length(listed)), parm
    )
  }
}

# A named vector of natural values, as `rows` and `values`. With `raw_only`,
# those that follow from the others are passed over.
read_parameter_values <- function(values, parameters, argument,
                                  raw_only = FALSE) {
  table <- parameters$table
  if (is.list(values) && all(lengths(values) == 1)) {
    values <- unlist(values)
  }
  if (!is.numeric(values) || !rlang::is_named(values)) {
    refuse_argument(argument, paste0(
      "a vector named as `coef()` names it",
      if (raw_only) ", a fit, or a component for each row"
    ), values)
  }
  rows <- find_parameters(names(values), parameters, argument)
  if (anyDuplicated(rows)) {
    twice <- table$name[rows[duplicated(rows)]]
    fail("parameter", code(argument), " gives ", code(twice[1]), " twice.")
  }
  used <- defining_rows(parameters)[rows] |
    (!raw_only & (table$role[rows] != "aliased" | !is.na(values)))
  given <- list(rows = rows[used], values = as.double(values[used]))
  check_in_range(given, parameters, argument)
}

# An end of the range is allowed only where an estimate can lie on it.
check_in_range <- function(given, parameters, argument) {
  rows <- given$rows
  values <- given$values
  ends <- by_block(parameters, block_ends)[rows, , drop = FALSE]
  range <- row_ranges(parameters, rows)
  open_end <- function(end, limit) {
    values == ends[, end] & is.na(row_property(parameters, limit)[rows])
  }
  bad <- is.na(values) | values < range[, 1] | values > range[, 2] |
    (open_end(1, "lower") & !stand_in_rows(parameters)[rows]) |
    (open_end(2, "upper") & is.na(parameters$table$simplex[rows]) &
      !stand_in_rows(parameters)[rows])
  if (any(bad)) {
    at <- which(bad)[1]
    fail(
      "parameter", code(argument), " sets ",
      code(parameters$table$name[rows[at]]), " to ", values[at],
      ", but it must lie between ", range[at, 1], " and ", range[at, 2], "."
    )
  }
  given
}

working_names <- function(parameters) {
  names <- by_block(parameters, block_working_names, parameters$table)
  as.character(names[free_rows(parameters)])
}

refuse_constraint <- function(table, rows, argument, why, hint = NULL) {
  fail(
    "constraint", code(argument), " cannot take ",
    enumerate(code(table$name[rows])), ": ", why, ".", hint = hint
  )
}

check_constrainable <- function(parameters, rows, argument) {
  table <- parameters$table
  for (block in parameters$blocks[unique(table$block[rows])]) {
    objection <- block_objection(block, rows, table$given)
    if (!is.null(objection)) {
      refuse_constraint(
        table, objection$rows, argument, objection$why, objection$hint
      )
    }
  }
  indirect <- rows[table$role[rows] != "raw"]
  if (length(indirect) > 0) {
    refuse_constraint(
      table, indirect, argument,
      "it is aliased, or follows from other parameters"
    )
  }
}
