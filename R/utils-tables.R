# Columns, and lists of them that stand for tables.

# Numbers the distinct combinations of some vectors, in order of appearance.
row_ids <- function(columns) {
  ids <- 0
  span <- 1
  for (column in columns) {
    values <- unique(column)
    if (span * length(values) > 2^52) {
      ids <- match(ids, unique(ids)) - 1
      span <- max(ids) + 1
    }
    ids <- ids * length(values) + (match(column, values) - 1)
    span <- span * length(values)
  }
  match(ids, unique(ids))
}

take_cells <- function(x, rows) {
  if (length(dim(x)) == 2) x[rows, , drop = FALSE] else x[rows]
}

as_table <- function(columns) {
  structure(
    columns,
    class = "data.frame",
    row.names = .set_row_names(
      if (length(columns) > 0) NROW(columns[[1]]) else 0L
    )
  )
}

# Joins pieces of a column, without turning factors into their codes.
join_values <- function(pieces) {
  factors <- vapply(pieces, is.factor, NA)
  if (!all(factors)) {
    if (any(factors)) pieces <- lapply(pieces, as.character)
    return(do.call(c, unname(pieces)))
  }
  joined <- do.call(c, unname(pieces))
  levels <- merge_levels(lapply(pieces, levels))
  if (identical(levels, levels(joined))) joined else factor(joined, levels)
}

# The levels of several factors, in an order that suits them all if there is
# one, and otherwise as they first appear.
merge_levels <- function(sets) {
  sets <- unique(sets)
  left <- unique(unlist(sets))
  if (length(sets) == 1) {
    return(left)
  }
  earlier <- unlist(lapply(sets, utils::head, -1))
  later <- unlist(lapply(sets, `[`, -1))
  merged <- NULL
  while (length(left) > 0) {
    ready <- setdiff(left, later[earlier %in% left])
    if (length(ready) == 0) {
      return(unique(unlist(sets)))
    }
    merged <- c(merged, ready[1])
    left <- setdiff(left, ready[1])
  }
  merged
}

# Lists of columns that have the same names, one below another.
bind_rows <- function(tables) {
  tables <- Filter(Negate(is.null), tables)
  if (length(tables) == 1) {
    return(tables[[1]])
  }
  columns <- stats::setNames(nm = names(tables[[1]]))
  lapply(columns, function(column) {
    unlist(lapply(tables, `[[`, column), use.names = FALSE)
  })
}

take_rows <- function(table, rows) lapply(table, `[`, rows)

# Unlike `do.call(cbind)`, this takes no column's name for an argument.
bind_columns <- function(columns) {
  out <- do.call(cbind, unname(columns))
  labels <- Map(function(column, name) {
    colnames(column) %||% rep(name, NCOL(column))
  }, columns, rlang::names2(columns))
  colnames(out) <- unlist(labels, use.names = FALSE)
  out
}

for_each_row <- function(x, n) x[rep_len(seq_len(nrow(x)), n), , drop = FALSE]

# As order(), for numbers with none missing, in a tenth of the time on a few.
ordering <- function(...) core_order(list(...))
