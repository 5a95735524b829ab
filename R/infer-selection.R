# Reading the result of em_select().

criteria <- c("BIC", "AIC", "ICL", "log_evidence")

selected_fits <- function(selection) {
  attr(selection, "fits")[rownames(selection)]
}

# The row, or none.
best_row <- function(selection, criterion) {
  converged <- vapply(
    selected_fits(selection), function(fit) isTRUE(fit$converged), NA
  )
  which.min(
    ifelse(converged, selection[[criterion]], NA) *
      if (criterion == "log_evidence") -1 else 1
  )
}

selection_labels <- function(x, columns = c(
                               "k", "covariance", "shared",
                               "factors"
                             )) {
  columns <- intersect(columns, names(x))
  vapply(seq_len(nrow(x)), function(i) {
    toString(sprintf(
      "%s = %s", columns,
      vapply(columns, function(name) format(x[[name]][i]), "")
    ))
  }, "")
}

# What goes along each axis, and which rows make a line.
selection_layout <- function(x, criterion) {
  criterion <- check_choice(criterion, "criterion", criteria)
  if (all(is.na(x[[criterion]]))) {
    fail("selection", "No model has a value of ", criterion, ".")
  }
  axis <- if (length(unique(x$k)) == 1 && !is.null(x$factors)) {
    "factors"
  } else {
    "k"
  }
  forms <- selection_labels(
    x, setdiff(c("covariance", "shared", "factors"), axis)
  )
  better <- if (criterion == "log_evidence") "higher" else "lower"
  list(
    axis = axis, values = x[[criterion]], forms = factor(forms, unique(forms)),
    label = paste0(criterion, " (", better, " is better)"),
    best = best_row(x, criterion)
  )
}
