# Responses that count successes: those of a family with an `exposure`.

# A bare name is kept as the attribute "column", since `data` comes first.
capture_size <- function(quosure) {
  if (rlang::quo_is_symbol(quosure)) {
    value <- tryCatch(rlang::eval_tidy(quosure), error = function(e) NA)
    if (is.null(value) || !is.null(attr(value, "column")) ||
      is.character(value)) {
      return(capture_size(rlang::quo(!!value)))
    }
    return(structure(
      if (is.numeric(value)) plain_column(value) else NA,
      column = rlang::as_name(quosure)
    ))
  }
  size <- explain_errors(
    rlang::eval_tidy(quosure), "argument", "Cannot evaluate `size`"
  )
  if (rlang::is_string(size)) structure(NA, column = size) else size
}

# The trials behind the successes `y`; NULL if the input does not give them.
read_trials <- function(term, y, input) {
  family <- term$family
  name <- term$companions
  size <- input$sizes[[term$variables]] %||% if (!is.null(name)) {
    if (!is.null(y)) y + encode_numbers(input$responses[[name]], name, family)
  } else if (is.null(family$args$size)) {
    1
  }
  if (is.null(size)) {
    return(NULL)
  }
  size <- encode_size(size, term, input)
  if (!is.null(name) && all(is.na(y))) size <- or_one_trial(size, term)
  bad <- !is.na(y) & (is.na(size) | y > size)
  if (any(bad)) {
    refuse_value(
      "value", term$variables, y, bad,
      paste("but its number of trials is", size[bad][1]),
      "Give the trials as `family_binomial(size)`."
    )
  }
  list(trials = size)
}

encode_size <- function(size, term, input) {
  if (length(size) != 1) check_lengths(list(size = size), input$n)
  rep_len(encode_numbers(plain_column(size), "size", term$family), input$n)
}

or_one_trial <- function(size, term) {
  if (!all(is.na(size))) {
    return(size)
  }
  tell(
    "newdata", "The new rows have no trials, so ",
    enumerate(code(term$variables)),
    if (length(term$variables) == 1) " is" else " are",
    " predicted for one: as a probability. To give them beside missing ",
    "counts, fit with the family's `size`."
  )
  rep(1, length(size))
}

# The same for responses that count categories: the total of those that are
# seen, or in a row without any its size.
read_totals <- function(term, y, input) {
  size <- input$sizes[[term$variables[1]]]
  if (!is.null(size)) size <- encode_size(size, term, input)
  if (is.null(y)) {
    return(if (!is.null(size)) list(trials = size))
  }
  y <- bind_columns(y)
  seen <- rowSums(!is.na(y))
  # One number is only for the rows without counts.
  by_row <- length(input$sizes[[term$variables[1]]]) > 1
  if (by_row && any(seen > 0 & seen < ncol(y) & !is.na(size))) {
    refuse_value(
      "value", "size", size, seen > 0 & seen < ncol(y) & !is.na(size),
      "where some counts are missing",
      "Such a row is given the others' total, so its `size` must be `NA`."
    )
  }
  bad <- by_row & rowSums(y) != (size %||% NA)
  if (any(bad, na.rm = TRUE)) {
    refuse_value(
      "value", "size", size, bad %in% TRUE,
      paste("but the counts there sum to", rowSums(y)[which(bad)[1]])
    )
  }
  totals <- ifelse(seen > 0, rowSums(y, TRUE), size %||% NA_real_)
  list(trials = or_one_trial(totals, term))
}

takes_trials <- function(family) {
  !is.null(family$exposure) && !family$joint && is.null(family$args$size)
}

# In a list, the rows' exposures, if a term has any that vary.
varying_exposure <- function(term, frame) {
  exposure <- frame$extra[[term$variables[1]]][term$family$exposure]
  if (sum(!is.na(unique(unlist(exposure)))) > 1) exposure
}

# The argument that gives a family's exposure, if it has one.
family_size <- function(family) if (!is.null(family$exposure)) family$args$size

refuse_unknown_trials <- function(column = NULL) {
  fail(
    c("newdata", "argument"), "The trials of the new rows are not known",
    if (!is.null(column)) paste(": they have no column", code(column)), ".",
    hint = if (is.null(column)) {
      "Fit with `size` as a column of `data`, and put that in `newdata`."
    }
  )
}

# For each row, what a term's response is in proportion to; or NULL.
term_exposure <- function(term, frame) {
  name <- term$family$exposure
  if (!is.null(name)) frame$extra[[term$variables[1]]][[name]]
}

# As in glm(), a formula's two columns without a size are successes and
# failures.
pair_terms <- function(terms, sources) {
  for (s in which(lengths(sources) == 2)) {
    at <- which(vapply(terms, `[[`, 0L, "source") == s)
    families <- lapply(terms[at], `[[`, "family")
    if (length(at) == 2 && families[[1]]$name == families[[2]]$name &&
      all(vapply(families, takes_trials, NA))) {
      terms[[at[1]]]$companions <- terms[[at[2]]]$variables
      terms <- terms[-at[2]]
    }
  }
  terms
}
