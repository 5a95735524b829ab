#' Predictions from a fit
#'
#' @param object A fit.
#' @param newdata Data like those fitted, with columns matched by name. The
#'   default is the fitted data.
#' @param type What to give for each row:
#' * `"class"`: its most probable component;
#' * `"prob"`: the probability of each component;
#' * `"log_density"`: the logarithm of its density under the model;
#' * `"response"`: the components' means, averaged with those probabilities,
#'   which is what `fitted()` gives. Responses that `newdata` lacks count as
#'   missing;
#' * `"impute"`: the responses, with missing values at their expectations.
#' @param ... Must be empty.
#' @return A vector, or a matrix or data frame with a row for each row of the
#'   data, in their order. Rows that were dropped have `NA`.
#' @examples
#' fit <- em_mixture(faithful, k = 2)
#' new <- data.frame(waiting = c(50, 67, 85), eruptions = c(2, 2.9, 4.5))
#' predict(fit, new)
#' round(predict(fit, new, type = "prob"), 3)
#' head(residuals(fit))
#' @export
predict.em_fit <- function(object, newdata = NULL, type = "class", ...) {
  fit <- check_fit(object)
  check_no_dots(...)
  type <- check_choice(type, "type", row_predictions)
  data <- frame_for(fit, newdata, optional = type == "response")
  in_input_order(predict_rows(fit, data$frame, type), data$frame, data$n)
}

row_predictions <- c("class", "prob", "log_density", "response", "impute")

describe_rows <- function(fit, frame, probabilities = TRUE) {
  frame$weights <- NULL
  check_limit(frame_size(frame) * fit$model$k, "cells", "probabilities")
  spec <- model_spec(fit$model, frame, fit$control$threads)
  out <- call_core(core_rows(spec, fit$theta, probabilities))
  impossible <- which(!(out$log_density > -1e299))
  out$log_density[impossible] <- -Inf
  if (probabilities && length(impossible) > 0) {
    fail(
      "impossible", "Row ", frame$row[impossible[1]],
      " has zero probability under the fit, so it has no component."
    )
  }
  colnames(out$prob) <- seq_len(fit$model$k)
  out
}

predict_rows <- function(fit, frame, type) {
  rows <- describe_rows(fit, frame, type != "log_density")
  switch(type,
    class = max.col(rows$prob, "first"),
    prob = rows$prob,
    log_density = rows$log_density,
    response = simplify_responses(expected_responses(fit, frame, rows$prob)),
    impute = impute_responses(fit, frame, rows$prob)
  )
}

# The sum over components of prob[, c] times value(response), which may be a
# vector for the rows or a matrix.
average_over_components <- function(fit, frame, prob, variable, value,
                                    natural = natural_values(fit)) {
  Reduce(`+`, lapply(seq_len(fit$model$k), function(component) {
    response <- response_in(fit$model, natural, frame, variable, component)
    prob[, component] * value(response)
  }))
}

# For each response, its mean, or the probabilities of its levels.
expected_responses <- function(fit, frame, prob,
                               natural = natural_values(fit)) {
  lapply(stats::setNames(nm = fit$model$variables), function(variable) {
    average_over_components(fit, frame, prob, variable, function(response) {
      if (is.null(response$levels)) {
        return(response$family$mean(response$p))
      }
      matrix(
        response$p$prob, nrow(prob), length(response$levels),
        byrow = TRUE, dimnames = list(NULL, response$levels)
      )
    }, natural)
  })
}

simplify_responses <- function(values) {
  if (length(values) == 1) {
    return(values[[1]])
  }
  for (name in names(values)[vapply(values, is.matrix, NA)]) {
    colnames(values[[name]]) <- paste0(name, ".", colnames(values[[name]]))
  }
  do.call(cbind, values)
}

impute_responses <- function(fit, frame, prob) {
  model <- fit$model
  natural <- natural_values(fit)
  expected <- expected_responses(fit, frame, prob)
  for (t in which(vapply(model$terms, is_correlated, NA))) {
    term <- model$terms[[t]]
    y <- do.call(cbind, frame$y[term$variables])
    filled <- Reduce(`+`, lapply(seq_len(model$k), function(component) {
      p <- component_values(model, natural, t, component)
      prob[, component] * term_family(term)$expect(y, p)
    }))
    expected[term$variables] <- lapply(term$variables, function(name) {
      filled[, name]
    })
  }
  decode_responses(model, Map(function(y, value) {
    ifelse(
      is.na(y), if (is.matrix(value)) max.col(value, "first") else value, y
    )
  }, frame$y, expected))
}

# A frame's responses as a data frame, with categories as factors.
decode_responses <- function(model, y) {
  for (term in model$terms) {
    for (name in names(term$levels)) {
      levels <- term$levels[[name]]
      y[[name]] <- factor(levels[y[[name]]], levels)
    }
  }
  list2DF(y[model$variables])
}

#' @rdname predict.em_fit
#' @export
fitted.em_fit <- function(object, ...) {
  predict(object, type = "response", ...)
}

#' @rdname predict.em_fit
#' @export
residuals.em_fit <- function(object, ...) {
  fit <- check_fit(object)
  check_no_dots(...)
  frame <- fit$frame
  expected <- expected_responses(fit, frame, describe_rows(fit, frame)$prob)
  out <- simplify_responses(Map(function(y, value) {
    if (is.matrix(value)) -value + (col(value) == y) else y - value
  }, frame$y, expected))
  in_input_order(out, frame, fit$n_input)
}
