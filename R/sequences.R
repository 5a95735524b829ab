# Sequences. In a frame their rows lie together, in order, and `sequence`
# numbers them. A frame without it holds one sequence.

sequence_starts <- function(frame) core_run_starts(frame$sequence %||% 1L)

sequence_sizes <- function(frame) {
  diff(c(sequence_starts(frame), frame_size(frame) + 1L))
}

opens_sequence <- function(frame) {
  replace(logical(frame_size(frame)), sequence_starts(frame), TRUE)
}

count_sequences <- function(frame) {
  starts <- sequence_starts(frame)
  sum(frame$weights[starts] %||% as.double(length(starts)))
}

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

# Joins pieces of a column, without turning factors into their codes.
join_values <- function(pieces) {
  factors <- vapply(pieces, is.factor, NA)
  if (any(factors) && !all(factors)) {
    pieces <- lapply(pieces, as.character)
  }
  do.call(c, unname(pieces))
}

prepare_sequences <- function(inputs) {
  if (is_sequence_list(inputs$x)) {
    if (!is.null(inputs$id)) {
      fail("argument", "`x` is a list of sequences, so `id` must not be given.")
    }
    inputs[c("x", "id")] <- stack_sequences(inputs$x, "x")
    if (is.list(inputs$known)) inputs$known <- join_values(inputs$known)
  }
  id <- inputs$id
  if (is_column(inputs$weights) &&
    length(inputs$weights) == length(unique(id)) && is_column(id)) {
    inputs$weights <- inputs$weights[match(id, unique(id))]
  }
  inputs
}

group_sequences <- function(frame, id) {
  if (is.null(id)) {
    return(frame)
  }
  if (!is_column(id)) {
    refuse_argument("id", "a vector", id)
  }
  check_lengths(list(id = id), frame_size(frame))
  frame$id <- clean_covariate(id)
  if (anyNA(frame$id)) {
    fail("sequence", "`id` is missing in row ", which(is.na(frame$id))[1], ".")
  }
  codes <- if (is.factor(frame$id)) as.integer(frame$id) else frame$id
  frame$sequence <- if (is.integer(codes) && !is.unsorted(codes)) {
    starts <- core_run_starts(codes)
    rep.int(seq_along(starts), diff(c(starts, length(codes) + 1L)))
  } else {
    match(codes, unique(codes))
  }
  if (is.unsorted(frame$sequence)) {
    subset_frame(frame, order(frame$sequence))
  } else {
    frame
  }
}

arrange_sequences <- function(frame, inputs, model) {
  frame <- check_chain_covariates(group_sequences(frame, inputs$id), model)
  if (!is.null(frame$weights)) {
    varies <- frame$weights != rep(
      frame$weights[sequence_starts(frame)], sequence_sizes(frame)
    )
    if (any(varies)) {
      fail(
        "weights", "`weights` changes within a sequence, in row ",
        frame$row[varies][1],
        ", but they are frequencies of whole sequences."
      )
    }
  }
  frame
}

check_chain_covariates <- function(frame, model) {
  for (name in names(frame$designs)) {
    lacking <- lacks_covariate(frame$designs[[name]]) &
      chain_design_rows(name, frame)
    if (any(lacking)) {
      row <- which(lacking)[1]
      design <- model$designs[[name]]
      gaps <- Filter(
        function(x) anyNA(take_cells(x, row)),
        frame$covariates[design$covariates]
      )
      fail(
        "covariate", "The covariate ",
        code(c(names(gaps), deparse1(stats::formula(design$terms)))[1]),
        " is missing in row ", frame$row[row],
        ", and a chain cannot drop a row.",
        hint = "Fill it in, or start a new sequence there."
      )
    }
  }
  frame
}

# New data are split as the fit's own were, unless `id` says otherwise.
arrange_new_sequences <- function(frame, fit, newdata, id) {
  if (is.null(id) && frame_size(frame) > 1) {
    id <- carried_over(fit, "id", newdata, "is taken as one sequence")
  }
  check_chain_covariates(group_sequences(frame, id), fit$model)
}

# The given runs of rows, each as a sequence of its own.
take_runs <- function(frame, first, sizes) {
  frame <- subset_frame(frame, sequence(sizes, first))
  frame$sequence <- rep(seq_along(sizes), sizes)
  frame
}

# Stretches of the sequences, of about `size` rows in all.
sample_windows <- function(frame, size, window = 250) {
  pieces <- ceiling(sequence_sizes(frame) / window)
  first <- sequence(pieces, sequence_starts(frame), by = window)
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

# For simulation: one sequence of `n` rows, or each as often as its weight.
repeat_sequences <- function(frame, weights, n) {
  if (is.null(n)) {
    times <- weights[sequence_starts(frame)]
    frame <- take_runs(
      frame, rep(sequence_starts(frame), times),
      rep(sequence_sizes(frame), times)
    )
    frame$id <- frame$sequence
  } else if (is.null(frame$designs)) {
    frame <- subset_frame(frame, rep_len(seq_len(frame_size(frame)), n))
    frame[c("sequence", "id")] <- NULL
  } else {
    fail(
      "argument", "A chain with covariates cannot be simulated at another `n`."
    )
  }
  frame$row <- seq_len(frame_size(frame))
  frame
}
