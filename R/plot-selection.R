# A criterion against the number of components, with a line for each form.

selection_figure <- function(x, criterion = "BIC") {
  criterion <- check_choice(criterion, "criterion", criteria)
  subjects <- criterion %in% c("BIC", "ICL", "SABIC") &&
    !all(is.na(x[["subjects"]]))
  subjects <- subjects && !mixes_counts(x)
  if (subjects) x <- by_subjects(x)
  y <- x[[criterion]]
  if (all(is.na(y))) {
    fail("selection", "No model has a value of ", criterion, ".")
  }
  others <- if (length(unique(x$k)) == 1) {
    intersect(c("factors", "classes"), names(x))
  }
  axis <- c(others, "k")[1]
  at <- x[[axis]]
  forms <- sub(
    "^covariance = ([A-Z]+)$", "\\1",
    selection_labels(x, setdiff(choice_columns[-1], axis))
  )
  form <- match(forms, unique(forms))
  styles <- line_styles(max(form))
  best <- best_row(x, criterion)
  # Among many forms, the poorest models would flatten the rest.
  loss <- abs(y - y[best[1]])
  poor <- max(form) > 6 & (
    loss > stats::quantile(loss, 0.8, na.rm = TRUE)
  ) %in% TRUE
  rows <- order(form, at)
  flagged <- !x$status %in% "ok"
  better <- if (criterion == "log_evidence") "higher" else "lower"
  panel <- new_panel(list(
    marks(
      "line", "criterion", at[rows], y[rows], path = form[rows],
      group = forms[rows],
      colour = styles$colour[form[rows]], type = styles$type[form[rows]],
      width = 1.5
    ),
    marks(
      "point", "criterion", at, y, group = forms, colour = styles$colour[form],
      shape = ifelse(flagged, 1, 16)
    ),
    marks(
      "point", "best", at[best], y[best], shape = 0, size = 2.2,
      group = forms[best]
    )
  ), axis, new_axis(
    paste0(
      criterion, if (subjects) ", counting subjects", " (", better,
      " is better)"
    ),
    limits = if (any(poor)) range(y[!poor], na.rm = TRUE)
  ))
  new_figure(panel, rbind(
    if (max(form) > 1) {
      new_key(unique(forms), styles$colour, type = styles$type)
    },
    new_key("best", "black", 0, size = 1.6),
    if (any(flagged & !is.na(y))) {
      new_key("in doubt, or only screened", "black", 1)
    }
  ), if (anyNA(y)) paste0("There is no value for ", counted(
    sum(is.na(y)), "model"
  ), "."))
}
