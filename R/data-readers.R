# A reader works out one column from the user's own variables:
#   expr       a name, or a frozen call: see data-freeze.R
#   env        what else it needs from where it was written
#   needs      its variables that have a value for each row
#   classes    of those whose class bears on the result, as in `time(y)`: that
#              of a series, or else all the attributes
#   of_series  whether it needs only the times of the fitted series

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
    reader$classes <- lapply(Filter(is_dressed, variables), function(x) {
      if (is_series(x)) class(x)[1] else attributes(unname(x))
    })
  }
  reader
}

# For a series' own variables. Its `times` are as from series_index().
learn_series_reader <- function(expr, variables, env, times) {
  reader <- learn_reader(expr, variables, env)
  own <- vapply(variables, function(x) identical(series_index(x), times), NA)
  if (!is.null(times) && !is.null(reader$classes) && all(own)) {
    value <- evaluator(variables, env)(expr)
    blank <- lapply(reader$classes, blank_series, times$time, times$step)
    reader$of_series <- same_cells(evaluator(blank, env)(expr), value)
  }
  reader
}

# As read_column(), for an input. What needs only a series' times can do without
# its values.
read_made <- function(reader, input, name) {
  given <- lapply(reader$needs, function(own) input$variables[[own]])
  times <- input$series
  if (!isTRUE(reader$of_series) || is.null(times) ||
    all(vapply(given, is_series, NA))) {
    return(read_column(reader, input$variables, name, input$label))
  }
  units <- split(
    seq_len(input$n), row_ids(list(input$id %||% logical(input$n)))
  )
  values <- lapply(units, function(rows) {
    blank <- lapply(reader$classes, blank_series, times$time[rows], times$step)
    clean_covariate(read_column(reader, blank, name))
  })
  take_cells(bind_tables(unname(values)), order(unlist(units)))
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
  variables <- variables[names(variables) %in% reader$needs]
  for (own in names(reader$classes)) {
    x <- variables[[own]]
    fitted <- reader$classes[[own]]
    if (is.list(fitted) && !is.object(x) && !is_text(x)) {
      attributes(variables[[own]]) <- fitted
    } else if (!is_dressed(x) && !all(is.na(x))) {
      refuse_column(
        "newdata", own, "had the class ",
        quoted(if (is.list(fitted)) fitted$class[1] else fitted),
        " in the fit, which ", code(name), " needs"
      )
    }
  }
  explain_errors(
    evaluate(reader$expr, variables, reader$env),
    "formula", paste("Cannot evaluate", code(name))
  )
}

depends_on_class <- function(expr, variables, env) {
  variables <- variables[names(variables) %in% all.vars(expr)]
  if (!any(vapply(variables, is_dressed, NA)) || is_elementwise(expr, env)) {
    return(FALSE)
  }
  own <- evaluator(variables, env)(expr)
  plain <- evaluator(lapply(variables, clean_covariate), env)(expr)
  is.atomic(own) && !is.null(own) && !same_cells(own, plain)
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
  own <- evaluator(variables, env)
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
