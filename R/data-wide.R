# Tables with a row for each sequence and a column for each time.

is_sequence_object <- function(x) inherits(x, "stslist")

# A table's `values` by rows, and whether each lies `outside` its sequence.
read_wide <- function(x, name) {
  if (length(dim(x)) != 2 || min(dim(x)) == 0) {
    refuse_argument(
      name, "a matrix or data frame with a column for each time", x
    )
  }
  columns <- if (is.matrix(x)) matrix_columns(x, FALSE) else unclass(x)
  columns <- lapply(in_common_units(columns, name), clean_covariate)
  kinds <- vapply(
    Filter(function(own) !all(is.na(own)), columns), is.numeric, NA
  )
  if (!all(vapply(columns, is_column, NA)) || length(unique(kinds)) > 1) {
    fail(
      "column", "The columns of ", code(name),
      " must all be numbers, or all categories.",
      hint = "Give identifiers as `id`, and other variables as `covariates`."
    )
  }
  levels <- lapply(columns, levels)
  levels <- merge_levels(levels[order(-lengths(levels))])
  if (!all(kinds)) {
    columns <- lapply(columns, function(own) {
      if (is.logical(own) && is.null(levels)) own else as.character(own)
    })
  }
  values <- do.call(c, unname(columns))[as.vector(
    t(matrix(seq_len(prod(dim(x))), nrow(x)))
  )]
  outside <- values %in% attr(x, "void", exact = TRUE)
  if (is_sequence_object(x)) levels <- attr(x, "alphabet", exact = TRUE)
  if (!is.null(levels)) {
    values <- factor(
      values, union(levels, if (!is_sequence_object(x)) find_levels(values))
    )
  }
  list(values = values, outside = outside)
}

# `tables` is a named list of them.
long_table <- function(tables, id = NULL, covariates = NULL) {
  channels <- Map(read_wide, tables, names(tables))
  size <- dim(tables[[1]])
  for (name in names(tables)) {
    if (!identical(dim(tables[[name]]), size)) {
      fail(
        "length", code(name), " must have ", size[1], " rows and ", size[2],
        " columns, as the first table has."
      )
    }
  }
  id <- id %||% seq_len(size[1])
  check_lengths(c(list(id = id), covariates), size[1])
  if (anyNA(id) || anyDuplicated(id)) {
    fail("sequence", "`id` must have a different value for each row.")
  }
  check_same_row_names(tables)
  row <- rep(seq_len(size[1]), each = size[2])
  columns <- c(
    list(id = id[row], time = rep(seq_len(size[2]), size[1])),
    lapply(channels, `[[`, "values"), lapply(covariates, take_cells, row)
  )
  if (anyDuplicated(names(columns))) {
    fail(
      "names", "Two columns would be named ",
      code(names(columns)[duplicated(names(columns))][1]), "."
    )
  }
  outside <- Reduce(`&`, lapply(channels, `[[`, "outside"))
  as_table(lapply(columns, take_cells, !outside))
}

# Tables are paired by position, so their own labels must not say otherwise.
check_same_row_names <- function(tables) {
  labels <- Filter(length, lapply(tables, own_row_names))
  odd <- Position(function(own) !identical(own, labels[[1]]), labels)
  if (!is.na(odd)) {
    fail(
      "names", "The rows of ", code(names(labels)[1]), " and ",
      code(names(labels)[odd]), " have different names.",
      hint = "Put them in the same order, or remove the names."
    )
  }
}

# TraMineR's sequences, as a list of vectors.
split_sequence_object <- function(x) {
  if (length(unique(attr(x, "weights", exact = TRUE))) > 1) {
    tell(
      "weights", "The sequences' own weights are not used, unless they are ",
      "given as `sampling_weights`."
    )
  }
  long <- long_table(list(y = x), rownames(x))
  split(long$y, factor(long$id, unique(long$id)))
}

own_row_names <- function(x) {
  if (!is.data.frame(x) || .row_names_info(x) > 0) rownames(x)
}

# The columns of a table with a row for each sequence. Its row names are matched
# with those of the `wide` table, or if they are text with the `id`.
sequence_covariates <- function(covariates, wide, id) {
  names <- own_row_names(covariates)
  columns <- as.list(check_data(covariates, "covariates"))
  if (is.null(names)) {
    return(columns)
  }
  labels <- own_row_names(wide) %||% if (is_text(id)) as.character(id)
  rows <- stats::setNames(seq_along(names), names)
  lapply(columns, take_cells, unname(by_names(rows, labels, "`covariates`")))
}

# The names of the columns from which a fit's times came; or NULL.
wide_labels <- function(inputs) {
  if (is_sequence_object(inputs$x)) {
    names(inputs$x)
  } else {
    attr(inputs$data, "time_labels", exact = TRUE)
  }
}
