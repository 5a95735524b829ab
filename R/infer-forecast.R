# Forecasts from a chain.

# `past` is the frame of what has been observed.
forecast_chain <- function(fit, past, h, newdata, level, draws, id) {
  future <- read_future(fit, past, newdata)
  past <- choose_sequences(past, id %||% unique(future$id))
  frame <- extend_sequences(fit, past, h, future)
  ahead <- which(is.na(frame$row))
  future <- subset_frame(frame, ahead)
  thetas <- if (is.null(draws)) {
    list(fit$theta)
  } else if (!is.null(fit$posterior)) {
    asplit(at_draws(fit, identity, draws), 2)
  } else {
    asplit(working_draws(fit, draws), 2)
  }
  scenarios <- lapply(thetas, function(theta) {
    fit <- at_theta(fit, as.vector(theta))
    prob <- describe_rows(fit, frame, "filter")$filter[ahead, , drop = FALSE]
    list(natural = natural_values(fit), prob = prob / length(thetas))
  })
  states <- Reduce(`+`, lapply(scenarios, `[[`, "prob"))
  colnames(states) <- paste0("state_", colnames(states))
  values <- do.call(rbind, lapply(fit$model$variables, function(name) {
    forecast_response(fit, future, scenarios, name, level)
  }))
  values <- values[order(values$row), ]
  out <- data.frame(
    id = (future$id %||% rep(1L, length(ahead)))[values$row],
    step = (values$row - 1L) %% h + 1L,
    values[-1], states[values$row, , drop = FALSE], row.names = NULL
  )
  out[
    c(if (is.null(future$id)) "id", if (all(is.na(out$level))) "level")
  ] <- NULL
  structure(
    out,
    class = c("em_forecast", "data.frame"),
    history = recent_history(fit, past, h), level = level
  )
}

choose_sequences <- function(frame, id) {
  frame$weights <- NULL
  if (is.null(id)) {
    return(frame)
  }
  id <- clean_labels(id)
  unknown <- unique(id[!id %in% (frame$id %||% 1)])
  if (length(unknown) > 0 || length(id) == 0) {
    fail(
      "argument", "There is no sequence ", enumerate(quoted(unknown)), "."
    )
  }
  if (is.null(frame$id)) {
    return(frame)
  }
  take_units(frame, match(unique(id), frame$id[unit_starts(frame)]))
}

# Adds h rows without responses to each sequence. Their `row` is NA.
extend_sequences <- function(fit, frame, h, future) {
  model <- fit$model
  times <- rep(1, frame_size(frame))
  times[cumsum(unit_sizes(frame))] <- h + 1
  check_limit(sum(times) * model$k, "cells", "probabilities")
  rows <- rep(seq_along(times), times)
  ahead <- duplicated(rows)
  frame <- subset_frame(frame, rows)
  frame$y <- lapply(frame$y, replace, ahead, NA)
  if (!is.null(frame$known)) frame$known[ahead] <- NA
  frame <- check_chain_covariates(
    fill_future(fit, frame, ahead, h, future), model
  )
  frame$row[ahead] <- NA
  frame
}

forecast_response <- function(fit, future, scenarios, name, level) {
  model <- fit$model
  rows <- seq_len(frame_size(future))
  parts <- unlist(lapply(scenarios, function(scenario) {
    response_parts(model, scenario$natural, future, name, scenario$prob)
  }), recursive = FALSE)
  mean <- real_mean(
    average_parts(parts, function(part) response_mean(part, length(rows)))
  )
  if (is.matrix(mean)) {
    return(data.frame(
      row = rows, response = name, level = colnames(mean)[col(mean)],
      mean = as.vector(mean), lower = NA_real_, upper = NA_real_
    ))
  }
  ends <- lapply(c(1 - level, 1 + level) / 2, function(p) {
    parts_quantile(parts, p, length(rows))
  })
  data.frame(
    row = rows, response = name, level = NA_character_, mean = mean,
    lower = ends[[1]], upper = ends[[2]]
  )
}

# The end of the first sequence, for plots.
recent_history <- function(fit, frame, h) {
  rows <- utils::tail(seq_len(unit_sizes(frame)[1]), max(60, 3 * h))
  y <- lapply(frame$y, `[`, rows)
  list(y = y, labels = vapply(names(y), response_label, "", fit = fit))
}
