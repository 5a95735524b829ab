# Predictions for the rows of a frame.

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
    scores = latent_scores(fit, frame, rows$prob),
    class = max.col(rows$prob, "first"),
    prob = rows$prob,
    log_density = rows$log_density,
    response = simplify_responses(expected_responses(fit, frame, rows$prob)),
    impute = impute_responses(fit, frame, rows$prob)
  )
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
    levels <- term_of(model, name)$levels[[name]]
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

# For each response, its mean, or the probabilities of its levels.
expected_responses <- function(fit, frame, prob) {
  natural <- natural_values(fit)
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
  raw <- natural_at(model$parameters, fit$theta)$raw
  expected <- expected_responses(fit, frame, prob)
  for (term in Filter(function(own) length(own$variables) > 1, model$terms)) {
    filled <- Reduce(`+`, lapply(seq_len(model$k), function(component) {
      prob[, component] * hidden_means(model, raw, frame, term, component)
    }))
    for (j in seq_len(min(ncol(filled), length(term$variables)))) {
      expected[[term$variables[j]]] <- filled[, j]
    }
  }
  decode_responses(model, Map(function(y, value) {
    ifelse(
      is.na(y), if (is.matrix(value)) max.col(value, "first") else value, y
    )
  }, frame$y, expected))
}

# The expectations of the first term's latent variables, in each row's most
# probable component.
latent_scores <- function(fit, frame, prob) {
  model <- fit$model
  term <- model$terms[[1]]
  raw <- natural_at(model$parameters, fit$theta)$raw
  class <- max.col(prob, "first")
  scores <- lapply(sort(unique(class)), function(component) {
    own <- subset_frame(frame, class == component)
    means <- hidden_means(model, raw, own, term, component)
    means[, -seq_along(term$variables), drop = FALSE]
  })
  scores <- do.call(rbind, scores)[order(order(class)), , drop = FALSE]
  colnames(scores) <- paste0("factor_", seq_len(ncol(scores)))
  scores
}
