# Sequences as users give them.

is_sequence_list <- function(x) {
  is.list(x) && !is.object(x) && is.null(as_formulas(x))
}

# A list of sequences as one table `x` and its `id`.
stack_sequences <- function(sequences, argument) {
  sizes <- vapply(sequences, NROW, 0)
  if (length(sizes) == 0 || min(sizes) == 0) {
    fail("empty", code(argument), " has an empty sequence, or none.")
  }
  pieces <- lapply(in_common_units(sequences, argument), as_columns, argument)
  if (any(
    lengths(lapply(unlist(pieces, recursive = FALSE), censoring_of)) > 0
  )) {
    fail("class", "Give censored sequences as one `Surv`, with `id`.")
  }
  columns <- stats::setNames(nm = names(pieces[[1]]))
  odd <- Position(function(piece) !setequal(names(piece), columns), pieces)
  if (!is.na(odd)) {
    fail(
      "sequence", "Sequence ", odd, " has the columns ",
      enumerate(code(names(pieces[[odd]]))),
      ", but the first has ", enumerate(code(columns)), "."
    )
  }
  x <- list2DF(
    lapply(columns, function(name) join_values(lapply(pieces, `[[`, name)))
  )
  labels <- names(sequences)
  if (!rlang::is_dictionaryish(sequences)) labels <- seq_along(sequences)
  list(
    x = if (is_column(sequences[[1]])) x[[1]] else x, id = rep(labels, sizes)
  )
}

# A list with the known labels of each sequence, as one vector.
join_labels <- function(known, id) {
  known <- by_names(known, as.character(unique(id)), "`known`")
  if (!identical(unname(lengths(known)), tabulate(match(id, unique(id))))) {
    fail("length", "`known` needs a vector as long as each sequence.")
  }
  join_values(known)
}

# The rows `x` as one table, with the `id` of a list of sequences, and the
# `series` times that they bring. Where ids are mere numbers, it is `numbered`.
unpack_rows <- function(x, serial, argument) {
  if (serial && is_sequence_object(x)) x <- split_sequence_object(x)
  if (!serial || !is_sequence_list(x)) {
    return(list(x = x, series = if (serial) table_index(x)))
  }
  c(stack_sequences(x, argument), list(
    numbered = !rlang::is_dictionaryish(x), series = joined_index(x)
  ))
}

# The indices of several series, if they are alike.
joined_index <- function(sequences) {
  indices <- lapply(unname(sequences), table_index)
  times <- lapply(indices, `[[`, "time")
  steps <- unique(signif(as.double(unlist(lapply(indices, `[[`, "step"))), 9))
  kinds <- unique(vapply(times, time_kind, ""))
  if (all(lengths(times) > 0) && length(steps) < 2 && length(kinds) == 1) {
    alike <- length(unique(lapply(times, class))) == 1
    if (!alike && kinds == "numbers") times <- lapply(times, as.double)
    step <- Find(Negate(is.null), lapply(indices, `[[`, "step"))
    return(list(time = do.call(c, times), step = step))
  }
  if (length(steps) > 1 || any(vapply(sequences, inherits, NA, "zoo"))) {
    caution(
      "time", "The series do not have times of one kind and frequency, so the ",
      "rows of each are taken as consecutive."
    )
  }
  NULL
}

# As series_index(), also of a data frame's first column that is a series.
table_index <- function(x) {
  series_index(if (is.data.frame(x)) Find(is_series, x) else x)
}
