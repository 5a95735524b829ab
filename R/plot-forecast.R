# Forecasts, after the end of their series.

plot_fit_forecast <- function(fit, view) {
  count <- length(unit_starts(fit$frame))
  shown <- view$variables %||% fit$model$variables
  together <- count %in% 2:5000 &&
    all(shown %in% categorical_variables(fit$model))
  forecast <- forecast_chain(
    fit, fit$frame, 20L, NULL, view$level, if (!is.null(fit$posterior)) 200L,
    if (!together) unit_labels(fit$frame)[1]
  )
  if (together) forecast <- average_forecast(forecast, fit$frame)
  figure <- forecast_figure(forecast, view$variables)
  if (count > 1) {
    figure$notes <- c(figure$notes, paste0(
      if (together) "This is the mean of " else "This is the first of ",
      format_count(count), " sequences. For each one, use `em_forecast()`."
    ))
  }
  figure
}

# The probabilities of levels, over all the sequences of a frame.
average_forecast <- function(forecast, frame) {
  unit <- match(forecast$id, unit_keys(first_rows(frame)))
  weights <- unit_weights(frame)[unit]
  cell <- row_ids(as.list(forecast[c("step", "response", "level")]))
  means <- as.vector(
    rowsum(weights * forecast$mean, cell) / rowsum(weights, cell)
  )
  first <- !duplicated(cell)
  forecast <- forecast[first, ]
  forecast[c("id", "time", "mean")] <- list(NULL, NULL, means[cell[first]])
  forecast
}

forecast_figure <- function(forecast, variables = NULL) {
  if (is.null(attr(forecast, "history"))) {
    fail(
      "argument",
      "Only a whole forecast can be plotted. Use `id` to choose its sequence."
    )
  }
  history <- attr(forecast, "history")
  level <- attr(forecast, "level")
  forecast <- as.data.frame(forecast)
  ids <- unique(forecast$id)
  cases <- expand.grid(
    name = variables %||% unique(forecast$response),
    id = seq_len(max(1, length(ids))),
    stringsAsFactors = FALSE
  )
  shown <- utils::head(cases, 6)
  levels <- unique(stats::na.omit(forecast$level))
  panels <- Map(function(name, i) {
    its <- (forecast$id %||% 1) == (ids[i] %||% 1)
    own <- forecast[its & forecast$response == name, ]
    rows <- if (is.null(ids)) TRUE else history$id %in% ids[i]
    past <- list(y = history$y[[name]][rows], time = history$time[rows])
    panel <- forecast_panel(own, past, history$labels[[name]] %||% name, levels)
    replace(
      panel, "title", if (length(ids) > 0) paste("sequence", ids[i]) else ""
    )
  }, shown$name, shown$id)
  colour <- component_colours(1)
  key <- rbind(
    if (!all(is.na(forecast$lower))) {
      rbind(
        new_key("forecast", colour, type = 1),
        new_key(
          paste(if (!is.null(level)) in_level(level), "prediction interval"),
          paled(colour, 0.2), fill = TRUE
        )
      )
    },
    new_key(levels, level_colours(length(levels)), type = 1)
  )
  new_figure(
    panels, key, cut_note(nrow(shown), nrow(cases), "series", "id"),
    columns = 1 + (nrow(shown) > 3)
  )
}

forecast_panel <- function(own, past, name, levels) {
  timed <- !is.null(own[["time"]]) && !anyNA(own$time)
  at <- if (timed) as_axis(own$time) else own$step
  axis <- time_axis(at, if (timed) "time" else "steps ahead")
  if (!all(is.na(own[["level"]]))) {
    level <- match(own$level, levels)
    style <- list(
      x = at, y = own$mean, group = own$level,
      colour = level_colours(length(levels))[level]
    )
    return(new_panel(list(
      rlang::inject(
        marks("line", "forecast", !!!style, path = level, width = 3)
      ),
      rlang::inject(marks("point", "forecast", !!!style, size = 0.6))
    ), axis, probability_axis(paste("probability of", name))))
  }
  before <- if (timed) {
    as_axis(past$time)
  } else {
    seq_along(past$y) - length(past$y)
  }
  colour <- component_colours(1)
  # An angle's interval that passes pi is drawn in two pieces.
  wraps <- own$lower > own$upper
  interval <- if (length(at) == 1 || any(wraps)) {
    marks(
      "range", "interval", c(at, at[wraps]),
      lower = c(own$lower, rep(-pi, sum(wraps))),
      upper = c(replace(own$upper, wraps, pi), own$upper[wraps]),
      colour = faint(colour, 0.4), width = 5
    )
  }
  new_panel(list(
    interval,
    if (is.null(interval)) {
      curve_marks(
        "forecast", at, own$mean, colour, limits = cbind(own$lower, own$upper)
      )
    },
    marks("point", "forecast", at, own$mean, colour = colour, size = 0.6),
    marks("line", "data", before, past$y, colour = "grey40"),
    marks("point", "data", before, past$y, colour = "grey40", size = 0.5)
  ), axis, name)
}
