#' Plot a fit
#'
#' @param x A fit.
#' @param type What to draw:
#' * `"fit"`: the model over the data. That is a density for one response,
#'   ellipses (holding 50% and 95% of a component) for two, and all pairs for
#'   more; class profiles for categories; curves for regressions; and for a
#'   chain, the series coloured by its most probable path;
#' * `"densities"`, for a chain: what `"fit"` draws for a mixture;
#' * `"profiles"`: the probabilities of categorical responses, with intervals;
#' * `"effects"`: the probabilities of components or moves against each of
#'   their covariates, with the others at typical values;
#' * `"residuals"`: checks of the [pseudo-residuals][residuals.em_fit];
#' * `"forecast"`, for a chain: see [em_forecast()];
#' * `"loadings"`, for a factor model: standardised, with intervals. With one
#'   component this is also its `"fit"`, and `"data"` shows the pairs;
#' * `"bound"` and `"ascent"`: EM's lower bound, as in [em_free_energy()];
#' * `"estimates"`: the estimates with their intervals;
#' * `"trace"`: the objective at each step of each start.
#' @param variables The responses to show. The default is the first six.
#' @param level The coverage of intervals and of pointwise bands. Those are left
#'   out where the fit is not at a mode, or has a flat direction.
#' @param ... Graphical parameters for each panel, such as `main` or `xlim`.
#' @param parm The parameter along which to draw the bound.
#' @param rotation Of the loadings: see [em_loadings()].
#' @return The fit, invisibly.
#' @examples
#' fit <- em_mixture(faithful, k = 2)
#' plot(fit)
#' plot(fit, "estimates")
#' plot(fit, "trace")
#' @export
plot.em_fit <- function(x, type = "fit", variables = NULL, level = 0.95, ...,
                        parm = NULL, rotation = "none") {
  fit <- open_fit(x)
  type <- check_choice(type, "type", plot_types(fit))
  unknown <- setdiff(variables, fit$model$variables)
  if (length(unknown) > 0) {
    fail("argument", "The fit has no response ", enumerate(code(unknown)), ".")
  }
  view <- list(
    variables = variables, level = check_level(level), style = list(...),
    parm = parm, rotation = rotation
  )
  plots(fit)[[type]](fit, view)
  invisible(x)
}

plots <- function(fit) {
  model <- fit$model
  c(
    structure_of(model)$plots(fit),
    if (length(categorical_variables(model)) > 0) {
      list(profiles = plot_profiles)
    },
    if (any(choice_names %in% names(model$designs))) {
      list(effects = plot_effects)
    },
    if (!is.null(model$terms) && is.null(fit$shards)) bound_plots(),
    list(estimates = plot_estimates, trace = plot_trace)
  )
}

plot_types <- function(fit) names(plots(fit))

plot_estimates <- function(fit, view) {
  table <- fit$model$table
  rows <- listed_rows(table)
  rows <- rows[is.finite(estimates(fit)$value[rows])]
  if (!is.null(view$variables)) {
    rows <- rows[table$variable[rows] %in% view$variables]
  }
  # A panel holds parameters in the same units.
  unitless <- table$scale[rows] %in% c("simplex", "probability", "correlation")
  titles <- ifelse(
    unitless | !table$labelled[rows], table$block[rows],
    paste(table$block[rows], "of", table$variable[rows])
  )
  groups <- split(rows, factor(titles, unique(titles)))
  if (length(groups) > 12 || max(lengths(groups)) > 30) {
    tell(
      "plot",
      "Showing at most 12 blocks of 30 parameters. ",
      "Choose others with `variables`."
    )
    groups <- lapply(utils::head(groups, 12), utils::head, 30)
  }
  se <- trusted_laplace(fit)$se
  colours <- component_colours(fit$model$k)
  width <- label_width(table$name[unlist(groups)])
  with_panels(length(groups), mar = c(4.1, width, 0.8, 0.8), function(i) {
    own <- groups[[i]]
    value <- estimates(fit)$value[own]
    limits <- wald_intervals(fit, own, se[own], view$level)
    at <- rev(seq_along(own))
    panel(
      view, c(value, limits), c(0.5, length(own) + 0.5),
      yaxt = "n", ylab = "",
      xlab = paste0(names(groups)[i], " (", 100 * view$level, "% interval)")
    )
    graphics::axis(
      2, at, table$name[own],
      las = 1, tick = FALSE, cex.axis = 0.85
    )
    colour <- colours[
      replace(table$component[own], is.na(table$component[own]), 1)
    ]
    graphics::segments(limits[, 1], at, limits[, 2], at, col = colour, lwd = 2)
    graphics::points(
      value, at,
      pch = ifelse(is.na(se[own]), 1, 19), col = colour
    )
  })
}

plot_trace <- function(fit, view) {
  trace <- em_trace(fit)
  if (all(is.na(trace$objective))) {
    fail("unsupported", "The trace of Monte Carlo EM needs `log_lik`.")
  }
  stages <- split(trace, factor(trace$data, unique(trace$data)))
  dropped <- which(!fit$starts$outcome %in% outcomes[1:4])
  objective <- objective_label(fit)
  colours <- c(component_colours(2), "grey65")
  with_panels(length(stages), mar = c(4.1, 5.6, 2, 1), function(i) {
    stage <- stages[[i]]
    kept <- stage$objective[!stage$start %in% dropped]
    panel(
      view, stage$step, if (length(kept) > 0) kept else stage$objective,
      xlab = "step", ylab = ""
    )
    graphics::title(
      ylab = paste0(
        objective, if (names(stages)[i] == "sample") " of a sample"
      ), line = 4.2
    )
    runs <- split(stage, stage$start)
    for (run in runs[order(vapply(runs, function(run) run$chosen[1], NA))]) {
      kind <- if (run$chosen[1]) 1 else if (run$start[1] %in% dropped) 2 else 3
      graphics::lines(
        run$step, run$objective,
        col = colours[kind], lty = c(1, 2, 1)[kind],
        lwd = c(2.5, 1, 1)[kind]
      )
    }
    shown <- c(
      any(stage$chosen), any(stage$start %in% dropped), length(runs) > 1
    )
    graphics::legend(
      "bottomright", c("chosen start", "collapsed", "other starts")[shown],
      col = colours[shown], lty = c(1, 2, 1)[shown], lwd = c(2.5, 1, 1)[shown],
      bty = "n", cex = 0.85
    )
  })
}
