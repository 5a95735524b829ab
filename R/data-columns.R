# From whatever holds the data to a named list of plain vectors.

check_data <- function(data, argument = "data") {
  if (is.matrix(data)) {
    data <- as.data.frame(data)
  }
  if (!is.null(data) && !is.list(data)) {
    refuse_argument(argument, "a data frame", data)
  }
  names <- clean_names(names(check_misread(data)))
  if (!identical(names, names(data))) names(data) <- names
  data
}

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
