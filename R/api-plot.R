#' Plot a fit
#'
#' @param x A fit.
#' @param type What to draw:
#' * `"fit"`: the model over the data. That is a density for one response,
#'   ellipses (holding 50% and 95% of a component) for two, and all pairs for
#'   more; class profiles for categories; curves for regressions; and for a
#'   chain, `"series"`, or with over 30 short sequences `"waves"`. A skewed
#'   positive response has a logarithmic axis;
#' * `"series"`, for a chain: the rows coloured by their most probable path;
#' * `"waves"`, for a chain: the responses, and the states' shares of the
#'   sequences, at each step from their starts;
#' * `"sequences"`, for a chain: a sequence index plot, with a line for each
#'   sequence, coloured by its most probable path;
#' * `"stationary"`, for a chain: the long-run share of each state against each
#'   covariate of the transitions;
#' * `"states"` and `"filter"`: see [em_state_space()];
#' * `"densities"`, for a chain: what `"fit"` draws for a mixture;
#' * `"profiles"`: the probabilities of categorical or binomial responses, with
#'   intervals;
#' * `"effects"`: the probabilities of components or transitions against each
#'   of their covariates, with the others at typical values;
#' * `"uncertainty"`: the rows, drawn larger where their component is less sure;
#' * `"projection"`, for several Gaussian or Student responses: the rows on the
#'   two directions that [best separate][em_project] the components, over the
#'   regions in which each is the most probable;
#' * `"contours"`, for two or more continuous responses: the [highest-density
#'   regions][em_hdr] of the first two of the `variables`;
#' * `"cdf"`: the fitted distribution function over the empirical one;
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
#' @param method For intervals and bands: `"laplace"`, `"auto"`, `"posterior"`
#'   or the result of [em_sample()], as for [summary()][summary.em_fit].
#' @return The fit, invisibly.
#' @examples
#' fit <- em_mixture(faithful, k = 2)
#' plot(fit)
#' plot(fit, "estimates")
#' plot(fit, "trace")
#' @export
plot.em_fit <- function(x, type = "fit", variables = NULL, level = 0.95, ...,
                        parm = NULL, rotation = NULL, method = "laplace") {
  fit <- open_fit(x)
  # "pro" has always stood for the profiles.
  # Likewise "se" for the series.
  if (identical(type, "se")) type <- "series"
  if (identical(type, "pro") || identical(type, "pr")) type <- "profiles"
  type <- check_choice(type, "type", plot_types(fit), foreign = letters)
  warn_unused(
    c(
      parm = !is.null(parm) && !type %in% c("bound", "ascent"),
      rotation = !missing(rotation) &&
        !identical(model_plots(fit$model, fit)[[type]], plot_loadings)
    ),
    "on this plot"
  )
  unknown <- setdiff(variables, fit$model$variables)
  if (length(unknown) > 0) {
    fail("argument", "The fit has no response ", enumerate(code(unknown)), ".")
  }
  view <- list(
    variables = variables, level = check_level(level), style = list(...),
    parm = parm, rotation = rotation %||% fit$inputs$rotation %||% "none"
  )
  fit <- with_method(fit, method, boundaries = TRUE)
  model_plots(fit$model, fit)[[type]](fit, view)
  invisible(x)
}
