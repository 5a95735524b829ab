# The core works on orthogonal combinations of a model matrix's columns, so that
# their units and correlations cost it nothing. This adds to a design:
#   kept      the columns that are not aliased
#   basis     the matrix from raw coefficients to natural ones
#   inverse   its inverse
#   plain     which raw coefficients equal the natural ones: those that the user
#             constrains or gives a prior
#   size      the root mean square of each combination
#   constant, offset   the raw coefficients that come nearest to one, and to the
#             offset

# A few rows with the same weighted cross-products as (1, x, offset). Those of
# pieces of the data can be stacked.
design_root <- function(values, weights) {
  cross_root(cbind(1, values$x, values$offset %||% 0), weights)
}

cross_root <- function(x, weights) {
  if (!is.null(weights)) x <- x * sqrt(weights)
  if (nrow(x) > max(256, ncol(x))) {
    return(call_core(core_cross_root(x)))
  }
  decomposition <- qr(x)
  unname(qr.R(decomposition)[, order(decomposition$pivot), drop = FALSE])
}

independent_columns <- function(x, tol) {
  decomposition <- qr(x, tol = tol)
  sort(decomposition$pivot[seq_len(decomposition$rank)])
}

# As in lm(), but beside an intercept a column is judged by its variation.
unaliased_columns <- function(x, intercept) {
  if (!intercept) {
    return(independent_columns(x, 1e-7))
  }
  kept <- independent_columns(x, 1e-12)
  centred <- qr.resid(qr(x[, 1]), x[, kept[-1], drop = FALSE])
  c(1L, kept[-1][independent_columns(centred, 1e-7)])
}

# `restricted` is text with the names that are constrained; with `as_given`, the
# columns stay as they are.
add_basis <- function(design, root, restricted, as_given) {
  root <- root / sqrt(sum(root[, 1]^2))
  x <- root[, 1 + seq_along(design$columns), drop = FALSE]
  kept <- unaliased_columns(x, attr(design$terms, "intercept") == 1)
  report_aliased(design, kept)
  x <- x[, kept, drop = FALSE]
  plain <- as_given | (design$common[kept] %||% isTRUE(design$empty)) |
    vapply(design$columns[kept], function(column) {
      any(grepl(
        paste0(",", squeeze(column), "]"), squeeze(restricted), fixed = TRUE,
        useBytes = TRUE
      ))
    }, NA, USE.NAMES = FALSE)
  inverse <- basis <- diag(length(kept))
  if (!all(plain)) {
    turn <- order(plain)
    factor <- qr.R(qr(x[, turn, drop = FALSE], tol = 0))
    factor <- factor * sign(diag(factor))
    factor[plain[turn], ] <- inverse[plain[turn], ]
    inverse[turn, turn] <- factor
    basis[turn, turn] <- backsolve(factor, diag(length(kept)))
  }
  z <- unname(multiply(x, basis))
  nearest <- qr.coef(qr(z, tol = 0), root[, c(1, ncol(root)), drop = FALSE])
  c(design, list(
    kept = kept, basis = basis, inverse = inverse, plain = plain,
    size = sqrt(colSums(z^2)), constant = nearest[, 1], offset = nearest[, 2]
  ))
}

report_aliased <- function(design, kept) {
  delayedAssign("label", code(paste0("~", describe_design(design))))
  if (length(kept) == 0) {
    fail("formula", "The covariates of ", label, " are all zero.")
  }
  if (length(kept) < length(design$columns)) {
    tell(
      "aliased", "In ", label, ", the other covariates determine ",
      enumerate(code(design$columns[-kept])), ". Aliased coefficients are `NA`."
    )
  }
}

# The core's form of the design with some `name`, in the rows of a frame.
design_spec <- function(model, frame, name) {
  in_basis(model$designs[[name]], frame$designs[[name]])
}

in_basis <- function(design, values) {
  x <- values$x
  if (length(design$kept) < ncol(x)) {
    x <- x[, design$kept, drop = FALSE]
  }
  # Rows that are never read may lack their covariates.
  filled <- function(x) if (anyNA(x)) replace(x, is.na(x), 0) else x
  list(
    x = filled(unname(multiply(x, design$basis))),
    offset = filled(values$offset)
  )
}

# The design without some columns, which are its intercept or are plain, and
# with the `places` that the others had.
without_columns <- function(design, columns) {
  places <- setdiff(seq_along(design$columns), columns)
  kept <- design$kept %in% places
  own <- c("plain", "size", "constant", "offset")
  design[own] <- lapply(design[own], `[`, kept)
  design[c("columns", "places")] <- list(design$columns[places], places)
  design$common <- design$common[places]
  design$kept <- match(design$kept[kept], places)
  design$basis <- design$basis[kept, kept, drop = FALSE]
  design$inverse <- design$inverse[kept, kept, drop = FALSE]
  design
}

# The columns that span the complete rows of a model matrix.
spanning_columns <- function(x) {
  x <- x[stats::complete.cases(x), , drop = FALSE]
  if (nrow(x) > 0) {
    found <- qr(cross_root(x, NULL))
    found$pivot[seq_len(found$rank)]
  }
}

design_rank <- function(x) length(spanning_columns(x))
