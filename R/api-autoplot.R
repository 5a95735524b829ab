#' Plots by ggplot2
#'
#' Methods for `ggplot2::autoplot()`. [plot()][plot.em_fit] has more kinds.
#'
#' @param object A fit, a [selection][em_select] or a [forecast][em_forecast].
#' @param type `"fit"`, `"estimates"` or `"trace"`. `"fit"` draws the series of
#'   a chain, the density of one response, or two responses coloured by
#'   component, and for other models the estimates.
#' @param method As for [plot()][plot.em_fit].
#' @param level The intervals' coverage.
#' @inheritParams em_select
#' @param ... Must be empty.
#' @return A ggplot.
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' ggplot2::autoplot(em_mixture(faithful, k = 2))
#' ggplot2::autoplot(em_select(faithful$waiting, k = 1:3))
#' @name em_autoplot
NULL

# Aesthetics from the names of columns.
mapping <- function(...) do.call(ggplot2::aes, lapply(list(...), as.name))

colour_scale <- function(k, name = NULL) {
  ggplot2::scale_colour_manual(
    name, values = component_colours(k), drop = FALSE,
    na.value = component_colours(1)
  )
}

#' @rdname em_autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.em_fit <- function(object, type = "fit", # nolint: object_name_linter.
                            level = 0.95, ..., method = "laplace") {
  fit <- with_method(open_fit(object), method, boundaries = TRUE)
  check_no_dots(...)
  switch(check_choice(type, "type", c("fit", "estimates", "trace")),
    fit = gg_data(fit) %||% gg_estimates(fit, level),
    estimates = gg_estimates(fit, level),
    trace = ggplot2::ggplot(
      em_trace(fit),
      mapping(x = "step", y = "objective", group = "start", colour = "chosen")
    ) +
      ggplot2::geom_line() +
      ggplot2::facet_wrap("data", scales = "free") +
      ggplot2::scale_colour_manual(
        values = c("FALSE" = "grey70", "TRUE" = component_colours(1))
      ) +
      ggplot2::labs(y = objective_label(fit))
  )
}

gg_estimates <- function(fit, level) {
  values <- as.data.frame(tidy.em_fit(fit))
  parameters <- fit$model$parameters
  values[c("conf.low", "conf.high")] <- unname(
    row_intervals(fit, parameters$listed, check_level(level), display = TRUE)
  )
  values$block <- row_property(parameters, "name")[parameters$listed]
  values$term <- factor(values$term, rev(values$term))
  values$component <- factor(values$component)
  ggplot2::ggplot(
    values, mapping(x = "estimate", y = "term", colour = "component")
  ) +
    ggplot2::geom_linerange(
      mapping(xmin = "conf.low", xmax = "conf.high"), na.rm = TRUE
    ) +
    ggplot2::geom_point(na.rm = TRUE, show.legend = FALSE) +
    ggplot2::facet_wrap("block", scales = "free") +
    colour_scale(state_count(fit$model)) +
    ggplot2::guides(colour = "none") +
    ggplot2::labs(
      x = paste0("estimate (", 100 * level, "% interval)"), y = NULL
    )
}

# NULL where the data have no such picture.
gg_data <- function(fit) {
  model <- fit$model
  numeric <- setdiff(model$variables, categorical_variables(model))
  shows_data <- model_traits(model)$has_states &&
    !identical(model_plots(model, fit)$fit, plot_loadings) &&
    !any(is_censored(fit$frame, numeric[1]))
  if (length(numeric) == 0 || !shows_data) {
    return(NULL)
  }
  scene <- plot_scene(fit)
  colours <- colour_scale(state_count(model), state_word(model))
  design <- term_of(model, numeric[1])$design
  axes <- c(
    if (model_traits(model)$serial) {
      stats::setNames(
        list(row_times(fit$frame)[scene$shown]), time_label(fit$frame)
      )
    },
    if (!is.null(design)) {
      scene$frame$covariates[utils::head(axis_covariates(fit, design), 1)]
    },
    scene$frame$y[numeric]
  )
  if (length(axes) == 1) {
    return(if (is.null(design)) gg_density(fit, scene, numeric) + colours)
  }
  points <- data.frame(
    x = axes[[1]],
    y = if (names(axes)[1] %in% numeric) axes[[2]] else axes[[numeric[1]]],
    class = factor(scene$class, seq_len(state_count(model)), state_names(model))
  )
  ggplot2::ggplot(points, mapping(x = "x", y = "y", colour = "class")) +
    ggplot2::geom_point(alpha = 0.7, na.rm = TRUE) +
    colours +
    ggplot2::labs(
      x = names(axes)[1],
      y = response_label(fit, setdiff(numeric, names(axes)[1])[1])
    )
}

gg_density <- function(fit, scene, variable) {
  bars <- response_histogram(fit, variable)
  curves <- density_curves(fit, scene, variable, bars$grid)
  boxes <- data.frame(
    left = utils::head(bars$breaks, -1), right = bars$breaks[-1],
    height = as.vector(bars$heights)
  )
  lines <- data.frame(
    x = bars$grid, y = as.vector(curves),
    class = factor(col(curves), labels = state_names(fit$model))
  )
  ggplot2::ggplot() +
    ggplot2::geom_rect(
      mapping(xmin = "left", xmax = "right", ymax = "height"), boxes, ymin = 0,
      fill = "grey80", colour = "white"
    ) +
    ggplot2::geom_line(mapping(x = "x", y = "y", colour = "class"), lines) +
    ggplot2::labs(x = response_label(fit, variable), y = "density")
}

#' @rdname em_autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.em_selection <- function(object, # nolint: object_name_linter.
                                  criterion = "BIC", ...) {
  check_no_dots(...)
  layout <- selection_layout(object, criterion)
  values <- data.frame(
    x = object[[layout$axis]], y = layout$values, form = layout$forms
  )
  ggplot2::ggplot(values, mapping(x = "x", y = "y", colour = "form")) +
    ggplot2::geom_line(na.rm = TRUE) +
    ggplot2::geom_point(na.rm = TRUE) +
    colour_scale(nlevels(values$form)) +
    ggplot2::guides(
      colour = if (nlevels(values$form) > 1) "legend" else "none"
    ) +
    ggplot2::scale_x_continuous(breaks = unique(values$x)) +
    ggplot2::labs(x = layout$axis, y = layout$label)
}

#' @rdname em_autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.em_forecast <- function(object, ...) { # nolint: object_name_linter.
  check_no_dots(...)
  values <- as.data.frame(object)
  axis <- forecast_axis(values)
  values$at <- axis$at
  panels <- intersect(c("id", "response", "level"), names(values))
  bounded <- values[!is.na(values$lower), ]
  colour <- component_colours(1)
  ticks <- if (axis$label != "time") {
    ggplot2::scale_x_continuous(breaks = intersect(pretty(axis$at), axis$at))
  }
  # A single step has no line or ribbon to draw.
  layers <- if (max(values$step) == 1) {
    ggplot2::geom_linerange(data = bounded, colour = colour)
  } else {
    list(
      ggplot2::geom_ribbon(data = bounded, fill = faint(colour, 0.2)),
      ggplot2::geom_line(colour = colour)
    )
  }
  ggplot2::ggplot(
    values, mapping(x = "at", y = "mean", ymin = "lower", ymax = "upper")
  ) +
    layers +
    ggplot2::geom_point(colour = colour) +
    ticks +
    ggplot2::facet_wrap(panels, scales = "free_y") +
    ggplot2::labs(x = axis$label, y = "forecast")
}
