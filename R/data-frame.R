# A frame is the data as the core wants them: a nested list of vectors and
# matrices with a row for each observation.
#   y           the responses, as doubles; categories are codes from one
#   extra       by response, any further columns that its family reads
#   designs     for each formula, its model matrix `x` and any `offset`
#   covariates  the variables that those were made from
#   lags        see data-lags.R
#   known       the codes of any known labels
#   aside       by response, values that are known but not modelled
#   unseen      by response, the text of levels that no weighted row has
# Its other elements are the ledger's: see data-ledger.R.

frame_size <- function(frame) length(frame$row)

# Some rows of a nested list of columns.
take_columns <- function(columns, rows) {
  lapply(columns, function(x) {
    if (is.list(x) && !is.object(x)) {
      take_columns(x, rows)
    } else {
      take_cells(x, rows)
    }
  })
}

subset_frame <- function(frame, rows) {
  ledger <- frame$ledger
  frame$ledger <- NULL
  frame <- take_columns(frame, rows)
  frame$ledger <- ledger
  frame
}

# Nested lists of columns, one after another. What one of them lacks is missing
# in its rows, which `sizes` counts.
bind_tables <- function(tables, sizes = NULL) {
  absent <- vapply(tables, is.null, NA)
  first <- tables[[which.min(absent)]]
  if (is.list(first) && !is.object(first)) {
    names <- unique(unlist(lapply(tables, names)))
    return(lapply(stats::setNames(nm = as.character(names)), function(name) {
      bind_tables(lapply(tables, function(x) as.list(x)[[name]]), sizes)
    }))
  }
  tables[absent] <- lapply(sizes[absent], function(n) {
    take_cells(first, rep(NA_integer_, n))
  })
  if (length(dim(first)) != 2) {
    return(join_values(tables))
  }
  rows <- do.call(rbind, tables)
  # rbind() forgets what a censored column is.
  if (inherits(first, "Surv")) {
    rows <- structure(rows, class = class(first), type = attr(first, "type"))
  }
  rows
}

# Whether each row has no response at all; NULL if a column has no gaps.
blank_rows <- function(frame) {
  if (all(vapply(frame$y, anyNA, NA))) {
    Reduce(`&`, lapply(frame$y, is.na))
  }
}

# Takes a response's values in some rows out of the likelihood, but keeps them.
set_aside <- function(frame, name, rows) {
  y <- frame$y[[name]]
  frame$aside[[name]] <- ifelse(
    rows & !is.na(y), y, frame$aside[[name]] %||% NA_real_
  )
  frame$y[[name]] <- replace(y, rows, NA)
  frame
}

# The responses, with any values that were set aside.
whole_responses <- function(frame) {
  for (name in names(frame$aside)) {
    y <- frame$y[[name]]
    frame$y[[name]] <- ifelse(is.na(y), frame$aside[[name]], y)
  }
  frame$y
}

# Whether each row lacks a covariate of one design.
lacks_covariate <- function(values) {
  if (anyNA(values, recursive = TRUE)) {
    is.na(rowSums(values$x) + (values$offset %||% 0))
  } else {
    logical(nrow(values$x))
  }
}

rows_without_covariates <- function(frame) {
  Reduce(`|`, lapply(frame$designs, lacks_covariate), FALSE)
}
