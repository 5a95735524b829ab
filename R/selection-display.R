# Printing and plotting the result of em_select().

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

#' @rdname em_select
#' @export
print.em_selection <- function(x, ...) {
  if (is.null(attr(x, "fits")) || !all(c(criteria, "status") %in% names(x))) {
    return(NextMethod())
  }
  shown <- as.data.frame(x)
  numbers <- vapply(shown, is.double, NA)
  shown[numbers] <- lapply(
    shown[numbers], function(column) format(round(column, 2), nsmall = 2)
  )
  notes <- unique(x$status[x$status != "ok"])
  shown$status <- ifelse(
    x$status == "ok", "ok", paste0("[", match(x$status, notes), "]")
  )
  print(shown, row.names = FALSE)
  best <- vapply(
    criteria, function(criterion) {
      c(selection_labels(x)[best_row(x, criterion)], "none")[1]
    }, ""
  )
  lines <- c(
    sprintf("[%d] %s", seq_along(notes), notes),
    "Lower is better for AIC, BIC, ICL and entropy; higher for log_evidence.",
    sprintf("Best by %s: %s", criteria, best)
  )
  writeLines(c("", strwrap(lines, getOption("width"), exdent = 4)))
  invisible(x)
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

#' @rdname em_select
#' @export
plot.em_selection <- function(x, criterion = "BIC", ...) {
  layout <- selection_layout(x, criterion)
  at <- x[[layout$axis]]
  y <- layout$values
  groups <- split(seq_along(y), layout$forms)
  colours <- component_colours(length(groups))
  panel(
    list(style = list(...)), at, y,
    xlab = layout$axis, xaxt = "n",
    ylab = layout$label
  )
  graphics::axis(1, unique(at))
  for (g in seq_along(groups)) {
    rows <- groups[[g]][order(at[groups[[g]]])]
    graphics::lines(
      at[rows], y[rows],
      type = "b", col = colours[g], lwd = 2,
      pch = ifelse(x$status[rows] == "ok", 19, 1)
    )
  }
  graphics::points(at[layout$best], y[layout$best], cex = 2.5)
  top_legend(
    c("ok", "flagged", "best"),
    pch = c(19, 1, 1), pt.cex = c(1, 1, 2), gap = 1.2
  )
  if (length(groups) > 1) {
    corner_legend(at, y, names(groups), col = colours, lwd = 2)
  }
  invisible(x)
}
