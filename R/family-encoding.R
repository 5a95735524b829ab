# From the responses of an input to the numbers of a frame.

# The frame's `y`, and any `extra` and `unseen`. An input without responses can
# still have the sizes.
encode_terms <- function(terms, input) {
  columns <- input$responses
  # Levels are learnt from the fit's own rows that count.
  delayedAssign("strict", !is.null(input$label) & (input$weights %||% 1) > 0)
  out <- list()
  for (term in terms) {
    for (name in if (!is.null(columns)) term$variables) {
      x <- columns[[name]]
      levels <- term$levels[[name]] %||% term$outcomes
      y <- out$y[[name]] <- encode_response(x, name, term)
      unseen <- if (!is.null(levels)) unseen_levels(x, y, name, levels, strict)
      out$unseen[[name]] <- if (any(unseen)) ifelse(unseen, level_text(x), NA)
    }
    name <- term$variables[1]
    y <- out$y[[name]]
    extra <- c(
      if (!is.null(term$family$exposure)) {
        if (term$family$joint) {
          read_totals(term, out$y[term$variables], input)
        } else {
          read_trials(term, y, input)
        }
      },
      if (!is.null(y)) read_bounds(term, y, columns)
    )
    if (length(extra) > 0) out$extra[[name]] <- extra
  }
  Filter(length, out)
}

# The bounds of a term's response. A law of positive values has no use for a
# lower bound of zero.
read_bounds <- function(term, y, columns) {
  name <- term$variables[1]
  bounds <- censoring_of(columns[[name]])
  if (!isTRUE(term$censored)) {
    if (!is.null(bounds)) {
      refuse_column("newdata", name, "is censored, but in the fit it was not")
    }
    return(NULL)
  }
  bounds <- bounds %||% list(at_least = y, at_most = y)
  if (term$family$support != "real") {
    bounds$at_least[which(
      bounds$at_least <= 0 & bounds$at_most > 0 & is.finite(bounds$at_most)
    )] <- -Inf
  }
  bounds
}

# Adds the `levels` of categories, from the rows that have weight; or, as in
# glm(), the two `outcomes` of a trial, of which the second is a success.
learn_levels <- function(term, columns, weights) {
  columns <- columns[term$variables]
  family <- term$family
  for (name in if (family$ordered) names(Filter(is.character, columns))) {
    refuse_column(
      "column", name, "is text, whose levels have no order",
      hint = "Make it a factor, with the levels from lowest to highest."
    )
  }
  if (family$support == "category") {
    term$levels <- lapply(columns, function(x) {
      find_levels(if (is.null(weights)) x else x[weights > 0])
    })
  } else if (!is.null(family$exposure) && is_text(columns[[1]])) {
    labels <- find_levels(columns[[1]])
    if (length(labels) == 2) term$outcomes <- labels
  }
  term
}

encode_response <- function(x, name, term) {
  y <- if (!is.null(term$levels)) {
    encode_levels(x, term$levels[[name]])
  } else if (!is.null(term$outcomes)) {
    encode_levels(x, term$outcomes) - 1
  } else {
    encode_numbers(x, name, term$family)
  }
  if (term$family$truncated && any(y %in% 0)) {
    refuse_value("value", name, y, y %in% 0, "but its family has no zeros")
  }
  y
}

# Without the levels that only rows left out of a frame had.
trim_levels <- function(term, frame) {
  for (name in names(term$levels)) {
    levels <- term$levels[[name]]
    seen <- tabulate(counted_rows(frame)$y[[name]], length(levels)) > 0
    if (sum(seen) > 1) term$levels[[name]] <- levels[seen]
  }
  term
}
