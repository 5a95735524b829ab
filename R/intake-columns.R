# From whatever holds the responses to a named list of plain vectors.

as_columns <- function(x, argument, name = "y") {
  check_raw_rows(x, argument)
  if (is.data.frame(x)) {
    check_misread(x)
    columns <- unlist(lapply(seq_along(x), function(j) {
      inner <- as_columns(x[[j]], names(x)[j], names(x)[j])
      if (length(inner) > 1 && length(x) > 1) {
        names(inner) <- paste0(names(x)[j], ".", names(inner))
      }
      inner
    }), recursive = FALSE)
  } else if (is.matrix(x)) {
    columns <- matrix_columns(x)
    names(columns) <- colnames(x) %||% if (ncol(x) == 1) name
  } else if (is_column(x)) {
    columns <- stats::setNames(list(x), name)
  } else {
    refuse_argument(argument, "a vector, matrix or data frame of values", x)
  }
  if (length(columns) == 0) {
    fail("empty", code(argument), " has no columns.")
  }
  names <- clean_names(names(columns)) %||% character(length(columns))
  blank <- is.na(names) | !nzchar(names)
  names(columns) <- replace(names, blank, paste0("V", which(blank)))
  lapply(columns, plain_column)
}

matrix_columns <- function(x) {
  large <- is.double(x) && !is.object(x) && length(x) >= 1e5
  lapply(seq_len(ncol(x)), function(j) {
    if (large) core_column(x, j - 1L) else x[, j]
  })
}

column_names <- function(x) if (length(dim(x)) == 2) colnames(x)

# Summaries of data can look like data.
check_raw_rows <- function(x, argument) {
  if (is.table(x)) {
    fail(
      "summary", code(argument), " is a table of counts, not rows of data.",
      hint = paste0(
        "Use `as.data.frame()` on it, with `weights` from its ",
        "column `Freq`; or `as.vector()`, if the counts are the data."
      )
    )
  }
  if (is.matrix(x) && is.numeric(x) && is_like_covariance(x)) {
    fail(
      "summary", code(argument),
      " looks like a covariance or correlation matrix, not rows of data.",
      hint = "Give the rows that it came from."
    )
  }
}

is_like_covariance <- function(x) {
  nrow(x) > 2 && nrow(x) == ncol(x) && isSymmetric(unname(x)) &&
    isTRUE(all(diag(x) > 0)) && length(unique(as.vector(x))) > nrow(x)
}

is_column <- function(x) {
  inherits(x, "POSIXlt") || (is.atomic(x) && !is.null(x) && length(dim(x)) < 2)
}

# Strips the classes that only dress up numbers. Factors and dates keep theirs.
plain_column <- function(x) {
  if (is.null(attributes(x)) || inherits(x, c("factor", "Date", "POSIXt"))) {
    return(x)
  }
  if (inherits(x, "integer64")) {
    return(integer64_to_double(x))
  }
  values <- as.vector(unclass(x))
  # SPSS files mark some values as missing.
  range <- attr(x, "na_range", exact = TRUE) %||% c(Inf, -Inf)
  if (inherits(x, "haven_labelled_spss")) {
    marked <- values %in% attr(x, "na_values", exact = TRUE)
    values[marked | (values >= range[1] & values <= range[2])] <- NA
  }
  values
}

# bit64 keeps each integer in the bits of a double, and need not be loaded.
integer64_to_double <- function(x) {
  bytes <- writeBin(as.vector(unclass(x)), raw(), endian = "little")
  words <- matrix(nrow = 4, readBin(
    bytes, "integer", 4 * length(x),
    size = 2, signed = FALSE, endian = "little"
  ))
  top <- words[4, ] - 65536 * (words[4, ] >= 32768)
  values <- ((top * 65536 + words[3, ]) * 65536 + words[2, ]) * 65536 +
    words[1, ]
  replace(values, top == -32768 & colSums(words) == 32768, NA)
}

refuse_column <- function(cause, name, ..., hint = NULL) {
  fail(cause, "Column ", code(name), " ", ..., ".", hint = hint)
}

# Names the first row at which `bad` holds.
refuse_value <- function(cause, name, x, bad, why, hint = NULL) {
  row <- if (is.logical(bad)) which(bad)[1] else bad
  value <- if (is.numeric(x)) format(x[row], digits = 10) else quoted(x[row])
  refuse_column(
    cause, name, "has ", value, " in row ", row, ", ", why,
    hint = hint
  )
}

is_text <- function(x) is.character(x) || is.factor(x)

# Empty cells of text are missing.
blank_to_missing <- function(x) {
  if (!is_text(x)) {
    return(x)
  }
  values <- if (is.factor(x)) levels(x) else unique(x)
  if (!all(validEnc(values))) x <- valid_text(x)
  blank <- values[grepl("^\\s*$", values, useBytes = TRUE)]
  if (length(blank) > 0) x[x %in% blank] <- NA
  x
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
