# Reading the result of em_select().

usual_criteria <- c("BIC", "AIC", "ICL", "log_evidence")
criteria <- c(usual_criteria, "SABIC")

# A row finds its fit by what it says, so rows can be moved, dropped or joined.
selection_keys <- function(table) {
  paste(table$k, table$df, sprintf("%.17g", as.double(table$logLik)))
}

# In place of a fit, a model that was only screened has the `request` for one.
is_screened <- function(fit) inherits(fit, "em_screened")

selected_fits <- function(selection) {
  fits <- attr(selection, "fits")
  keys <- vapply(fits, function(fit) {
    if (is.null(fit)) {
      return("")
    }
    if (is_screened(fit)) {
      return(fit$key)
    }
    log_lik <- fit_log_lik(open_fit(fit))
    selection_keys(list(
      k = fit$inputs[["k"]] %||% 1, df = attr(log_lik, "df"),
      logLik = as.numeric(log_lik)
    ))
  }, "")
  at <- match(selection_keys(selection), keys)
  if (length(at) != nrow(selection) ||
    any(is.na(at) & !is.na(selection$logLik))) {
    fail(
      "selection", "Some rows of this selection have lost their fits.",
      hint = "Keep `k`, `df` and `logLik` as they are, and join with `rbind()`."
    )
  }
  fits[at]
}

# Names such as `sd[2]` mean the same components whatever k is.
warn_partial_constraints <- function(arguments, k) {
  names <- as.character(c(
    unlist(arguments$equal), names(arguments$fixed),
    unlist(strsplit(as.character(arguments$constraints), "]", fixed = TRUE))
  ))
  inside <- regmatches(names, regexpr("(?<=\\[)[0-9]+", names, perl = TRUE))
  most <- max(0, as.integer(inside))
  if (most > 1 && most < k) {
    caution(
      "constraint", "The constraints name only the components up to ", most,
      ", so with a larger `k` the others are left free.",
      hint = "For what all components share, use `shared = TRUE` or `common`."
    )
  }
}

# Lower is better, and a model that did not converge has none.
comparable_values <- function(selection, criterion) {
  converged <- vapply(selected_fits(selection), function(fit) {
    is_screened(fit) || isTRUE(fit$converged)
  }, NA)
  ifelse(converged, selection[[criterion]], NA) *
    if (criterion == "log_evidence") -1 else 1
}

# The row, or none.
best_row <- function(selection, criterion) {
  which.min(comparable_values(selection, criterion))
}

choice_columns <- c("k", "covariance", "shared", "factors", "classes")

# The criterion, and the models that it is known for if that is not all.
criterion_label <- function(selection, criterion) {
  known <- sum(!is.na(selection[[criterion]]))
  screened <- any(vapply(selected_fits(selection), is_screened, NA))
  if (screened && criterion == "log_evidence") {
    paste0(criterion, " (of the ", known, " searched in full)")
  } else {
    criterion
  }
}

selection_labels <- function(x, columns = choice_columns) {
  columns <- intersect(columns, names(x))
  vapply(seq_len(nrow(x)), function(i) {
    toString(sprintf(
      "%s = %s", columns,
      vapply(columns, function(name) format(x[[name]][i]), "")
    ))
  }, "")
}

# Whether joined selections differ in the subjects that they count.
mixes_counts <- function(x) {
  length(unique(x[["subjects"]][!is.na(x$logLik)])) > 1
}

# A sentence on why the rows' criteria cannot be compared as they stand, or
# NULL.
incomparable <- function(selection) {
  fits <- Filter(
    function(fit) inherits(fit, "em_fit"), selected_fits(selection)
  )
  fits <- lapply(fits, open_fit)
  why <- differing_data(lapply(fits, explained_data, by_prior = FALSE))
  log_counts <- (selection$BIC - selection$AIC) / selection$df
  log_counts <- log_counts[is.finite(log_counts)]
  if (!is.null(why)) {
    why
  } else if (any(abs(log_counts - log_counts[1]) > 1e-6)) {
    "These rows differ in `count`, so their BIC cannot be compared."
  } else if (mixes_counts(selection)) {
    "These rows differ in `count`, so their SABIC may not be comparable."
  } else if (any(vapply(fits, function(fit) is_survey(fit$frame), NA))) {
    "With sampling weights these criteria ignore the design, and are rough."
  }
}

warn_incomparable <- function(selection) {
  why <- incomparable(selection)
  if (!is.null(why)) caution("selection", why)
}
