#' Forecast a series
#'
#' Gives the distribution of the next responses in each sequence, by carrying
#' the filtered states on from its end.
#'
#' @details
#' The forecast is exact, given the parameters, unless the responses depend on
#' their own past through `lag()` or `ar`. Then the first step is exact, and
#' later ones come from 20,000 simulated paths, or fewer if there are many
#' sequences and steps. Those have a seed of their own, so the result is the
#' same at each call.
#'
#' @param fit A fit from [em_hmm()] or [em_state_space()].
#' @param h How many steps ahead to go.
#' @param newdata If the model has covariates, their values in the `h` future
#'   rows: the same for every sequence, or `h` rows for each. These are matched
#'   by the column that was the fit's `id`, and without it are taken in turn. A
#'   binomial's trials can be given too, if `size` was a column of the data. The
#'   fit's column of times, and terms such as `time(y)` and `cycle(y)`, follow
#'   by themselves.
#' @param level The coverage of the prediction intervals, between 0 and 1.
#' @param uncertainty Whether to allow for the parameters' uncertainty, by
#'   averaging over draws of them. Giving a `method` implies it. By default the
#'   parameters are taken as known.
#' @param method Where the draws of the parameters come from: `"laplace"` (see
#'   [em_draws()]), `"posterior"`, `"auto"` or the result of [em_sample()], as
#'   for [predict()][predict.em_fit].
#' @param draws How many draws of the parameters to average over, if
#'   `uncertainty` is allowed for.
#' @param id The sequences to forecast, in the order wanted. The default is
#'   those of `newdata`, or all.
#' @param history The observations to forecast from, in place of those that were
#'   fitted, in the form that [predict()][predict.em_fit] takes. The parameters
#'   stay as they are. If it has the fit's column of `known` states, they are
#'   used. With lags, it must be longer than they are, and must not end in a
#'   gap.
#' @param initial How each sequence of a hidden Markov model starts, as for
#'   [predict()][predict.em_fit]. It matters only if `history` is short.
#' @param x A forecast.
#' @param ... Graphical parameters for `plot()`, and otherwise empty.
#' @return A data frame of class `em_forecast`, with a row for each sequence
#'   (`id`, if there are several), `step` and `response`: its `mean`, the
#'   `lower` and `upper` ends of its prediction interval, and the probabilities
#'   of the states, `state_1` and so on. A categorical response has a row for
#'   each `level`, whose `mean` is its probability. An angle's interval runs
#'   anticlockwise, so where it passes \eqn{\pi}{pi} its `lower` end is the
#'   greater. If the series has [times][emlaplace-time], the last column is
#'   `time`, in their class.
#' @examples
#' fit <- em_hmm(discoveries, k = 2, family = "poisson")
#' em_forecast(fit, 3)
#' plot(em_forecast(fit, 15, uncertainty = TRUE))
#' @export
em_forecast <- function(fit, h, newdata = NULL, ..., level = 0.95,
                        uncertainty = FALSE, draws = 200, id = NULL,
                        history = NULL, method = "laplace", initial = NULL) {
  fit <- open_series(fit)
  check_no_dots(...)
  if (is.null(history)) check_local(fit, "a forecast without `history`")
  if (missing(uncertainty)) uncertainty <- !missing(method)
  warn_unused(
    c(draws = !missing(draws), method = !missing(method)) &
      isFALSE(uncertainty), "without `uncertainty`"
  )
  check_supplied(h, "h")
  if (isTRUE(uncertainty)) fit <- with_method(fit, method)
  past <- frame_for(
    fit, history, label = "history", arguments = c("id", "time", "known")
  )
  forecast_chain(
    fit, past,
    check_count(h, "h", max = 1e6), newdata, check_level(level),
    if (check_flag(uncertainty, "uncertainty")) check_count(draws, "draws"), id,
    initial
  )
}

#' @rdname em_forecast
#' @export
plot.em_forecast <- function(x, ...) {
  draw_figure(forecast_figure(x), list(...))
  invisible(x)
}
