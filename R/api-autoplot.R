#' Plots by ggplot2, and the data of a plot
#'
#' `ggplot2::autoplot()` draws the same picture as [plot()][plot.em_fit], for
#' every type. `em_plot_data()` gives the numbers from which both draw, so that
#' you can make a plot of your own.
#'
#' @param object A fit, a [selection][em_select], a [forecast][em_forecast] or a
#'   [sample][em_sample].
#' @inheritParams plot.em_fit
#' @inheritParams em_select
#' @param xlim The ends of the horizontal axis, which choose the stretch of a
#'   long series.
#' @param ... For `em_plot_data()`, the arguments of `autoplot()`. Otherwise it
#'   must be empty.
#' @return `autoplot()` gives a ggplot. Its marks have their colours as they
#'   are, through identity scales.
#'
#' `em_plot_data()` gives a data frame with a row for each mark, or for each
#' point of a line. Its attribute `notes` has the plot's caption. The columns
#' are:
#' * `panel`, with its `title`, `x_title` and `y_title`;
#' * `role`, which says what the mark stands for, such as `"data"`, `"fit"`,
#'   `"estimate"` or `"interval"`, and `mark`, which says how it is drawn;
#' * `group`, the component, state or level that its colour shows, and `path`,
#'   which tells lines apart;
#' * `item`, its label on an axis of items;
#' * `x` and `y`, with `xend` and `yend` for the far corner of a bar, and
#'   `lower` and `upper` for an interval. Dates are given as numbers.
#' @examples
#' fit <- em_mixture(iris[1:4], k = 3)
#' profiles <- em_plot_data(fit, "profiles")
#' subset(profiles, role == "estimate", c(group, item, y))
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' ggplot2::autoplot(fit, "profiles") + ggplot2::ggtitle("Irises")
#' ggplot2::autoplot(em_select(faithful$waiting, k = 1:3))
#' @name em_autoplot
NULL

# nolint start: object_name_linter.

#' @rdname em_autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.em_fit <- function(object, type = "fit", level = 0.95, ...,
                            method = "laplace", variables = NULL, parm = NULL,
                            rotation = NULL, xlim = NULL) {
  check_no_dots(...)
  gg_figure(
    fit_figure(object, type, variables, level, parm, rotation, method, xlim),
    list(xlim = xlim)
  )
}

#' @rdname em_autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.em_selection <- function(object, criterion = "BIC", ...) {
  check_no_dots(...)
  gg_figure(selection_figure(object, criterion))
}

#' @rdname em_autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.em_forecast <- function(object, ...) {
  check_no_dots(...)
  gg_figure(forecast_figure(object))
}

#' @rdname em_autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.em_sample <- function(object, parm = NULL, ...) {
  check_no_dots(...)
  gg_figure(sample_figure(object, parm))
}

# nolint end

#' @rdname em_autoplot
#' @export
em_plot_data <- function(object, ...) {
  check_supplied(object, "object")
  makers <- list(
    em_fit = fit_figure, em_selection = selection_figure,
    em_forecast = forecast_figure, em_sample = sample_figure
  )
  kind <- intersect(class(object), names(makers))
  if (length(kind) == 0) {
    refuse_argument(
      "object", "a fit, a selection, a forecast or a sample", object
    )
  }
  make <- makers[[kind[1]]]
  given <- list(...)
  known <- rlang::names2(given) %in% c(
    "", names(formals(make))
  )
  do.call(check_no_dots, given[!known])
  figure_table(finish_figure(make(object, ...)))
}
