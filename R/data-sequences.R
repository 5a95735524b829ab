# Sequences as users give them, and samples of them.

is_sequence_list <- function(x) {
  is.list(x) && !is.object(x) && is.null(as_formulas(x))
}

# A list of sequences as one table `x` and its `id`.
stack_sequences <- function(sequences, argument) {
  sizes <- vapply(sequences, NROW, 0)
  if (length(sizes) == 0 || min(sizes) == 0) {
    fail("empty", code(argument), " has an empty sequence, or none.")
  }
  pieces <- lapply(sequences, as_columns, argument)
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

prepare_sequences <- function(inputs) {
  if (is_sequence_object(inputs$x)) inputs$x <- split_sequence_object(inputs$x)
  if (is_sequence_list(inputs$x)) {
    if (!is.null(inputs$id)) {
      fail("argument", "`x` is a list of sequences, so `id` must not be given.")
    }
    inputs[c("x", "id")] <- stack_sequences(inputs$x, "x")
    if (is.list(inputs$known)) {
      inputs$known <- join_labels(inputs$known, inputs$id)
    }
  }
  spread_unit_weights(inputs)
}

spread_unit_weights <- function(inputs) {
  for (name in intersect(c("weights", "sampling_weights"), names(inputs))) {
    inputs[name] <- list(spread_weights(inputs[[name]], inputs$id))
  }
  inputs
}

# A weight for each sequence, as one for each row.
spread_weights <- function(weights, id) {
  if (!is_column(weights) || !is_column(id) || length(weights) >= length(id)) {
    return(weights)
  }
  id <- clean_labels(id)
  labels <- unique(id)
  if (length(weights) != length(labels)) {
    return(weights)
  }
  by_names(weights, as.character(labels), "`weights`")[match(id, labels)]
}

# A list with the known labels of each sequence, as one vector.
join_labels <- function(known, id) {
  labels <- attr(known, "components")
  known <- by_names(known, as.character(unique(id)), "`known`")
  if (!identical(unname(lengths(known)), tabulate(match(id, unique(id))))) {
    fail("length", "`known` needs a vector as long as each sequence.")
  }
  with_components(join_values(known), labels)
}

# Stretches of the sequences, of about `size` rows in all.
sample_windows <- function(frame, size, window = 250) {
  first <- window_starts(frame, window)
  sizes <- diff(c(first, frame_size(frame) + 1))
  shuffled <- sample.int(length(first))
  if (!is.null(frame$known)) {
    informed <- findInterval(which(!is.na(frame$known)), first)
    shuffled <- unique(
      c(utils::head(intersect(shuffled, informed), 4), shuffled)
    )
  }
  chosen <- sort(shuffled[cumsum(sizes[shuffled]) - sizes[shuffled] < size])
  take_runs(frame, first[chosen], sizes[chosen])
}

# One sequence of a given length, to draw new responses for.
fresh_sequence <- function(frame, size) {
  if (!is.null(frame$designs)) {
    fail(
      "argument", "A series with covariates cannot be simulated at another `n`."
    )
  }
  frame$id <- NULL
  group_units(subset_frame(frame, rep_len(seq_along(frame$row), size)), NULL)
}
