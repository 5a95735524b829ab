# Which columns are responses, and which have another role.

# `values` are those of the arguments by row.
assign_columns <- function(inputs, values, model) {
  formulas <- as_formulas(inputs$x)
  responses <- if (is.null(formulas)) {
    column_names(inputs$x)
  } else {
    two_sided <- Filter(function(formula) length(formula) == 3, formulas)
    unlist(lapply(two_sided, function(formula) all.vars(formula[[2]])))
  }
  for (name in names(structure_formulas(model, inputs))) {
    inputs[[name]] <- expand_dot(inputs[[name]], inputs$data, responses)
  }
  if (is.null(formulas)) {
    x <- without_other_roles(inputs, values, model)
    # A column that leaves for a formula goes where that will look.
    used <- c(
      unlist(lapply(same_row_formulas(inputs, model), all.vars)),
      size_columns(inputs$family)
    )
    moved <- intersect(setdiff(column_names(inputs$x), column_names(x)), used)
    if (length(moved) > 0) {
      columns <- as.list(as.data.frame(inputs$x))[moved]
      others <- as.list(inputs$data)[setdiff(names(inputs$data), moved)]
      check_lengths(others, nrow(x))
      inputs$data <- as_table(c(others, columns))
    }
    inputs["x"] <- list(x)
  } else {
    check_formula_roles(formulas, inputs, model)
  }
  inputs
}

# The structure's formulas in which a row's own responses have no place. They
# can govern the move to the next row.
same_row_formulas <- function(inputs, model) {
  formulas <- structure_formulas(model, inputs)
  own <- family_formulas(inputs$family)
  c(
    formulas[model_traits(model)$formulas[names(formulas)] != "departure"],
    stats::setNames(own, vapply(own, attr, "", "key"))
  )
}

check_formula_roles <- function(formulas, inputs, model) {
  for (formula in Filter(function(own) length(own) == 3, formulas)) {
    responses <- vapply(response_calls(formula), deparse1, "")
    for (other in c(formula, same_row_formulas(inputs, model))) {
      check_not_own_covariate(other, responses)
    }
  }
}

# The table `x`, less the columns that are its weights, ids, labels, trials or
# covariates.
without_other_roles <- function(inputs, values, model) {
  x <- inputs$x
  names <- column_names(x)
  if (length(names) < 2 || isS4(x) || is_sequence_object(x)) {
    return(x)
  }
  roles <- rep(NA_character_, length(names))
  formulas <- same_row_formulas(inputs, model)
  for (i in seq_along(formulas)) {
    roles[names %in% all.vars(formulas[[i]])] <- names(formulas)[i]
  }
  roles[names %in% size_columns(inputs$family)] <- "size"
  given <- c(values, inputs["start"], family_row_arguments(inputs$family))
  for (i in which(lengths(given) == nrow(x) & vapply(given, is_column, NA))) {
    roles[same_columns(x, given[[i]])] <- names(given)[i]
  }
  other <- !is.na(roles)
  if (!any(other) || all(other)) {
    return(x)
  }
  tell_other_roles(names[other], roles[other])
  if (is.matrix(x)) x[, !other, drop = FALSE] else as_table(as.list(x)[!other])
}

# Which columns of a table are these values, or a multiple of them.
same_columns <- function(x, values) {
  vapply(seq_len(ncol(x)), function(j) {
    agrees <- function(rows) {
      same_values(if (is.matrix(x)) x[rows, j] else x[[j]][rows], values[rows])
    }
    agrees(evenly_spaced(nrow(x), 20)) && agrees(seq_len(nrow(x)))
  }, NA)
}

same_values <- function(a, b) {
  if (!is_column(a) || !is_column(b)) {
    return(FALSE)
  }
  if (is_text(a) && is_text(b)) {
    return(identical(as.character(a), as.character(b)))
  }
  a <- as.vector(unclass(a))
  b <- as.vector(unclass(b))
  is.numeric(a) && is.numeric(b) && (isTRUE(all(a == b)) ||
    isTRUE(all.equal(a / sum(abs(a)), b / sum(abs(b)), tolerance = 1e-12)))
}
