# Expressions that learn from their whole columns, such as `scale(x)` or
# `I(x - mean(x))`, rewritten so that new rows are read as the fitted ones were.

# `value(expr)` evaluates an expression on the n fitted rows.
freeze_call <- function(expr, value, n) {
  if (rlang::is_call(expr, c("function", "$", "::", "~"))) {
    return(expr)
  }
  result <- value(expr)
  if (is.null(result)) {
    return(expr)
  }
  if (all(NROW(result) != n, is.atomic(result), is_summary(expr))) {
    return(result)
  }
  expr <- pin_breaks(stats::makepredictcall(result, expr), value)
  if (inherits(result, "Surv")) expr <- pin_events(expr, value, result)
  for (i in seq_along(expr)[-1]) {
    if (is.call(expr[[i]])) expr[[i]] <- freeze_call(expr[[i]], value, n)
  }
  expr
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

# `Surv()` takes a status of 1 as censoring only if it sees a 2.
pin_events <- function(expr, value, result) {
  if (rlang::is_call(expr, "Surv") && attr(result, "type") != "interval") {
    expr <- match.call(survival::Surv, expr)
    name <- if (is.null(expr[["event"]])) "time2" else "event"
    status <- value(expr[[name]])
    if (is.numeric(status) && 2 %in% status) {
      expr[[name]] <- call("==", expr[[name]], 2)
    }
  }
  expr
}

# A function(call) that freezes a formula's calls. It marks as "afresh" those
# that would still differ on other rows.
freezer <- function(formula, data, n) {
  env <- formula_env(formula)
  values <- lapply(stats::setNames(nm = all.vars(formula)), function(name) {
    if (name %in% names(data)) data[[name]] else get0(name, env)
  })
  values <- Filter(function(x) !is.function(x) && NROW(x) == n, values)
  values <- lapply(values, clean_covariate)
  on_rows <- function(expr, rows = NULL) {
    own <- if (is.null(rows)) values else lapply(values, take_cells, rows)
    tryCatch(suppressWarnings(eval(expr, own, env)), error = function(e) NULL)
  }
  function(expr) {
    frozen <- freeze_call(expr, on_rows, n)
    if (!is_row_wise(frozen, on_rows, n)) {
      attr(frozen, "afresh") <- deparse1(expr)
    }
    frozen
  }
}

is_row_wise <- function(expr, on_rows, n) {
  whole <- on_rows(expr)
  agrees <- function(rows) {
    part <- on_rows(expr, rows)
    is.null(part) || is.null(whole) ||
      isTRUE(all.equal(as.vector(part), as.vector(take_cells(whole, rows))))
  }
  rows <- rev(evenly_spaced(n, min(200, ceiling(n / 2))))
  all(vapply(c(list(rows), as.list(evenly_spaced(n, 4))), agrees, NA))
}

warn_afresh <- function(frozen) {
  if (!is.null(attr(frozen, "afresh"))) {
    caution(
      "afresh", code(attr(frozen, "afresh")),
      " depends on other rows, and is worked out afresh from `newdata`.",
      hint = "To read new rows as the fitted ones were, make it a column."
    )
  }
}

depends_on_other_rows <- function(expr, data, env) {
  on_rows <- function(expr, rows = seq_len(nrow(data))) {
    own <- lapply(data, take_cells, rows)
    tryCatch(suppressWarnings(eval(expr, own, env)), error = function(e) NULL)
  }
  is.call(expr) && !is_row_wise(expr, on_rows, nrow(data))
}
