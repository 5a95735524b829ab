# The responses that `x` names or holds.

# The responses on the left of a formula. `cbind()` is taken apart before it
# can turn factors into numbers. Each is evaluated after `rewrite(call)`.
formula_columns <- function(formula, data, rewrite = identity) {
  if (length(formula) != 3) {
    fail(
      "formula", "The formula ", code(deparse1(formula)), " has no response."
    )
  }
  pieces <- response_calls(check_formula(with_right_side(formula, 1)))
  labels <- vapply(pieces, function(piece) {
    if (is.name(piece)) as.character(piece) else deparse1(piece)
  }, "")
  labels <- ifelse(nzchar(rlang::names2(pieces)), names(pieces), labels)
  unlist(lapply(seq_along(pieces), function(i) {
    value <- explain_errors(
      eval(rewrite(pieces[[i]]), data, environment(formula)),
      "formula", paste("Cannot find the response", code(labels[i]))
    )
    as_columns(value, labels[i], labels[i], in_place = TRUE)
  }), recursive = FALSE)
}

# One list of columns for each formula, or a single list if there are none.
read_sources <- function(x, data, rewrite = identity) {
  formulas <- as_formulas(x)
  sources <- if (is.null(formulas)) {
    list(as_columns(x, "x", in_place = TRUE))
  } else {
    lapply(unname(formulas), formula_columns, data, rewrite)
  }
  columns <- unlist(sources, recursive = FALSE)
  if (anyDuplicated(names(columns))) {
    twice <- names(columns)[duplicated(names(columns))]
    fail("names", "Two responses are named ", code(twice[1]), ".")
  }
  check_lengths(columns, length(columns[[1]]))
  if (length(columns[[1]]) == 0) {
    fail("empty", "The data have no rows.")
  }
  lapply(sources, lapply, blank_to_missing)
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
  grepl(pattern, name, useBytes = TRUE) && all(x == round(x), na.rm = TRUE)
}
