# Forecasts of a series.

# `past` is the frame of what has been observed.
forecast_chain <- function(fit, past, h, newdata, level, draws, id) {
  future <- read_future(fit, past, newdata)
  past <- choose_sequences(past, id %||% unique(future$id))
  frame <- extend_sequences(fit, past, h, future)
  ahead <- which(is.na(frame$row))

  thetas <- if (is.null(draws)) {
    list(fit$theta)
  } else if (!is.null(fit$posterior)) {
    asplit(at_draws(fit, identity, draws), 2)
  } else {
    asplit(working_draws(fit, draws), 2)
  }
  paths <- ceiling(min(2e4, max(500, 2e6 / length(ahead))) / length(thetas))
  scenarios <- lapply(seq_along(thetas), function(i) {
    own <- at_theta(fit, as.vector(thetas[[i]]))
    seeded(i, model_forecast(fit$model, own, frame, ahead, paths))
  })
  states <- Reduce(`+`, lapply(scenarios, `[[`, "states")) / length(thetas)
  colnames(states) <- sprintf("state_%s", colnames(states))
  values <- do.call(rbind, lapply(fit$model$variables, function(name) {
    parts <- unlist(
      lapply(scenarios, function(own) own$parts[[name]]),
      recursive = FALSE
    )
    forecast_response(parts, length(thetas), length(ahead), name, level)
  }))
  values <- values[order(values$row), ]
  out <- data.frame(
    id = (frame$id[ahead] %||% rep(1L, length(ahead)))[values$row],
    step = (values$row - 1L) %% h + 1L,
    values[-1], states[values$row, , drop = FALSE], row.names = NULL
  )
  out[
    c(if (is.null(frame$id)) "id", if (all(is.na(out$level))) "level")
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
  if (ends_in_gap(model, subset_frame(frame, ahead))) {
    fail(
      "missing",
      paste(
        "A forecast with lags cannot start from a gap. End `history` before",
        "the gap."
      )
    )
  }
  if (!is.null(frame$known)) frame$known[ahead] <- NA
  frame <- fill_future(fit, frame, ahead, h, future)
  if (!is.null(model$lags)) {
    frame <- refresh_designs(
      follow_lags(frame, model$lags, ahead), model$designs
    )
  }
  check_sequence_covariates(frame, model, function(model, name, frame) {
    design_rows(model, name, frame) & (ahead | !startsWith(name, "response"))
  })
  frame$row[ahead] <- NA
  frame
}

# With feedback, the first step is exact, and later ones come from simulated
# paths.
#' @export
model_forecast.hmm_model <- function(model, fit, frame, ahead, paths) {
  markov <- as_markov(fit)
  filter <- describe_rows(markov, frame, "filter")$filter
  prob <- filter[ahead, , drop = FALSE]
  parts <- lapply(
    stats::setNames(nm = model$variables), response_parts,
    model = markov$model, natural = natural_values(fit),
    frame = subset_frame(frame, ahead), prob = prob
  )
  states <- t(rowsum(t(prob), rep_len(seq_len(model$k), ncol(prob))))
  colnames(states) <- state_names(model)
  feedback <- lag_names(feedback_lags(model$lags))
  if (length(feedback) == 0) {
    return(list(parts = parts, states = states))
  }
  first <- !is.na(frame$row[ahead - 1])
  last <- rep(ahead[first] - 1, paths)
  size <- length(ahead) / sum(first) + 1
  drawn <- draw_recursively(
    model, fit$theta, take_runs(frame, last, rep(size, length(last))),
    draw_category(filter[last, , drop = FALSE], stats::runif(length(last)))
  )
  by_path <- function(x) matrix(matrix(x, size)[-1, ], ncol = paths)
  if (any(feedback %in% model$designs$transition$covariates)) {
    states[!first, ] <- level_shares(by_path(drawn$states), model$k)[!first, ]
  }
  list(states = states, parts = Map(function(exact, y) {
    list(simulated_part(exact, by_path(y), first))
  }, parts, drawn$y))
}

level_shares <- function(codes, count) {
  matrix(
    vapply(
      seq_len(count), function(level) rowMeans(codes == level), codes[, 1] + 0
    ), nrow(codes)
  )
}

# One part that is the `exact` ones in some rows, and elsewhere the columns of
# `y`.
simulated_part <- function(exact, y, first) {
  support <- exact[[1]]$family$support
  mean <- average_parts(exact, function(part) response_mean(part, nrow(y)))
  if (is.matrix(mean)) {
    mean[!first, ] <- level_shares(y, ncol(mean))[!first, ]
  } else {
    mean[!first] <- rowMeans(if (support == "angle") exp(1i * y) else y)[!first]
  }
  list(prob = 1, p = list(), levels = colnames(mean), family = list(
    support = support, atom = exact[[1]]$family$atom, mean = function(p) mean,
    cdf = function(x, p) {
      ifelse(
        first, parts_cdf(exact, x),
        rowMeans(y <= if (support == "angle") wrap_angle(x) else x)
      )
    }
  ))
}

# From the parts of `count` scenarios, for n rows.
forecast_response <- function(parts, count, n, name, level) {
  rows <- seq_len(n)
  parts <- lapply(
    parts, function(part) replace(part, "prob", list(part$prob / count))
  )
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
  y <- lapply(whole_responses(frame), `[`, rows)
  list(y = y, labels = vapply(names(y), response_label, "", fit = fit))
}

# Whether the rows after some of a frame's would lack a lag.
ends_in_gap <- function(model, frame) {
  needed <- unlist(lapply(model$lags, function(lag) utils::head(lag$names, -1)))
  anyNA(frame$lags[needed], TRUE)
}
