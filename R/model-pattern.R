# The pattern of a confirmatory factor analysis: for each factor, by name, the
# columns that load on it.

check_pattern <- function(pattern) {
  is_set <- function(x) is.character(x) && length(x) > 0 && !anyNA(x)
  if (!is.list(pattern) || length(pattern) == 0 ||
    !all(vapply(pattern, is_set, NA))) {
    refuse_argument(
      "pattern", "a list with the names of each factor's columns", pattern
    )
  }
  if (!is.null(names(pattern)) && !rlang::is_dictionaryish(pattern)) {
    fail(
      "argument", "Give each factor in `pattern` a name of its own, or none."
    )
  }
  twins <- anyDuplicated(lapply(pattern, function(x) sort(unique(x))))
  if (twins > 0) {
    fail(
      "argument", "Two factors in `pattern` have the same columns, ",
      enumerate(code(pattern[[twins]])), ", and could not be told apart."
    )
  }
  pattern
}

# The inputs, with only the columns of a table or of `covmat` that the pattern
# names.
pattern_columns <- function(inputs) {
  wanted <- unique(unlist(inputs$pattern))
  kept <- function(names) {
    others <- setdiff(names, wanted)
    if (length(others) > 0 && all(wanted %in% names)) {
      tell(
        "role", "Not in `pattern`, and so not taken as responses: ",
        enumerate(code(others)), "."
      )
      names %in% wanted
    }
  }
  if (!is.null(inputs$covmat)) {
    given <- read_covmat(inputs$covmat)
    names <- colnames(given[["cov"]])
    at <- kept(names)
    if (!is.null(at)) {
      if (!is.null(given$center)) {
        given$center <- by_names(given$center, names, "`covmat$center`")[at]
      }
      inputs$covmat <- replace(
        given, "cov", list(given$cov[at, at, drop = FALSE])
      )
    }
  } else if (is.data.frame(inputs$x) || is.matrix(inputs$x)) {
    names <- column_names(inputs$x)
    at <- kept(names)
    if (!is.null(at) && is.null(inputs$data)) {
      inputs$data <- inputs$x
      inputs$x <- formula_of_columns(names[at])
    } else if (!is.null(at)) {
      inputs$x <- as.data.frame(inputs$x)[at]
    }
  }
  inputs
}

formula_of_columns <- function(names) {
  columns <- as.call(c(quote(cbind), lapply(names, as.name)))
  rlang::new_formula(columns, 1, globalenv())
}

# Whether each response loads on each factor.
pattern_matrix <- function(pattern, variables) {
  unknown <- setdiff(unlist(pattern), variables)
  if (length(unknown) > 0) {
    fail(
      "argument", "`pattern` names ", enumerate(code(unknown)),
      ", but the columns are ", enumerate(code(variables), 12), "."
    )
  }
  idle <- setdiff(variables, unlist(pattern))
  if (length(idle) > 0) {
    fail(
      "argument", "`pattern` gives no factor to ", enumerate(code(idle)), ".",
      hint = "Add it to a factor, or leave it out."
    )
  }
  do.call(cbind, lapply(pattern, function(own) variables %in% own))
}

# Each factor starts along the first principal axis of its own columns.
pattern_loadings <- function(term, y) {
  loadings <- 0 * term$pattern
  for (f in seq_len(ncol(loadings))) {
    at <- term$pattern[, f]
    axis <- principal_loadings(y[, at, drop = FALSE], term$summary$sd[at], 1)
    loadings[at, f] <- axis * if (sum(axis / term$summary$sd[at]) < 0) -1 else 1
  }
  loadings / sqrt(rowSums(term$pattern))
}

refuse_free_correlations <- function() {
  fail(
    "argument", "Without a `pattern`, the data cannot determine the factors' ",
    "correlations.",
    hint = "Give one, or use an oblique `rotation` such as \"promax\"."
  )
}
