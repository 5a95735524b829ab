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

selection_labels <- function(x, columns = choice_columns) {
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
  others <- if (length(unique(x$k)) == 1) {
    intersect(c("factors", "classes"), names(x))
  }
  axis <- c(others, "k")[1]
  forms <- selection_labels(x, setdiff(choice_columns[-1], axis))
  better <- if (criterion == "log_evidence") "higher" else "lower"
  list(
    axis = axis, values = x[[criterion]], forms = factor(forms, unique(forms)),
    label = paste0(criterion, " (", better, " is better)"),
    best = best_row(x, criterion)
  )
}

best_label <- function(x, criterion, notes) {
  row <- best_row(x, criterion)
  if (length(row) == 0) {
    return("none")
  }
  labels <- selection_labels(x)
  fit <- selected_fits(x)[[row]]
  paste0(
    labels[row], if (sum(labels == labels[row]) > 1) paste0(" (row ", row, ")"),
    if (is_screened(fit)) {
      ", which was only screened"
    } else if (is_unsound(open_fit(fit))) {
      paste0(", which may be spurious", if (x$status[row] %in% notes) {
        paste0(": see [", match(x$status[row], notes), "]")
      })
    } else if (is_spurious(open_fit(fit))) {
      ", which has a very small component"
    }
  )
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
  } else if (any(vapply(fits, function(fit) is_survey(fit$frame), NA))) {
    "With sampling weights these criteria ignore the design, and are rough."
  }
}

warn_incomparable <- function(selection) {
  why <- incomparable(selection)
  if (!is.null(why)) caution("selection", why)
}

# Of many models, only the best ten.
print_selection <- function(x) {
  shown <- as.data.frame(x)
  if (nrow(x) > 20) shown <- utils::head(shown[order(x$BIC), ], 10)
  tested <- any(!is.na(x$G2))
  hidden <- if (tested) {
    c(
      "ICL", "entropy", "log_evidence",
      if (all(x$k == 1)) c("rel_entropy", "smallest")
    )
  } else {
    c("SABIC", "rel_entropy", "smallest", "G2", "resid_df")
  }
  shown <- shown[c(setdiff(names(shown), c(hidden, "status")), "status")]
  numbers <- vapply(shown, is.double, NA) & names(shown) != "resid_df"
  names(shown) <- sub("^rel_", "", names(shown))
  shown[numbers] <- lapply(
    shown[numbers], function(column) format(round(column, 2), nsmall = 2)
  )
  notes <- setdiff(shown$status, "ok")
  shown$status <- ifelse(
    shown$status == "ok", "ok", paste0("[", match(shown$status, notes), "]")
  )
  print(shown, row.names = FALSE)
  used <- if (tested) c("BIC", "AIC", "SABIC") else usual_criteria
  best <- vapply(used, best_label, "", x = x, notes = notes)
  lines <- c(
    if (nrow(shown) < nrow(x)) {
      paste("These are the best 10 of", nrow(x), "models by BIC.")
    },
    sprintf("[%d] %s", seq_along(notes), notes),
    if (tested) {
      paste(
        c(
          "Lower is better for AIC, BIC and SABIC.",
          if (any(x$k > 1)) "An entropy of 1 is best."
        ),
        collapse = " "
      )
    } else {
      "Lower is better for AIC, BIC, ICL and entropy; higher for log_evidence."
    },
    sprintf("Best by %s: %s", used, best), incomparable(x)
  )
  writeLines(c("", strwrap(lines, getOption("width"), exdent = 4)))
}
