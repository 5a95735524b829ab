# The arguments that have a value for each row.

per_row_arguments <- c(
  "weights", "sampling_weights", "id", "time", "known", "class"
)

# Evaluates quoted arguments in `data`, and then where they were written.
look_up <- function(quosures, data) {
  Map(function(quosure, name) {
    value <- evaluate_argument(quosure, name, data)
    if (is_held(value)) value <- value$value
    if (name %in% per_row_arguments) named_column(value, data) else value
  }, quosures, names(quosures))
}

evaluate_argument <- function(quosure, name, data) {
  if (!rlang::quo_is_null(quosure)) {
    explain_errors(
      rlang::eval_tidy(quosure, marked_scope(
        rlang::quo_get_expr(quosure), if (is.list(data)) data,
        rlang::quo_get_env(quosure)
      )),
      "argument", paste("Cannot evaluate", code(name))
    )
  }
}

# A held argument has its `value`, and the one-sided `formula` that gave it,
# with all that it needs from where it was written. For `known`, it may have the
# components' `labels`. A fitting function takes one in place of an expression.
held_argument <- function(value, formula, labels = NULL) {
  structure(
    list(value = value, formula = formula, labels = labels), class = "em_held"
  )
}

is_held <- function(x) inherits(x, "em_held")

# Those that were given. Shards have no rows to give them a value yet.
hold_arguments <- function(quosures, data) {
  quosures <- unclass(quosures)[!vapply(quosures, rlang::quo_is_null, NA)]
  held <- Map(function(quosure, name) {
    expr <- rlang::quo_get_expr(quosure)
    if (is_held(expr)) {
      expr
    } else if (is_shards(data)) {
      hold_for_shards(quosure)
    } else {
      value <- evaluate_argument(quosure, name, data)
      if (names_column(value, data)) {
        quosure <- rlang::quo_set_expr(quosure, as.name(value))
        value <- data[[value]]
      }
      if (!is.null(value)) {
        held_argument(owned(value), as_contained_formula(quosure, names(data)))
      }
    }
  }, quosures, names(quosures))
  Filter(Negate(is.null), held)
}

hold_for_shards <- function(quosure) {
  expr <- rlang::quo_get_expr(quosure)
  if (rlang::is_string(expr)) {
    quosure <- rlang::quo_set_expr(quosure, as.name(expr))
  }
  held_argument(if (isFALSE(expr)) expr, as_contained_formula(quosure, NULL))
}

# Without rlang's pronouns and inner quosures. NULL for a mere value.
as_contained_formula <- function(quosure, in_data) {
  if (!is.language(rlang::quo_get_expr(quosure))) {
    return(NULL)
  }
  own <- new.env(parent = globalenv())
  unquoted <- function(quosure) {
    env <- rlang::quo_get_env(quosure)
    expr <- map_calls(rlang::quo_get_expr(quosure), function(call) {
      if (rlang::is_quosure(call)) {
        finished(unquoted(call))
      } else {
        without_pronoun(call, env)
      }
    })
    copy_needs(expr, env, in_data, own)
    expr
  }
  rlang::new_formula(NULL, unquoted(quosure), own)
}

without_pronoun <- function(call, env) {
  if (!rlang::is_call(call, c("$", "[[")) ||
    !rlang::is_symbol(call[[2]], c(".data", ".env"))) {
    return(call)
  }
  name <- if (rlang::is_call(call, "$")) call[[3]] else eval(call[[3]], env)
  name <- as.name(name)
  finished(if (call[[2]] == ".data") name else eval(name, env))
}

# A table of responses is also where its own columns can be looked up.
table_of <- function(x) if (is.data.frame(x) && !is_sequence_object(x)) x

# A column's name stands for the column.
named_column <- function(x, data) if (names_column(x, data)) data[[x]] else x

names_column <- function(x, data) {
  rlang::is_string(x) && x %in% names(data) && NROW(data[[x]]) > 1
}

# Where a fitting function looks up its arguments by row.
rows_of <- function(x, data) {
  find_shards(x, data) %||% check_data(data) %||% table_of(x)
}
