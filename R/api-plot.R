#' Plot a fit
#'
#' Each model has a default plot, `"fit"`, and some of the other types below.
#' The layout follows the size of the device and the length of the labels, and
#' the figure takes one cell of any layout that you have set. A caption says
#' what was left out, sampled or held fixed. [autoplot()][em_autoplot] draws the
#' same picture with ggplot2, and [em_plot_data()] gives its numbers.
#'
#' @section The default plot:
#' * A mixture of one response: its densities over a histogram. A skewed
#'   positive response has a logarithmic axis.
#' * Two to four continuous responses: each pair, with ellipses that hold 50%
#'   and 95% of a component.
#' * More responses, or categorical items: `"profiles"`.
#' * Regressions and growth mixtures: each component's curve, over the rows or
#'   the subjects' trajectories.
#' * A classifier: the known classes on the plane that best separates them, with
#'   rings on the rows that it gets wrong.
#' * A factor model of one component: `"loadings"`.
#' * A hidden Markov model: `"series"`, or with over 30 short sequences
#'   `"waves"`.
#' * A state-space model: the data with their signal, and a panel for each
#'   component or factor.
#' * Pooled sources: each source, and the pooled mean.
#'
#' @section Other types:
#' For mixtures and their relatives:
#' * `"profiles"`: every item's probabilities or mean in each component. Means
#'   are standardised if the items' scales differ. Items that share three or
#'   more levels are drawn as stacked bars, and the others with intervals;
#' * `"effects"`: the probabilities of components or transitions against each
#'   of their covariates, with the others at typical values;
#' * `"uncertainty"`: the rows, drawn larger where their component is less sure.
#'   For categories, regressions and groups, it is a histogram of the
#'   probabilities with which they are assigned;
#' * `"projection"`, for several Gaussian or Student responses: the rows on two
#'   directions that [separate][em_project] the components, first by their means
#'   and then by their spreads, over the regions in which each is the most
#'   probable;
#' * `"contours"`, for two or more continuous responses: the [highest-density
#'   regions][em_hdr] of the first two of the `variables`;
#' * `"cdf"`: the fitted distribution function over the empirical one;
#' * `"data"`, for a classifier or a factor model: what `"fit"` draws for a
#'   mixture.
#'
#' For hidden Markov models:
#' * `"series"`: the rows coloured by their most probable path, above the
#'   states' probabilities. Use `xlim` to choose a stretch;
#' * `"waves"`: the responses, and the states' shares of the sequences, at each
#'   time;
#' * `"sequences"`: a sequence index plot, with a line for each sequence,
#'   coloured by its categorical responses and by its most probable path;
#' * `"stationary"`: the long-run share of each state against each covariate of
#'   the transitions;
#' * `"densities"`: what `"fit"` draws for a mixture;
#' * `"forecast"`: 20 steps ahead, as by [em_forecast()], for the first
#'   sequence. Categorical responses are averaged over up to 5,000 sequences.
#'
#' State-space models have `"states"` and `"filter"`, for the smoothed and the
#' filtered states, and `"forecast"`. Models with factors have `"loadings"`,
#' which are those of the printed fit: standardised, rotated and sorted into
#' blocks.
#'
#' To check a fit:
#' * `"residuals"`: the [pseudo-residuals][residuals.em_fit] in order, against
#'   normal quantiles, and for a series their autocorrelations. Those of
#'   discrete values are randomised, with a fixed seed. For latent classes it
#'   shows the largest [bivariate residuals][em_goodness], unless you name
#'   `variables`;
#' * `"estimates"`: the estimates with their intervals, a panel for each kind;
#' * `"trace"`: the objective at each step of each start;
#' * `"bound"` and `"ascent"`: EM's lower bound, as in [em_free_energy()].
#'
#' @param x A fit.
#' @param type What to draw: see below.
#' @param variables The responses to show. The default is as many as can be
#'   read.
#' @param level The coverage of intervals and of pointwise bands. Those are left
#'   out where the fit is not at a mode, or has a flat direction.
#' @param ... Graphical parameters for each panel, such as `main` or `xlim`.
#' @param parm For `"estimates"`, the parameters to show, by name or number. For
#'   `"bound"`, the one along which to draw it.
#' @param rotation Of loadings and dynamic factors: see [em_loadings()]. The
#'   default is that of the printed fit.
#' @param method For intervals and bands: `"laplace"`, `"auto"`, `"posterior"`
#'   or the result of [em_sample()], as for [summary()][summary.em_fit]. The
#'   bands of a state-space model's states always take the parameters as known.
#' @return The fit, invisibly.
#' @examples
#' fit <- em_mixture(faithful, k = 2)
#' plot(fit)
#' plot(fit, "estimates")
#' plot(fit, "trace")
#'
#' plot(em_mixture(iris[1:4], k = 3), "profiles")
#' plot(em_factor(covmat = Harman74.cor, factors = 4))
#' plot(em_state_space(log(AirPassengers), "seasonal"))
#' @export
plot.em_fit <- function(x, type = "fit", variables = NULL, level = 0.95, ...,
                        parm = NULL, rotation = NULL, method = "laplace") {
  style <- list(...)
  draw_figure(
    fit_figure(x, type, variables, level, parm, rotation, method, style$xlim),
    style
  )
  invisible(x)
}

fit_figure <- function(x, type = "fit", variables = NULL, level = 0.95,
                       parm = NULL, rotation = NULL, method = "laplace",
                       xlim = NULL) {
  fit <- open_fit(x)
  # Released scripts may use these abbreviations, which newer types now share.
  if (identical(type, "se")) type <- "series"
  if (identical(type, "pro") || identical(type, "pr")) type <- "profiles"
  type <- check_choice(type, "type", plot_types(fit), foreign = letters)
  turns <- type %in% c("fit", "loadings", "states", "filter") &&
    !is.null(fitted_loadings(fit))
  warn_unused(
    c(
      parm = !is.null(parm) && !type %in% c("bound", "ascent", "estimates"),
      rotation = !is.null(rotation) && !turns
    ),
    "on this plot"
  )
  unknown <- setdiff(variables, fit$model$variables)
  if (length(unknown) > 0) {
    fail("argument", "The fit has no response ", enumerate(code(unknown)), ".")
  }
  view <- list(
    variables = if (length(variables) > 0) unique(variables),
    level = check_level(level),
    xlim = xlim, parm = parm,
    rotation = if (!is.null(rotation)) check_rotation(rotation)
  )
  fit <- with_method(fit, method, boundaries = TRUE)
  figure <- model_plots(fit$model, fit)[[type]](fit, view)
  if (has_shards(fit) && !type %in% c("estimates", "trace", "loadings")) {
    figure$notes <- c(figure$notes, "Any data are a sample from the shards.")
  }
  with_interval_note(figure, view$level)
}
