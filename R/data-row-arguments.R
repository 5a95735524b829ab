# The arguments that have a value for each row.

per_row_arguments <- c("weights", "id", "known")

# Evaluates quoted arguments in `data`, and then where they were written.
look_up <- function(quosures, data) {
  Map(function(quosure, name) {
    explain_errors(
      rlang::eval_tidy(quosure, if (is.list(data)) as.list(data)),
      "argument", paste("Cannot evaluate", code(name))
    )
  }, quosures, names(quosures))
}

check_weights <- function(weights, n) {
  if (is.null(weights)) {
    return(NULL)
  }
  weights <- if (is_column(weights)) plain_column(weights) else weights
  if (!is.numeric(weights)) {
    refuse_argument("weights", "numbers", weights)
  }
  check_lengths(list(weights = weights), n)
  bad <- which(!is.finite(weights) | weights < 0)
  if (length(bad) > 0) {
    fail(
      "weights", "`weights` has ", weights[bad[1]], " in row ", bad[1],
      ", but frequencies must be finite and not negative."
    )
  }
  if (max(weights) == 0) {
    fail("weights", "All `weights` are zero.")
  }
  as.double(weights)
}

check_known <- function(known, n, k) {
  if (is.null(known)) {
    return(NULL)
  }
  if (!is_column(known)) {
    refuse_argument("known", "a vector", known)
  }
  check_lengths(list(known = known), n)
  known <- clean_covariate(known)
  codes <- known_codes(known, k)
  bad <- !is.na(codes) & !codes %in% seq_len(k)
  if (any(bad)) {
    refuse_value(
      "known", "known", known, bad,
      paste0(
        "but it must be `NA`, a number from 1 to ", k, " or one of ", k,
        " levels"
      )
    )
  }
  if (!all(is.na(codes))) as.integer(codes)
}

# Text counts by its levels, unless it is the components' numbers.
known_codes <- function(known, k) {
  if (is_text(known)) match(known, known_labels(known, k)) else as.double(known)
}

known_labels <- function(known, k) {
  levels <- if (is_text(known)) levels(known) %||% find_levels(known)
  if (all(levels %in% seq_len(k))) as.character(seq_len(k)) else levels
}
