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

# With `in_place`, the columns of a large matrix are views of it.
as_columns <- function(x, argument, name = "y", in_place = FALSE) {
  if (inherits(x, "Surv")) {
    return(stats::setNames(list(censored_column(x, argument)), name))
  }
  if (is.atomic(x) && length(x) > 0 && is.null(attributes(x))) {
    return(stats::setNames(list(x), name))
  }
  check_raw_rows(x, argument)
  check_class(x, argument)
  if (is.data.frame(x)) {
    check_misread(x)
    columns <- unlist(lapply(seq_along(x), function(j) {
      inner <- as_columns(x[[j]], names(x)[j], names(x)[j], in_place)
      if (length(inner) > 1 && length(x) > 1) {
        names(inner) <- paste0(names(x)[j], ".", names(inner))
      }
      inner
    }), recursive = FALSE)
  } else if (is.matrix(x)) {
    warn_lost_censoring(x, argument)
    columns <- matrix_columns(x, in_place)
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
  lapply(
    columns, function(x) if (is.null(censoring_of(x))) plain_column(x) else x
  )
}

matrix_columns <- function(x, in_place) {
  shared <- in_place && is.double(x) && !is.object(x) && is_large(x)
  lapply(seq_len(ncol(x)), function(j) {
    if (shared) core_column(x, j - 1L) else x[, j]
  })
}

column_names <- function(x) {
  if (length(dim(x)) == 2 && !inherits(x, "Surv")) colnames(x)
}

# Summaries of data can look like data.
check_raw_rows <- function(x, argument) {
  if (inherits(x, c("table", "ftable"))) {
    fail(
      "summary", code(argument), " is a table of counts, not rows of data.",
      hint = paste0(
        "Use `as.data.frame()` on it, with `weights` from its ",
        "column `Freq`; or `as.vector()`, if the counts are the data."
      )
    )
  }
  kind <- square_summary(x)
  if (!is.null(kind)) {
    fail(
      "summary", code(argument), " looks like a ", kind,
      " matrix, not rows of data.",
      hint = paste0(
        "Give the rows that it came from.",
        if (kind != "distance") {
          " To find factors in the matrix alone, use `em_factor(covmat = )`."
        }
      )
    )
  }
}

# What a symmetric table of numbers seems to be, or NULL. One triangle may be
# blank, and the first column may hold the names.
square_summary <- function(x) {
  if (length(dim(x)) != 2 || nrow(x) < 3 || !(ncol(x) - nrow(x)) %in% 0:1) {
    return(NULL)
  }
  if (is.data.frame(x)) x <- do.call(cbind, unname(Filter(is.numeric, x)))
  if (is.numeric(x) && nrow(x) == ncol(x)) symmetric_kind(unname(unclass(x)))
}

symmetric_kind <- function(x) {
  x[is.na(x)] <- t(x)[is.na(x)]
  if (anyNA(x) || !isSymmetric(x) || length(unique(as.vector(x))) <= nrow(x)) {
    NULL
  } else if (all(diag(x) > 0)) {
    "covariance or correlation"
  } else if (all(diag(x) == 0, x >= 0)) {
    "distance"
  }
}

# A fit keeps a series that it was given as `data` with its times.
data_table <- function(data) if (is_series(data)) check_data(data) else data
