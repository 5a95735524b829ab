# A selection as the table of a paper.

# The selection with its BIC and ICL counting subjects, where it has any.
by_subjects <- function(x) {
  if (is.null(x[["subjects"]]) || mixes_counts(x)) x$subjects <- NA_real_
  own <- which(!is.na(x[["subjects"]]))
  x$BIC[own] <- x$df[own] * log(x[["subjects"]][own]) - 2 * x$logLik[own]
  x$ICL[own] <- x$BIC[own] + 2 * x$entropy[own]
  x
}

# Only the columns that have a value.
paper_table <- function(x) {
  table <- as.data.frame(by_subjects(x))
  attr(table, "fits") <- NULL
  table$entropy <- table$rel_entropy
  if (all(is.na(table$entropy))) table[c("smallest", "ICL")] <- NULL
  usual <- c(
    "logLik", "df", "AIC", "BIC", "SABIC", "ICL", "log_evidence", "G2",
    "resid_df", "entropy", "smallest", "p_value", "status"
  )
  first <- setdiff(names(table), c(usual, "rel_entropy", "subjects"))
  table <- table[c(first, intersect(usual, names(table)))]
  Filter(function(column) !all(is.na(column)), table)
}

# What the printed table goes without, in turn, if the console is too narrow.
spare_columns <- list("ICL", "log_evidence", c("G2", "resid_df"))

# The table as text within the console's width. `notes` are its statuses.
selection_cells <- function(table, notes) {
  decimals <- c(entropy = 3, smallest = 3, p_value = 3, df = 0, resid_df = 0)
  as_text <- function(usual) {
    vapply(names(table), function(name) {
      own <- table[[name]]
      text <- if (name == "status") {
        ifelse(own == "ok", "", paste0("[", match(own, notes), "]"))
      } else if (is.double(own) && !name %in% choice_columns) {
        sprintf("%.*f", c(decimals[names(decimals) == name], usual)[1], own)
      } else {
        as.character(own)
      }
      replace(text, is.na(own), "")
    }, character(nrow(table)))
  }
  for (usual in 2:1) {
    heads <- renamed(names(table), c(status = "", p_value = "p"))
    cells <- matrix(
      as_text(usual), nrow(table), dimnames = list(rep("", nrow(table)), heads)
    )
    for (spare in c(list(NULL), spare_columns)) {
      cells <- cells[, !colnames(cells) %in% spare, drop = FALSE]
      if (table_width(cells) <= getOption("width")) {
        return(cells)
      }
    }
  }
  cells
}

# Of many models, only the best ten.
print_selection <- function(x) {
  table <- paper_table(x)
  if (nrow(x) > 20) table <- table[utils::head(order(table$BIC), 10), ]
  notes <- setdiff(table$status, "ok")
  cells <- selection_cells(table, notes)
  print(cells, quote = FALSE, right = TRUE)
  lacking <- setdiff(names(table), c(colnames(cells), "status", "p_value"))
  write_sentences(c(
    if (nrow(table) < nrow(x)) {
      paste("These are the best 10 of", nrow(x), "models by BIC.")
    },
    sprintf("[%d] %s", seq_along(notes), notes),
    paste(c(
      selection_key(x, colnames(cells)),
      if (length(lacking) > 0) {
        paste0("`tidy()` also has ", enumerate(lacking), ".")
      }
    ), collapse = " "),
    best_sentences(x, intersect(criteria, colnames(cells)), notes),
    incomparable(x)
  ))
}

selection_key <- function(x, columns) {
  subjects <- unique(stats::na.omit(by_subjects(x)[["subjects"]]))
  lower <- intersect(columns, c("AIC", "BIC", "SABIC", "ICL"))
  higher <- intersect(columns, c("log_evidence", "entropy"))
  c(
    if (length(lower) > 0) {
      paste0(
        "Lower is better for ", enumerate(lower),
        if (length(higher) > 0) paste("; higher for", enumerate(higher)), "."
      )
    },
    if (length(subjects) > 0) {
      paste0("The sample size is ", format_count(subjects[1]), " subjects.")
    },
    if ("p" %in% columns) "p is the bootstrap test of k against k - 1."
  )
}

# Criteria that agree share a line.
best_sentences <- function(x, used, notes) {
  best <- lapply(
    stats::setNames(nm = used), best_row, selection = by_subjects(x)
  )
  best <- unlist(lapply(best, unname))
  labels <- vapply(names(best), criterion_label, "", selection = x)
  by_rows <- best_row(x, "BIC")
  c(
    vapply(unique(best), function(row) {
      paste0(
        "Best by ", enumerate(labels[best == row]), ": ",
        best_label(x, row, notes)
      )
    }, ""),
    if (isTRUE(by_rows != best["BIC"])) {
      paste0(
        "The column `BIC` and `em_best()` count rows unless `count` is given, ",
        "and so prefer ", selection_labels(x)[by_rows], "."
      )
    }
  )
}

best_label <- function(x, row, notes) {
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
