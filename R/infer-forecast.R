# Forecasts of a series.

# `past` is the frame of what has been observed.
forecast_chain <- function(fit, past, h, newdata, level, draws, id,
                           initial = NULL) {
  restart <- model_restart(fit$model, fit, past, initial)
  future <- read_future(fit$model, past, h, newdata)
  past <- choose_sequences(unweighted(past), id %||% unique(future$id))
  frame <- note_unestimable(fit, extend_sequences(fit$model, past, h, future))
  ahead <- rows_ahead(frame, h)

  thetas <- if (is.null(draws)) {
    list(fit$theta)
  } else if (!is.null(fit$posterior)) {
    asplit(at_draws(fit, identity, draws), 2)
  } else {
    note_rough(fit, fit$model$parameters$listed)
    asplit(working_draws(fit, draws), 2)
  }
  paths <- ceiling(min(2e4, max(500, 2e6 / length(ahead))) / length(thetas))
  scenarios <- lapply(seq_along(thetas), function(i) {
    count_tasks(length(thetas), "draws", i - 1)
    own <- restart(at_theta(fit, as.vector(thetas[[i]])))
    seeded(i, model_forecast(own$model, own, frame, ahead, paths))
  })
  states <- Reduce(`+`, lapply(scenarios, `[[`, "states")) / length(thetas)
  colnames(states) <- sprintf("state_%s", colnames(states))
  values <- do.call(rbind, lapply(fit$model$variables, function(name) {
    parts <- unlist(
      lapply(scenarios, function(own) own$parts[[name]]), recursive = FALSE
    )
    forecast_response(parts, length(thetas), length(ahead), name, level)
  }))
  values <- values[order(values$row), ]
  out <- data.frame(
    id = unit_keys(frame)[ahead][values$row],
    step = (values$row - 1L) %% h + 1L,
    values[-1], states[values$row, , drop = FALSE], row.names = NULL
  )
  out$time <- frame_times(frame)[ahead][values$row]
  if (is.null(unit_labels(past))) out$id <- NULL
  if (all(is.na(out$level))) out$level <- NULL
  structure(
    out, class = c("em_forecast", "data.frame"),
    history = recent_history(fit, past, h), level = level
  )
}

choose_sequences <- function(frame, id) {
  if (is.null(id)) {
    return(frame)
  }
  id <- unique(clean_labels(id))
  units <- match_levels(id, level_text(unit_keys(frame)[unit_starts(frame)]))
  if (anyNA(units) || length(id) == 0) {
    fail(
      "argument", "There is no sequence ", enumerate(quoted(id[is.na(units)])),
      "."
    )
  }
  take_units(frame, units)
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
  if (!has_feedback(model)) {
    return(list(parts = parts, states = states))
  }
  drawn <- simulate_future(parts, frame, ahead, paths, function(runs, last) {
    prob <- filter[last, , drop = FALSE]
    draw_recursively(
      model, fit$theta, runs, draw_category(prob, stats::runif(length(last)))
    )
  })
  feedback <- lag_names(feedback_lags(model$blueprint$lags))
  if (any(feedback %in% model$designs$transition$covariates)) {
    later <- !opens_future(ahead)
    states[later, ] <- level_shares(drawn$states, model$k)[later, ]
  }
  list(states = states, parts = drawn$parts)
}

# Whether each of the rows `ahead` is the first of its sequence's.
opens_future <- function(ahead) !(ahead - 1) %in% ahead

# The `parts` with their later steps from simulated paths, and those paths'
# `states`. `draw(runs, last)` simulates copies of each sequence's future, which
# begin with its `last` observed row.
simulate_future <- function(parts, frame, ahead, paths, draw) {
  first <- opens_future(ahead)
  last <- rep(ahead[first] - 1, paths)
  size <- length(ahead) / sum(first) + 1
  drawn <- draw(take_runs(frame, last, rep(size, length(last))), last)
  by_path <- function(x) matrix(matrix(x, size)[-1, ], ncol = paths)
  list(
    states = if (!is.null(drawn$states)) by_path(drawn$states),
    parts = Map(function(exact, y) {
      list(simulated_part(exact, by_path(y), first))
    }, parts, drawn$y)
  )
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
  width <- ends[[2]] - ends[[1]]
  if (any(width > 0 & mean > ends[[2]] + 100 * width, na.rm = TRUE)) {
    caution(
      "simulation", "The forecast mean of ", code(name), " is ruled by a few ",
      "huge values, and lies far outside its interval.",
      hint = "Rely on the interval."
    )
  }
  data.frame(
    row = rows, response = name, level = NA_character_, mean = mean,
    lower = ends[[1]], upper = ends[[2]]
  )
}

# The end of each sequence, for plots.
recent_history <- function(fit, frame, h) {
  left <- over_units(unit_sizes(frame), frame) - unit_places(frame)
  rows <- which(left < max(60, 3 * h))
  y <- lapply(whole_responses(frame), `[`, rows)
  list(
    y = y, labels = vapply(names(y), response_label, "", fit = fit),
    time = frame_times(frame)[rows], id = unit_labels(frame)[rows]
  )
}
