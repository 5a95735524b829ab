#' Predictions from a fit
#'
#' @param object A fit.
#' @param newdata Data like those fitted, with columns matched by name. The
#'   default is the fitted data.
#' @param type What to give for each row:
#' * `"class"`, the default: its most probable component;
#' * `"prob"`: the probability of each component;
#' * `"log_density"`: the logarithm of its density under the model;
#' * `"response"`: the components' means, averaged with those probabilities,
#'   which is what `fitted()` gives. Responses that `newdata` lacks count as
#'   missing. A binomial's mean is its expected number of successes;
#' * `"impute"`: the responses, with missing values at their expectations,
#'   or most probable levels;
#' * `"scores"`: see [em_factor()];
#' * `"viterbi"`, for a chain: its state on the most probable path;
#' * `"filter"`, for a chain: the probability of each state, given the rows up
#'   to this one.
#'
#' In a chain, the other probabilities are given the whole sequence, and the
#' density is given the earlier rows.
#' @param id For a chain, the sequence of each row of `newdata`. The default is
#'   the fit's own `id`, if `newdata` has that column. `newdata` can also be a
#'   list of sequences.
#' @param interval `"confidence"` adds pointwise intervals for the parameters'
#'   uncertainty, by the delta method with central differences. The result then
#'   has the columns `fit`, `lwr` and `upr`, or is a list of three such
#'   matrices.
#' @param level The intervals' coverage.
#' @param ... Must be empty.
#' @return A vector, or a matrix or data frame with a row for each row of the
#'   data, in their order. Rows that were dropped have `NA`.
#' @examples
#' fit <- em_mixture(faithful, k = 2)
#' new <- data.frame(waiting = c(50, 67, 85), eruptions = c(2, 2.9, 4.5))
#' predict(fit, new)
#' round(predict(fit, new, type = "prob"), 3)
#' @export
predict.em_fit <- function(object, newdata = NULL, type = NULL, ..., id = NULL,
                           interval = "none", level = 0.95) {
  fit <- open_composed_fit(object, "predict")
  check_no_dots(...)
  single <- inherits(fit, "em_factor") && fit$model$k == 1
  type <- type %||% if (single) "scores" else "class"
  type <- check_choice(type, "type", structure_of(fit$model)$predictions)
  id <- look_up(
    list(id = rlang::enquo(id)), if (is.data.frame(newdata)) newdata
  )$id
  data <- frame_for(fit, newdata, optional = type == "response", id)
  if (check_choice(
    interval, "interval",
    c("none", "confidence")
  ) == "confidence") {
    return(predict_intervals(fit, data, type, check_level(level)))
  }
  values <- predict_rows(fit, data$frame, type)
  if (type == "impute" && is.null(newdata) && frame_size(fit$unfitted) > 0) {
    values <- rbind(values, predict_rows(fit, fit$unfitted, type))
    data$frame <- list(row = c(data$frame$row, fit$unfitted$row))
  }
  in_input_order(values, data$frame, data$n)
}

predict_intervals <- function(fit, data, type, level) {
  if (!type %in% c("response", "prob", "filter", "log_density", "scores")) {
    fail(
      "argument", "A prediction of `type = ", quoted(type), "` has no interval."
    )
  }
  value <- predict_rows(fit, data$frame, type)
  check_limit(
    length(value) * as.double(length(fit$theta)), "cells", "derivatives"
  )
  moved <- function(theta) predict_rows(at_theta(fit, theta), data$frame, type)
  se <- delta_errors(
    fit, function(along) central_derivatives(moved, fit$theta, along),
    information_of(fit)$laplace
  )
  ends <- switch(type,
    response = response_ranges(fit$model),
    prob = ,
    filter = rbind(0:1),
    rbind(c(-Inf, Inf))
  )
  column <- rep_len(rep(seq_len(nrow(ends)), each = NROW(value)), length(value))
  se <- replace(
    rep_len(se, length(value)),
    value < ends[column, 1] + 1e-200 | value > ends[column, 2] - 1e-12, 0
  )
  limits <- bounded_interval(
    as.vector(value), se, ends[column, 1], ends[column, 2], level
  )
  out <- lapply(
    list(fit = value, lwr = limits[, 1], upr = limits[, 2]),
    function(x) {
      in_input_order(replace(value, TRUE, x), data$frame, data$n)
    }
  )
  if (is.matrix(value)) out else do.call(cbind, out)
}

# The range of each column of the expected responses.
response_ranges <- function(model) {
  do.call(rbind, lapply(model$variables, function(name) {
    levels <- model$terms[[term_of(model, name)]]$levels[[name]]
    range <- switch(response_support(model, name),
      real = ,
      angle = c(-Inf, Inf),
      category = ,
      proportion = 0:1,
      c(0, Inf)
    )
    matrix(range, max(1, length(levels)), 2, byrow = TRUE)
  }))
}

row_predictions <- c("class", "prob", "log_density", "response", "impute")

describe_rows <- function(fit, frame, wanted = "prob") {
  frame$weights <- NULL
  check_limit(frame_size(frame) * fit$model$k, "cells", "probabilities")
  spec <- model_spec(fit$model, frame, fit$control$threads)
  out <- call_core(core_rows(spec, fit$theta, wanted))
  impossible <- which(!(out$log_density > -1e299))
  out$log_density[impossible] <- -Inf
  if (!all(wanted == "logs") && length(impossible) > 0) {
    fail(
      "impossible", "Row ", frame$row[impossible[1]],
      " has zero probability under the fit, so it has no component."
    )
  }
  for (name in setdiff(wanted, "viterbi")) {
    colnames(out[[name]]) <- seq_len(fit$model$k)
  }
  out
}

predict_rows <- function(fit, frame, type) {
  wanted <- switch(type,
    log_density = character(),
    viterbi = ,
    filter = type,
    "prob"
  )
  rows <- describe_rows(fit, frame, wanted)
  switch(type,
    viterbi = rows$viterbi + 1L,
    filter = rows$filter,
    scores = factor_scores(fit, frame, rows$prob),
    class = max.col(rows$prob, "first"),
    prob = rows$prob,
    log_density = rows$log_density,
    response = simplify_responses(expected_responses(fit, frame, rows$prob)),
    impute = impute_responses(fit, frame, rows$prob)
  )
}

# For each response, its mean, or the probabilities of its levels.
expected_responses <- function(fit, frame, prob,
                               natural = natural_values(fit)) {
  lapply(stats::setNames(nm = fit$model$variables), function(variable) {
    real_mean(Reduce(`+`, lapply(seq_len(fit$model$k), function(component) {
      response <- response_in(fit$model, natural, frame, variable, component)
      as.vector(prob[, component]) * response_mean(response, nrow(prob))
    })))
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
  joint <- vapply(model$terms, function(term) {
    length(term$variables) > 1 && !is.null(term_family(term)$expect)
  }, NA)
  for (t in which(joint)) {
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
