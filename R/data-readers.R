# A reader works out one column from the user's own variables:
#   expr       a name, or a frozen call: see data-freeze.R
#   env        what else it needs from where it was written
#   needs      its variables that have a value for each row
#   classes    of those whose class bears on the result, as in `time(y)`

# The variables of an expression that have a value for each of n rows.
row_variables <- function(expr, data, env, n) {
  names <- variables_of(expr)
  own <- names %in% names(data)
  values <- stats::setNames(vector("list", length(names)), names)
  values[own] <- unclass(data)[names[own]]
  check_lengths(values[own], n)
  values[!own] <- lapply(names[!own], get0, env)
  values[own | vapply(values, function(x) !is.function(x) && NROW(x) == n, NA)]
}

new_reader <- function(expr, env, needs = variables_of(expr)) {
  list(expr = expr, env = env, needs = as.character(needs))
}

# `variables` are as from row_variables(), and `whole` as for freeze().
learn_reader <- function(expr, variables, env, whole = NULL) {
  frozen <- freeze(expr, variables, env, whole)
  with_classes(new_reader(frozen, env, names(variables)), variables)
}

with_classes <- function(reader, variables) {
  if (depends_on_class(reader$expr, variables, reader$env)) {
    attr(reader$expr, "afresh") <- NULL
    reader$classes <- vapply(Filter(is_dressed, variables), function(x) {
      class(x)[1]
    }, "")
  }
  reader
}

can_read <- function(reader, variables) all(reader$needs %in% names(variables))

check_can_read <- function(needs, variables, label, hint = NULL) {
  absent <- setdiff(needs, names(variables))
  if (length(absent) > 0) {
    fail(
      "newdata", code(label), " has no column ",
      enumerate(code(absent), last = "or"), ", which the model needs.",
      hint = hint
    )
  }
}

# `name` is the column's, and `label` that of new data.
read_column <- function(reader, variables, name, label = NULL) {
  if (!is.null(label)) {
    check_can_read(reader$needs, variables, label)
    warn_afresh(list(reader$expr), label)
  }
  for (own in names(reader$classes)) {
    if (!is_dressed(variables[[own]]) && !all(is.na(variables[[own]]))) {
      refuse_column(
        "newdata", own, "had the class ", quoted(reader$classes[[own]]),
        " in the fit, which ", code(name), " needs"
      )
    }
  }
  variables <- variables[names(variables) %in% reader$needs]
  if (!is.null(reader$classes)) variables <- lapply(variables, with_marked_gaps)
  explain_errors(
    eval(reader$expr, variables, reader$env),
    "formula", paste("Cannot evaluate", code(name))
  )
}

# Whether a column has a class that it loses on its way into a model.
is_dressed <- function(x) {
  is.object(x) && is.atomic(x) && (is_column(x) || is_series(x)) &&
    !inherits(x, c("factor", "Date", "POSIXt", "integer64"))
}

depends_on_class <- function(expr, variables, env) {
  variables <- variables[names(variables) %in% all.vars(expr)]
  if (!any(vapply(variables, is_dressed, NA)) || is_elementwise(expr, env)) {
    return(FALSE)
  }
  own <- evaluator(lapply(variables, with_marked_gaps), env)(expr)
  plain <- evaluator(lapply(variables, clean_covariate), env)(expr)
  is.atomic(own) && !is.null(own) && !same_cells(own, plain)
}

# A column in its own class, with `NA` for the values that it marks as missing.
with_marked_gaps <- function(x) {
  if (inherits(x, c("integer64", "haven_labelled_spss"))) {
    kept <- if (is_dressed(x)) attributes(x)
    x <- `attributes<-`(plain_column(x), kept)
  }
  x
}

# A reader that calls some of its variables by other names.
rename_reader <- function(reader, names) {
  reader$expr <- rename_variables(reader$expr, names)
  if (length(reader$needs) > 0) reader$needs <- renamed(reader$needs, names)
  if (!is.null(reader$classes)) {
    names(reader$classes) <- renamed(names(reader$classes), names)
  }
  reader
}

renamed <- function(x, names) unname(ifelse(x %in% names(names), names[x], x))

rename_variables <- function(expr, names) {
  do.call(substitute, list(expr, lapply(names, as.name)))
}

# A term of a formula, with a name in place of each part that needs its
# variables' classes; and those `parts`, by name.
take_classed <- function(term, variables, env) {
  differs <- function(x) is.call(x) && depends_on_class(x, variables, env)
  own <- evaluator(lapply(variables, with_marked_gaps), env)
  parts <- list()
  lift <- function(call) {
    value <- own(call)
    if (NROW(value) != NROW(variables[[1]])) {
      return(as.vector(value))
    }
    parts[[deparse1(call)]] <<- call
    as.name(deparse1(call))
  }
  plain <- map_calls(term, function(call) {
    least <- differs(call) && !any(vapply(as.list(call)[-1], differs, NA))
    if (least) finished(lift(call)) else call
  })
  # What is done with such a part may need its class in turn.
  if (length(parts) > 0 && differs(term)) {
    columns <- lapply(c(variables, lapply(parts, own)), clean_covariate)
    if (!same_cells(evaluator(columns, env)(plain), own(term))) {
      parts <- list()
      plain <- lift(term)
    }
  }
  list(term = plain, parts = parts)
}
