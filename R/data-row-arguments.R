# The arguments that have a value for each row.

per_row_arguments <- c("weights", "sampling_weights", "id", "known", "class")

# Evaluates quoted arguments in `data`, and then where they were written.
look_up <- function(quosures, data) {
  Map(function(quosure, name) {
    value <- explain_errors(
      rlang::eval_tidy(quosure, if (is.list(data)) as.list(data)),
      "argument", paste("Cannot evaluate", code(name))
    )
    if (name %in% per_row_arguments) named_column(value, data) else value
  }, quosures, names(quosures))
}

check_weights <- function(weights, n, name = "weights") {
  if (is.null(weights)) {
    return(NULL)
  }
  if (!is.table(weights)) check_class(weights, name)
  weights <- if (is_column(weights)) plain_column(weights) else weights
  if (!is.numeric(weights)) {
    refuse_argument(name, "numbers", weights)
  }
  check_lengths(stats::setNames(list(weights), name), n)
  bad <- which(!is.finite(weights) | weights < 0)
  if (length(bad) > 0) {
    fail(
      "weights", code(name), " has ", weights[bad[1]], " in row ", bad[1],
      ", but weights must be finite and not negative."
    )
  }
  if (max(weights) == 0) {
    fail("weights", "All ", code(name), " are zero.")
  }
  as.double(weights)
}

check_known <- function(known, n, k, name = "known") {
  if (is.null(known)) {
    return(NULL)
  }
  if (!is_column(known)) {
    refuse_argument(name, "a vector", known)
  }
  check_lengths(stats::setNames(list(known), name), n)

  labels <- known_labels(known, k)
  known <- clean_covariate(known)
  if (is_text(known)) warn_similar_levels(find_levels(known), name)
  codes <- known_codes(known, labels)
  bad <- !is.na(codes) & !codes %in% seq_len(k)
  if (any(bad)) {
    refuse_value(
      name, name, known, bad,
      paste0(
        "but it must be `NA`, a number from 1 to ", k, " or one of ", k,
        " levels"
      )
    )
  }
  if (!all(is.na(codes))) as.integer(codes)
}

# A value that is no label gets a code that is no component.
known_codes <- function(known, labels) {
  if (is.logical(known) && !"FALSE" %in% labels) known <- as.integer(known)
  values <- unique(known)
  codes <- match_levels(values, labels)
  codes[is.na(codes)] <- 0L
  replace(codes, is.na(values), NA)[match(known, values)]
}

# Each component's label: the levels of text, unless those are the components'
# numbers. The attribute "components" of a renumbered fit's labels comes first.
known_labels <- function(known, k) {
  first <- attr(known, "components", exact = TRUE)
  known <- clean_covariate(known)
  if (is.logical(known) && !all(known, na.rm = TRUE)) {
    known <- factor(known, c(FALSE, TRUE))
  }
  levels <- if (is_text(known)) levels(known) %||% find_levels(known)
  if (all(levels %in% seq_len(k))) levels <- as.character(seq_len(k))
  c(first, setdiff(levels, first))
}

with_components <- function(known, labels) {
  structure(known, components = labels)
}

# A table of responses is also where its own columns can be looked up.
table_of <- function(x) if (is.data.frame(x) && !is_sequence_object(x)) x

# A column's name stands for the column.
named_column <- function(x, data) {
  named <- rlang::is_string(x) && x %in% names(data) && NROW(data[[x]]) > 1
  if (named) data[[x]] else x
}

# What a call wrote for such an argument, with a column's name as a symbol.
written_argument <- function(expr) {
  if (rlang::is_string(expr)) as.name(expr) else expr
}
