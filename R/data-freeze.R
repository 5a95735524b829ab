# Expressions that learn from their whole columns, such as `scale(x)` or
# `I(x - mean(x))`, rewritten so that new rows are read as the fitted ones were.

# `variables` are those with a value for each row. The result has the attribute
# "afresh" if it would still differ on other rows. If these rows are only some
# of the data, `whole(names)` gives the columns of them all.
freeze <- function(expr, variables, env, whole = NULL) {
  timed <- any(vapply(variables, inherits, NA, "POSIXt"))
  if (length(variables) == 0 || (!timed && is_elementwise(expr, env))) {
    return(expr)
  }
  state <- get0(".Random.seed", globalenv())
  if (!is.null(state)) on.exit(assign(".Random.seed", state, globalenv()))
  value <- evaluator(variables, env)
  all_rows <- function() {
    whole(intersect(variables_of(expr), names(variables)), expr)
  }
  pinned <- if (timed) pin_units(expr, value) else expr
  # R chooses the units of a difference by the least of them all.
  if (!is.null(whole) && !identical(pinned, expr)) {
    pinned <- pin_units(expr, evaluator(all_rows(), env))
  }
  pinned <- pin_events(pinned, value)
  frozen <- pin_summaries(pinned, variables, env)
  if (!is.null(whole) && !identical(frozen, pinned)) {
    columns <- all_rows()
    if (is.null(evaluator(columns, env)(pinned))) {
      columns <- take_columns(columns, stats::complete.cases(as_table(columns)))
    }
    frozen <- pin_summaries(pinned, columns, env)
  }
  if (!is_row_wise(frozen, variables, env)) {
    attr(frozen, "afresh") <- deparse1(expr)
  }
  frozen
}

# A function that gives an expression's value on some variables, or NULL.
evaluator <- function(variables, env) {
  function(expr) {
    tryCatch(
      suppressMessages(suppressWarnings(evaluate(expr, variables, env))),
      error = function(e) if (is_time_limit(e)) stop(e)
    )
  }
}

elementwise_functions <- c(
  "+", "-", "*", "/", "^", "%%", "(", "==", "!=", "<", ">", "<=", ">=", "&",
  "|", "!", "I", "abs", "sqrt", "exp", "log", "log2", "log10", "log1p", "sin",
  "cos", "pmin", "pmax", "factor", "offset"
)

# Whether it is plain, without evaluating it, that each row is taken by itself.
is_elementwise <- function(expr, env) {
  if (!is.call(expr)) {
    return(TRUE)
  }
  names <- all.names(expr)
  variables <- all.names(expr, functions = FALSE)
  known <- names %in% elementwise_functions
  # A factor's labels go to the levels that are there.
  all(lengths(all_calls(expr, "factor")) == 2) &&
    sum(!known) == sum(!variables %in% elementwise_functions) &&
    all(vapply(unique(names[known]), function(name) {
      is_standard(get0(name, env, mode = "function"), name)
    }, NA))
}

# The expression with what it learns from its rows written in.
pin_summaries <- function(expr, variables, env) {
  value <- evaluator(variables, env)
  n <- NROW(variables[[1]])
  folded <- FALSE
  frozen <- map_calls(expr, function(call) {
    if (rlang::is_call(call, c("function", "$", "::", "~")) ||
      !any(all.vars(call) %in% names(variables))) {
      return(finished(call))
    }
    if (rlang::is_call(call, "scale", ns = "base")) call[[1]] <- quote(scale)
    result <- if (!rlang::is_call(call, elementwise_functions)) value(call)
    if (is.null(result)) {
      call
    } else if (NROW(result) != n && is.atomic(result) && is_summary(call)) {
      folded <<- TRUE
      finished(result)
    } else {
      # With its `coefs`, poly() misreads a matrix of one column.
      x <- if (rlang::is_call(call, "poly")) value(call[[2]])
      if (identical(ncol(x), 1L)) call[[2]] <- bquote(c(.(call[[2]])))
      pin_breaks(stats::makepredictcall(result, call), value)
    }
  })
  # A function may evaluate its arguments elsewhere, as with() does.
  if (folded && !same_cells(value(frozen), value(expr))) expr else frozen
}

same_cells <- function(a, b) {
  cells <- function(x) {
    x <- as.vector(if (is.factor(x)) x else unclass(x))
    if (all(is.na(x))) rep(NA, length(x)) else x
  }
  identical(cells(a), cells(b)) || isTRUE(all.equal(cells(a), cells(b)))
}

is_row_wise <- function(expr, variables, env) {
  variables <- variables[names(variables) %in% all.vars(expr)]
  if (length(variables) == 0) {
    return(TRUE)
  }
  variables <- lapply(variables, clean_covariate)
  n <- NROW(variables[[1]])
  whole <- evaluator(variables, env)(expr)
  agrees <- function(rows) {
    part <- evaluator(lapply(variables, take_cells, rows), env)(expr)
    is.null(part) || same_cells(part, take_cells(whole, rows))
  }
  rows <- rev(evenly_spaced(n, min(200, ceiling(n / 2))))
  alone <- union(evenly_spaced(n, 4), first_gaps(variables))
  NROW(whole) != n || all(vapply(c(list(rows), as.list(alone)), agrees, NA))
}

# What drops or shifts rows must be done again to the new ones.
is_summary <- function(expr) {
  !rlang::is_call(expr, c("[", "head", "tail", "diff", "-", "length", "nrow"))
}

# `cut(x, 3)` takes its breaks from the range of x.
pin_breaks <- function(expr, value) {
  if (rlang::is_call(expr, "cut")) {
    expr <- match.call(cut.default, expr)
    count <- value(expr$breaks)
    x <- value(expr$x)
    if (is_number(count) && is.numeric(x)) {
      ends <- range(x, na.rm = TRUE)
      breaks <- seq(ends[1], ends[2], length.out = count + 1)
      breaks[c(1, count + 1)] <- ends + c(-1, 1) * diff(ends) / 1000
      expr$breaks <- breaks
    }
  }
  expr
}

# A difference of times takes its units from the smallest.
pin_units <- function(expr, value) {
  map_calls(expr, function(call) {
    own <- if (rlang::is_call(call, c("-", "difftime"))) value(call)
    if (!inherits(own, "difftime")) {
      return(call)
    }
    finished(call("units<-", call, units(own)))
  })
}

# `Surv()` takes a status of 1 as censoring only if it sees a 2.
pin_events <- function(expr, value) {
  type <- if (rlang::is_call(expr, "Surv")) attr(value(expr), "type")
  if (isTRUE(type != "interval")) {
    expr <- match.call(survival::Surv, expr)
    name <- if (is.null(expr[["event"]])) "time2" else "event"
    status <- value(expr[[name]])
    if (is.numeric(status) && 2 %in% status) {
      expr[[name]] <- bquote(match(.(expr[[name]]), 1:2) == 2L)
    }
  }
  expr
}

afresh_parts <- function(exprs) unlist(lapply(exprs, attr, "afresh"))

warn_afresh <- function(exprs, label) {
  for (text in afresh_parts(exprs)) {
    caution(
      "afresh", code(text), " depends on other rows, and is worked out afresh ",
      "from ", code(label), ".",
      hint = "To read new rows as the fitted ones were, make it a column."
    )
  }
}

# The first row in which each column is missing, where a term may act otherwise.
first_gaps <- function(columns) {
  gapped <- Filter(function(x) is_column(x) && anyNA(x), as.list(columns))
  vapply(unname(gapped), function(x) match(TRUE, is.na(x)), 0L)
}
