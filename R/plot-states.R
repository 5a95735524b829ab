# A state-space model's estimates over time.

# `over` is a type of prediction, and `names` are its columns to draw.
state_panels <- function(fit, view, window, over, names) {
  if (length(names) == 0) {
    return(NULL)
  }
  rows <- window$rows
  rotation <- if (!is.null(fitted_loadings(fit))) {
    fit$rotation <- view$rotation %||% shown_loadings(fit)[[1]]$rotation
  }
  own <- state_normal(fit, fit$frame, over)
  unit <- unit_index(fit$frame)[rows]
  colour <- component_colours(1)
  lapply(names, function(name) {
    mean <- own$mean[rows, name]
    reach <- sqrt(own$variance[rows, name]) * stats::qnorm((1 + view$level) / 2)
    of_data <- over == "response"
    title <- if (of_data) response_label(fit, name) else gsub("_", " ", name)
    new_panel(list(
      marks(
        "band", "interval", window$time, lower = mean - reach,
        upper = mean + reach,
        path = unit, colour = faint(colour, 0.2)
      ),
      marks(
        "line", "fit", window$time, mean, path = unit, colour = colour,
        width = 1.5
      ),
      if (of_data) {
        y <- whole_responses(fit$frame)[[name]][rows]
        marks(
          "point", "data", window$time, y, size = 0.5 * crowd_size(length(y)),
          colour = faint("black", 0.6)
        )
      }
    ), window$axis, title,
    notes = if (!of_data && !identical(rotation %||% "none", "none")) {
      paste0("The factors have had ", rotation, " rotation.")
    })
  })
}

series_figure <- function(panels, view, notes) {
  new_figure(
    panels, NULL,
    c(
      paste0("Bands are pointwise ", in_level(view$level), " intervals."), notes
    ),
    columns = 1 + (length(panels) > 5), shared = "x"
  )
}

# A lone response comes with its components, and several with any factors.
plot_signal <- function(fit, view) {
  variables <- fit$model$variables
  states <- colnames(fit$model$parameters$system$shown)
  lone <- length(variables) == 1 && length(states) > 1
  if (!lone) states <- grep("^factor_", states, value = TRUE)
  window <- series_window(fit$frame, view)
  shown <- utils::head(states, if (lone) 8 else 4)
  chosen <- chosen_variables(view, variables, 10 - length(shown))
  noise <- if (lone && estimates(fit)$value[noise_rows(fit$model)] > 0) {
    left <- signal_residuals(fit)[[1]][window$rows]
    list(new_panel(marks(
      "range", "residual", window$time, lower = 0, upper = left,
      colour = "grey40", width = 1
    ), window$axis, "noise"))
  }
  series_figure(
    c(
      state_panels(fit, view, window, "response", chosen$names),
      state_panels(fit, view, window, "states", shown), noise
    ),
    view, c(chosen$note, window$note, first_states_note(shown, states))
  )
}

first_states_note <- function(shown, all) {
  if (length(shown) < length(all)) {
    paste("Showing the first", length(shown), "of the", length(all), "states.")
  }
}

plot_states <- function(over) {
  function(fit, view) {
    names <- colnames(fit$model$parameters$system$shown)
    shown <- utils::head(names, 12)
    window <- series_window(fit$frame, view)
    series_figure(
      state_panels(fit, view, window, over, shown), view,
      c(
        paste(
          "The states are", if (over == "filter") "filtered." else "smoothed."
        ),
        window$note, first_states_note(shown, names)
      )
    )
  }
}
