# Compact tables for printed output.

composed_exhibits <- function(fit, brief) {
  model <- fit$model
  test <- model_deviance(model, fit)
  notes <- if (!brief && !is.null(test)) {
    goodness_sentences(
      c(test, classification_quality(fit), sabic = adjusted_bic(fit))
    )
  }
  if (!brief || state_count(model) == 1) {
    return(list(notes = notes))
  }
  rows <- model$parameters$listed
  pairs <- model$parameters$table$key[rows] == "cor"
  hidden <- pairs & sum(pairs) > 3 * model$k
  shown <- component_table(fit, rows[!hidden])
  list(tables = list(shown), replaces = TRUE, notes = if (any(hidden)) {
    "For the correlations, see `summary()` or `em_parameters()`."
  })
}

# A column for each state, with each estimate beside its standard error if that
# is known. The attribute "key" explains it.
component_table <- function(fit, rows, most = 40) {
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
  state[!own] <- 1L
  line <- match(label, unique(label))
  kept <- line <= if (max(line) > most) most - 10 else most
  cells <- estimate_cells(fit, rows[kept], line[kept])
  out <- matrix(
    "", max(line[kept]), length(names),
    dimnames = list(unique(label[kept]), names)
  )
  out[cbind(line, state)[kept, , drop = FALSE]] <- cells
  structure(out, key = c(
    if (!all(kept)) {
      paste(
        "... and", format_count(sum(!kept)), "more estimates: see `coef()`."
      )
    },
    paste0(
      "A column for each ", state_word(fit$model),
      if (is_cached(fit, "laplace")) ", with standard errors in brackets",
      if (any(endsWith(cells, "~"))) "; ~ marks a rough interval", "."
    )
  ))
}

# The estimates on one `line` get the same decimals.
estimate_cells <- function(fit, rows, line) {
  known <- is_cached(fit, "laplace")
  status <- (if (known) laplace_of(fit)$status else settled_status(fit))[rows]
  values <- cbind(
    estimates(fit)$value[rows], if (known) laplace_of(fit)$se[rows]
  )
  decimals <- stats::ave(
    replace(wanted_decimals(values, if (known) 2 else 4), status != "free", NA),
    line,
    FUN = function(own) {
      if (all(is.na(own))) 3 else ceiling(stats::median(own, TRUE))
    }
  )
  text <- format_decimals(values, decimals, 3)
  aside <- ifelse(status == "free", if (known) text[, 2] else "", status)
  paste0(
    text[, 1], ifelse(nzchar(aside), paste0(" (", aside, ")"), ""),
    if (known) ifelse(is_rough(fit)[rows], "~", " ")
  )
}

# For each row of a table of estimates, errors and intervals: enough for its
# own.
wanted_decimals <- function(values, digits) {
  magnitude <- function(x) {
    ifelse(is.finite(x) & x != 0, floor(log10(abs(x))), NA)
  }
  se <- if (ncol(values) > 1) values[, 2] else NA
  # On a boundary, only the interval shows the scale.
  if (ncol(values) > 2) {
    se <- ifelse(
      is.na(se), pmin(values[, 4] - values[, 3], abs(values[, 3]) + 1) / 4, se
    )
  }
  pmax(
    pmin(
      digits - 1 - magnitude(values[, 1]), digits - 1 - magnitude(se),
      na.rm = TRUE
    ),
    1 - magnitude(se), 0,
    na.rm = TRUE
  )
}

format_decimals <- function(values, decimals, digits) {
  text <- ifelse(
    rep(decimals > 9, ncol(values)),
    sprintf("%.*g", as.integer(digits), values),
    sprintf("%.*f", as.integer(pmin(decimals, 9)), values)
  )
  matrix(text, nrow(values), dimnames = dimnames(values))
}
