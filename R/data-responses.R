# The responses that `x` names or holds.

# The expressions on the left of a formula, by their labels. `cbind()` is taken
# apart before it can turn factors into numbers.
labelled_responses <- function(formula) {
  if (length(formula) != 3) {
    fail(
      "formula", "The formula ", code(deparse1(formula)), " has no response."
    )
  }
  pieces <- response_calls(check_formula(with_right_side(formula, 1)))
  labels <- vapply(pieces, function(piece) {
    if (is.name(piece)) as.character(piece) else deparse1(piece)
  }, "")
  given <- rlang::names2(pieces)
  stats::setNames(pieces, ifelse(nzchar(given), given, labels))
}

# For each expression on the left of some formulas, or for a table of responses:
# its `label`, `expr`, `env` and `source` formula, and its `value` and
# `columns`.
evaluate_responses <- function(x, data) {
  formulas <- as_formulas(x)
  if (is.null(formulas)) {
    columns <- as_columns(x, "x", in_place = TRUE)
    return(list(list(source = 1L, columns = lapply(columns, blank_to_missing))))
  }
  unlist(recursive = FALSE, lapply(seq_along(formulas), function(source) {
    exprs <- labelled_responses(formulas[[source]])
    env <- formula_env(formulas[[source]])
    Map(USE.NAMES = FALSE, function(expr, label) {
      value <- explain_errors(
        evaluate(expr, data, env),
        "formula", paste("Cannot find the response", code(label))
      )
      list(
        label = label, expr = expr, env = env, source = source, value = value,
        columns = response_columns(value, label)
      )
    }, exprs, names(exprs))
  }))
}

response_columns <- function(value, label) {
  lapply(as_columns(value, label, label, in_place = TRUE), blank_to_missing)
}

# The columns of them all.
all_columns <- function(responses, earlier = NULL) {
  columns <- c(earlier, unlist(lapply(responses, `[[`, "columns"), FALSE))
  if (anyDuplicated(names(columns))) {
    twice <- names(columns)[duplicated(names(columns))]
    fail("names", "Two responses are named ", code(twice[1]), ".")
  }
  check_lengths(columns, length(columns[[1]]))
  if (length(columns[[1]]) == 0) {
    fail("empty", "The data have no rows.")
  }
  columns
}

# As in glm(), the weights of a binomial's proportions are its trials.
as_counts <- function(shares, trials) {
  check_lengths(list(weights = trials), length(shares))
  trials <- plain_column(trials)
  if (!is.numeric(trials)) refuse_argument("weights", "numbers", trials)
  list(successes = shares * trials, failures = (1 - shares) * trials)
}

check_response_type <- function(x, name) {
  if (inherits(x, c("Date", "POSIXt"))) {
    refuse_value(
      "column", name, as.character(x), !is.na(x) | all(is.na(x)),
      "but a date cannot be a response",
      "Leave the column out, or convert it with `as.numeric()`."
    )
  }
  if (!is.numeric(x) && !is.logical(x) && !is_text(x)) {
    refuse_column(
      "column", name, "is of type ", typeof(x), ", not numbers or categories"
    )
  }
  if (is.numeric(x) && looks_like_row_numbers(x, name)) {
    refuse_value(
      "column", name, x, !is.na(x), "and looks like an identifier",
      "Leave the column out, or rename it if it is a response."
    )
  }
}

looks_like_row_numbers <- function(x, name) {
  if (length(x) < 5) {
    return(FALSE)
  }
  # `read.csv()` and readr give these names to a file's row numbers.
  if (name %in% c("X", "...1")) {
    return(isTRUE(x[1] == 1 && all(diff(x) == 1)))
  }
  pattern <- "(^|[._ ])(id|ID|Id)$|[a-z](ID|Id)$"
  grepl(pattern, name, perl = TRUE, useBytes = TRUE) &&
    all(x == round(x), na.rm = TRUE)
}
