# What is printed of a model with components, beside its list of estimates.
#
# Exhibits are a list of `tables`, whose names are their titles and whose
# attribute "key" explains them; of `notes`; and of the rows of the estimates
# that the tables `replace`.

composed_exhibits <- function(fit, brief) {
  model <- fit$model
  rows <- model$parameters$listed
  if (!brief) {
    test <- model_deviance(model, fit)
    return(list(notes = c(share_sentence(fit), if (!is.null(test)) {
      goodness_sentences(
        c(test, classification_quality(fit), sabic = adjusted_bic(fit))
      )
    })))
  }
  items <- profile_variables(model)
  by_item <- length(items) > 6 || (length(share_variables(model)) > 1)
  if (state_count(model) == 1 && !by_item) {
    return(list())
  }
  pairs <- model$parameters$table$key[rows] == "cor"
  hidden <- rows[pairs & sum(pairs) > 3 * model$k]
  out <- if (by_item) {
    item_exhibits(fit, setdiff(rows, hidden), items)
  } else {
    list(tables = list(component_table(fit, setdiff(rows, hidden))))
  }
  hidden <- model$parameters$table$key[c(out$hidden, hidden)]
  list(tables = out$tables, replace = rows, notes = c(
    if (is_cached(fit, "laplace")) share_sentence(fit),
    if (length(hidden) > 0) {
      paste0(
        "For ", enumerate(code(unique(hidden))),
        ", see `summary()` or `em_parameters()`."
      )
    }
  ))
}

# Where no parameter says how common the states are.
share_sentence <- function(fit) {
  model <- fit$model
  lacking <- is.null(share_rows(model))
  if (lacking && state_count(model) %in% 2:20 && holds_rows(fit$frame)) {
    paste0(
      "The ", state_word(model), "s' shares of these data are ",
      enumerate(sprintf("%.3f", occupied_shares(fit)), Inf), "."
    )
  }
}

# A classifier's errors on its own rows.
classifier_exhibits <- function(fit, brief) {
  out <- composed_exhibits(fit, brief)
  if (holds_rows(fit$frame)) {
    judged <- classification(fit)
    if (nrow(judged$table) <= 20) {
      table <- format(round(judged$table, 1), trim = TRUE, drop0trailing = TRUE)
      names(dimnames(table)) <- NULL
      out$tables[["Known classes, with the predicted ones across"]] <- table
    }
    out$notes <- c(
      paste0(error_phrase(judged), ". `em_cv()` gives the error on new rows."),
      out$notes
    )
  }
  out
}
