# A printed table of estimates, with a column for each state.

# The lines of a table that a printed fit has room for. Every item is shown all
# the same, up to a limit of their own.
most_lines <- 50
most_items <- 120

# The cells of a table with a column for each state: the `label` of each one's
# line, its `state`, its `value`, and its `row` among the parameters.
parameter_cells <- function(fit, rows) {
  parameters <- fit$model$parameters
  names <- state_names(fit$model)
  state <- replace(
    parameters$table$component, row_property(parameters, "unnumbered"), NA
  )[rows]
  label <- parameters$table$name[rows]
  own <- !is.na(state)
  # The label is the name without its component.
  head <- row_property(parameters, "name")[rows]
  whole <- rows %in% parameters$copies$by_class
  shown <- ifelse(whole, state_classes(fit$model)[state], names[state])
  rest <- substring(label, nchar(head) + nchar(shown) + 3)
  head[whole] <- paste(head[whole], "of chain")
  label[own] <- paste0(head, ifelse(nzchar(rest), "[", ""), rest)[own]
  target <- !is.na(parameters$copies$target[rows])
  label[target] <- sub("[", "[to ", label[target], fixed = TRUE)
  list(
    label = label, state = replace(state, !own, 1L),
    value = unname(estimates(fit)$value[rows]), row = rows
  )
}

component_table <- function(fit, rows) {
  cells <- parameter_cells(fit, rows)
  line <- match(cells$label, unique(cells$label))
  kept <- line <= if (max(line) > most_lines) most_lines - 10 else most_lines
  state_table(fit, take_rows(cells, kept), if (!all(kept)) {
    paste("... and", format_count(sum(!kept)), "more estimates: see `coef()`.")
  })
}

# Those cells within the console's width: with their standard errors if these
# are known and there is room, and with labels that are shortened if need be.
state_table <- function(fit, cells, key = NULL) {
  names <- state_names(fit$model)
  labels <- unique(cells$label)
  line <- match(cells$label, labels)
  out <- matrix("", length(labels), length(names), dimnames = list(NULL, names))
  for (errors in unique(c(is_cached(fit, "laplace"), FALSE))) {
    text <- estimate_cells(fit, cells, line, errors)
    out[cbind(line, cells$state)] <- text
    if (label_room(out) >= min(max(nchar(labels)), 28)) break
  }
  out <- with_row_labels(out, labels)
  structure(out, key = c(key, paste0(
    "A column for each ", state_word(fit$model),
    if (any(grepl("[to ", labels, fixed = TRUE))) ", which a transition leaves",
    if (errors) ", with standard errors in brackets",
    if (any(endsWith(text, "~"))) "; ~ marks a rough interval",
    if (any(endsWith(text, "*"))) {
      "; * marks a value that is fixed or on a boundary"
    },
    ".", if (!errors) " `summary()` has the standard errors."
  )))
}

# The estimates on one `line` get the same decimals.
estimate_cells <- function(fit, cells, line, errors) {
  rows <- cells$row
  status <- (if (errors) laplace_of(fit)$status else settled_status(fit))[rows]
  status[is.na(rows)] <- "free"
  values <- cbind(cells$value, if (errors) laplace_of(fit)$se[rows])
  wanted <- wanted_decimals(values, if (errors) 2 else 3)
  # A small value needs no more decimals than the large ones beside it.
  if (!errors) {
    wanted <- pmin(
      wanted,
      ifelse(is_share(fit, rows), 3, 1 + stats::ave(wanted, line, FUN = min))
    )
  }
  decimals <- stats::ave(
    replace(wanted, status != "free", NA), line,
    FUN = function(own) {
      if (all(is.na(own))) 3 else ceiling(stats::median(own, TRUE))
    }
  )
  text <- format_decimals(values, decimals, 3)
  if (!errors) {
    return(paste0(text, ifelse(status %in% c("fixed", "boundary"), "*", " ")))
  }
  aside <- ifelse(status == "free", text[, 2], status)
  paste0(
    text[, 1], ifelse(is.na(rows), "", paste0(" (", aside, ")")),
    ifelse(is_rough(fit)[rows] %in% TRUE, "~", " ")
  )
}

is_share <- function(fit, rows) {
  ends <- row_ranges(fit$model$parameters, rows)
  (ends[, 1] == 0 & ends[, 2] == 1) %in% TRUE
}
