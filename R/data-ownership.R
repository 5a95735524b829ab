# A fit's data must never change. R's own copying sees to that, but data.table
# changes vectors in place, and also those of a plain data frame.

# A copy that nothing else holds. Large data are left where they are if they are
# a matrix, or while data.table is not loaded: see checksums().
owned <- function(x) {
  if (inherits(x, "data.table")) {
    x <- rlang::duplicate(list2DF(as.list(x), nrow(x)))
  } else if ((is.atomic(x) || is.data.frame(x)) && !stays_in_place(x)) {
    x <- rlang::duplicate(x)
  }
  x
}

is_large <- function(x) prod(dim(x) %||% length(x)) >= 1e5

stays_in_place <- function(x) {
  is_large(x) && (is.matrix(x) || !isNamespaceLoaded("data.table"))
}

# For each column of the large tables and vectors that some inputs, or their
# formulas, may have left in place.
checksums <- function(inputs) {
  inputs <- as.list(inputs)
  inputs <- inputs[rlang::names2(inputs) != "start" & lengths(inputs) > 0]
  sums <- lapply(inputs, function(x) {
    if (is_formula(x)) {
      checksums(as.list(environment(x), all.names = TRUE, sorted = TRUE))
    } else if (is.list(x) && !is.object(x)) {
      checksums(x)
    } else if (is_large(x) && !is.matrix(x)) {
      vapply(if (is.list(x)) x else list(x), core_checksum, 0)
    }
  })
  unlist(sums, use.names = FALSE)
}

# The columns of a large matrix are views that share its memory.
is_view <- function(x) !is.null(core_column_source(x))

unshared <- function(x) if (is_view(x)) rlang::duplicate(x) else x

# A view works only while the package stays loaded, so none is left in a user's
# hands. Those of the matrix `x` give way to their columns' numbers.
pack_views <- function(columns, x) {
  lapply(columns, function(column) {
    source <- core_column_source(column)
    if (!is.null(source) && identical(source[[1]], x)) {
      list(column = source[[2]])
    } else {
      unshared(column)
    }
  })
}

unpack_views <- function(columns, x) {
  lapply(columns, function(column) {
    if (is.list(column)) core_column(x, column$column) else column
  })
}
