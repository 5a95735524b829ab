# Forecasts, after the end of their series.

plot_fit_forecast <- function(fit, view) {
  forecast <- forecast_chain(
    fit, fit$frame, 20L, NULL, view$level, NULL, unit_labels(fit$frame)[1]
  )
  figure <- forecast_figure(forecast, view$variables)
  count <- length(unit_starts(fit$frame))
  if (count > 1) {
    figure$notes <- c(figure$notes, paste0(
      "This is the first of ", format_count(count),
      " sequences. For others, use `em_forecast()`."
    ))
  }
  figure
}

forecast_figure <- function(forecast, variables = NULL) {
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
    # Only the first sequence has its history.
    past <- if (i == 1) list(y = history$y[[name]], time = history$time)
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
    new_key(levels, component_colours(length(levels)), type = 1)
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
  if (anyNA(own$lower)) {
    level <- match(own$level, levels)
    style <- list(
      x = at, y = own$mean, group = own$level,
      colour = component_colours(length(levels))[level]
    )
    return(new_panel(list(
      rlang::inject(
        marks("line", "forecast", !!!style, path = level, width = 2)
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
  interval <- if (length(at) == 1) {
    marks(
      "range", "interval", at, lower = own$lower, upper = own$upper,
      colour = faint(colour, 0.4), width = 5
    )
  }
  new_panel(list(
    interval,
    if (length(at) > 1) {
      curve_marks(
        "forecast", at, own$mean, colour, limits = cbind(own$lower, own$upper)
      )
    },
    marks("point", "forecast", at, own$mean, colour = colour, size = 0.6),
    marks("line", "data", before, past$y, colour = "grey40"),
    marks("point", "data", before, past$y, colour = "grey40", size = 0.5)
  ), axis, name)
}
