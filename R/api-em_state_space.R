#' Fit a linear Gaussian state-space model
#'
#' Fits a series, or several, as noisy views of hidden states that move
#' continuously: a level, a trend, a season, dynamic factors or an
#' autoregression. The E-step is the Kalman smoother, and the exact Hessian
#' comes from differentiating it.
#'
#' @inheritParams em_hmm
#' @param x A vector, `ts`, matrix or data frame with a row for each time; a
#'   list of such sequences; or a formula such as `y ~ price`, whose covariates
#'   act on the responses and can have a `lag()`, as in [em_hmm()]. Any values
#'   can be missing.
#' @param type The kind of model: see below.
#' @param period For `"seasonal"`, the number of times in a cycle, which need
#'   not be whole; or several, for several seasons. The default is the frequency
#'   of a `ts` or zoo series, or the number in a year of monthly or quarterly
#'   dates.
#' @param harmonics For each season, its number of harmonics if it is to be
#'   trigonometric, or `NA` for a dummy one. See below for the default.
#' @param varying A one-sided formula for the covariates whose coefficients
#'   follow random walks.
#' @param diffuse Whether the coefficients that are not `varying` are integrated
#'   out as diffuse states. By default they are parameters.
#' @param ar For a level, trend or season, the order of a stationary
#'   autoregression to add, for noise that is correlated in time. The default of
#'   0 adds none.
#' @param slope For `"seasonal"`, whether the level has a slope.
#' @param factors For `"factors"`, the number of dynamic factors.
#' @param dynamics Whether the factors follow a stationary vector
#'   autoregression, `"var"`, or are independent random walks, `"walk"`.
#' @param anchors For `"factors"`, the series that pin down the rotation, by
#'   name or number, one for each factor. By default they are chosen as in
#'   [em_factor()].
#' @param order The order of the autoregression, for `"var"` and `"factors"`.
#' @param correlated With several responses, whether the shocks of an
#'   autoregression are correlated between them. It can instead name all that
#'   is: any of `"noise"`, `"level"`, `"slope"` and that `"shock"`.
#'
#' @section The models:
#' At time \eqn{t} the responses \eqn{y_t} depend on states \eqn{a_t} and
#' covariates \eqn{x_t}:
#' \deqn{y_t = Z a_t + B x_t + e_t, \qquad a_{t+1} = T a_t + u_t.}{y[t] = Z a[t]
#' + B x[t] + e[t],  a[t+1] = T a[t] + u[t].} The noises \eqn{e_t} are
#' independent Gaussians with the standard deviations `sd[noise]`, and the
#' shocks \eqn{u_t} are Gaussian with the covariance \eqn{Q}. Times are equally
#' spaced. A missed one is a row of `NA`, or a gap in `time`.
#'
#' * `"level"`: the level is a random walk, with steps of `sd[level]`.
#' * `"trend"`: the level also moves by a slope, which is a random walk with
#'   steps of `sd[slope]`.
#' * `"seasonal"`: as well as these, there are seasonal effects whose sum over a
#'   cycle is a shock of `sd[seasonal]`. This is the basic structural model of
#'   Harvey (1989).
#' * `"factors"`: the responses have a `mean` and load on a few common factors,
#'   whose shocks are independent with unit variance. `ar[i,j]` is the effect of
#'   factor `j` on the next value of factor `i`. As in [em_factor()], zeros
#'   among the `loading`s fix the rotation. Random walks start from zero, one
#'   step before the first row.
#' * `"var"`: each response is its `mean` plus a state and noise, and the states
#'   follow a stationary vector autoregression, with coefficients `ar` and
#'   shocks `shock_sd` and `shock_cor`. With one response these are `ar[1]` and
#'   `sd[shock]`.
#'
#' In the first three, each of several responses has states of its own, as in
#' `sd[a,level]`, and the level takes the place of an intercept. Their start is
#' exactly diffuse (Durbin and Koopman, 2012, chapter 5), and the log-likelihood
#' is the diffuse one, as in KFAS. That is the likelihood given the first
#' values, one for each state, but for a constant that depends on the season and
#' on the units of any diffuse coefficients. It can be compared only between
#' fits with the same diffuse states, in the same units. To ask whether a slope
#' changes, compare two `"trend"` fits, of which one has
#' `fixed = c("sd[slope]" = 0)` and so is a random walk with a constant drift.
#' Otherwise compare forecasts or [log_evidence()], whose default prior covers
#' the start. Sequences share their parameters, and each has states of its own.
#'
#' A standard deviation is often estimated as zero. That is a boundary, and
#' `summary()` names it. A slope with no shocks is a straight line's, and a
#' season with none repeats exactly.
#'
#' @section Further parts:
#' Each type is a sum of parts, to which these can be added.
#'
#' * **Trigonometric seasons.** Harmonic \eqn{j} is a wave with \eqn{j} cycles
#' in
#'   a period, whose two coefficients are random walks. All those of one season
#'   have steps of `sd[seasonal]`, which `fixed` can hold at zero. By default a
#'   season has dummies if its period is whole and under 200, and otherwise up
#'   to ten harmonics.
#' * **Several seasons**, as with `period = c(7, 365.25)`, have names such as
#'   `sd[seasonal_7]`. By default only the shortest has dummies, and only if its
#'   period is at most 24. A harmonic that two seasons have in common belongs to
#'   the one with dummies, or else to the shorter.
#' * **Coefficients that drift.** With `varying = ~ x`, the coefficient of `x`
#' is
#'   a state called `x`, which starts diffuse and has steps of `sd[x]`.
#' * **Diffuse coefficients.** With `diffuse = TRUE`, the other coefficients are
#'   states too, which never change. They are then integrated out of the
#'   likelihood, as in restricted maximum likelihood and in Durbin and Koopman
#'   (2012, section 8.2). They are not in `coef()`: see the printed fit,
#'   [em_parameters()] or the states. Like all states, they differ between
#'   sequences.
#' * **Correlated noise.** `correlated = "noise"` gives the noises of several
#'   responses a full covariance, with the parameters `noise_sd` and
#'   `noise_cor`. Levels and slopes have `level_sd` and so on. `ar = 1` adds a
#'   state `ar`, with the parameters of the type `"var"`. For errors that are
#'   wholly autoregressive, add `fixed = c("sd[noise]" = 0)`.
#'
#' @section What the fit gives:
#' [predict()][predict.em_fit] has these types:
#' * `"states"`, the default: the smoothed states, given the whole sequence;
#' * `"filter"`: the states, given the rows so far;
#' * `"response"`: the smoothed responses without their noise, as from
#'   `fitted()`;
#' * `"one_step"`: each response's forecast from the rows before it;
#' * `"impute"` and `"log_density"`.
#'
#' With `interval = "confidence"`, the variance of the quantity itself is added
#' to that which comes from the parameters, and `"prediction"` adds the noise
#' too. What the data cannot yet determine, such as a slope after one value, is
#' `NA`. Dynamic factors can be given a `rotation`, which is that of
#' [em_loadings()].
#'
#' `residuals()` has the types `"pseudo"`, the standardised one-step errors,
#' which are independent if the model is right; `"response"`; and `"deleted"`,
#' each value's standardised error given all the others, which shows outliers.
#' [plot()][plot.em_fit] has `"fit"`, `"states"`, `"filter"`, `"residuals"` and
#' `"forecast"`; its bands take the parameters as known. [em_parameters()] gives
#' the matrices \eqn{Z}, \eqn{T} and \eqn{Q}.
#'
#' @return An object of class `em_state_space` and `em_fit`: see [em_fit].
#' @references
#' Durbin, J. and Koopman, S. J. (2012). *Time Series Analysis by State Space
#' Methods*, 2nd edition. Oxford University Press.
#'
#' Harvey, A. C. (1989). *Forecasting, Structural Time Series Models and the
#' Kalman Filter*. Cambridge University Press.
#'
#' Shumway, R. H. and Stoffer, D. S. (1982). An approach to time series
#' smoothing and forecasting using the EM algorithm. *Journal of Time Series
#' Analysis*, 3, 253-264.
#' @seealso [em_forecast()], [em_paths()]
#' @examples
#' fit <- em_state_space(Nile)
#' summary(fit)
#' plot(fit)
#' em_forecast(fit, 3)
#'
#' gas <- em_state_space(log(UKgas), "seasonal")
#' plot(gas, "states")
#'
#' em_state_space(log(drivers) ~ log(PetrolPrice) + law, "seasonal",
#'   data = Seatbelts, harmonics = 6, slope = FALSE, diffuse = TRUE
#' )
#' @export
em_state_space <- function(x, type = "level", ..., data = NULL, id = NULL,
                           period = NULL, slope = TRUE, factors = NULL,
                           dynamics = "var",
                           anchors = NULL, order = 1, correlated = TRUE,
                           weights = NULL,
                           prior = NULL, start = NULL, fixed = NULL,
                           equal = NULL,
                           control = em_control(), sampling_weights = NULL,
                           time = NULL, harmonics = NULL, varying = NULL,
                           diffuse = FALSE, ar = 0) {
  check_no_dots(...)
  check_supplied(x, "x")
  if (any_shards(x, data)) {
    fail("unsupported", "`em_state_space()` needs its rows in memory.")
  }
  if (missing(type) && !is.null(factors)) type <- "factors"
  if (missing(type) && (!is.null(harmonics) || length(period) > 1)) {
    type <- "seasonal"
  }
  if (!is.null(varying) && !is_formula(x)) {
    fail("argument", "`varying` needs a formula, such as `y ~ 1`, as `x`.")
  }
  if (!missing(correlated) && isTRUE(correlated) && isTRUE(ar == 0) &&
    isTRUE(type %in% c("level", "trend", "seasonal"))) {
    caution(
      "unused", "`correlated = TRUE` has no effect on this type of model.",
      hint = "Name what is correlated, as in `c(\"noise\", \"level\")`."
    )
  }
  given <- list(
    type = check_choice(
      type, "type", c("level", "trend", "seasonal", "factors", "var")
    ),
    period = period,
    slope = check_flag(slope, "slope"), factors = factors,
    dynamics = check_choice(dynamics, "dynamics", c("var", "walk")),
    anchors = anchors,
    order = check_count(order, "order", max = limits$states),
    correlated = if (is.character(correlated)) {
      correlated
    } else {
      check_flag(correlated, "correlated")
    },
    harmonics = harmonics, varying = check_one_sided(varying, "varying"),
    diffuse = check_flag(diffuse, "diffuse"),
    ar = check_count(ar, "ar", min = 0, max = limits$states)
  )
  inputs <- c(
    list(
      x = x, data = data, prior = prior, start = start, fixed = fixed,
      equal = equal, control = check_control(control, "em_state_space", "batch")
    ),
    given
  )
  quoted <- list(
    id = rlang::enquo(id), weights = rlang::enquo(weights),
    sampling_weights = rlang::enquo(sampling_weights), time = rlang::enquo(time)
  )
  fit_composed(
    state_space_model(state_form(given)), inputs, quoted, match.call(),
    # The design marks the columns that drift as it would mark `common` ones.
    list(family = family_gaussian("diagonal"), common = varying)
  )
}

# A seasonal model without a `period` learns it from its times.
state_form <- function(given) {
  type <- given$type
  walks <- type == "factors" && given$dynamics == "walk"
  structural <- !type %in% c("factors", "var")
  has_shocks <- type == "var" || (structural && given$ar > 0)
  slope <- type == "trend" || (type == "seasonal" && given$slope)
  is_given <- function(names) lengths(given[names]) > 0
  warn_unused(
    c(
      c(is_given(c("period", "harmonics")), slope = !given$slope) &
        type != "seasonal",
      c(is_given(c("factors", "anchors")), dynamics = given$dynamics != "var") &
        type != "factors",
      order = given$order > 1 && (walks || structural),
      ar = given$ar > 0 && !structural,
      correlated = isFALSE(given$correlated) && !has_shocks
    ),
    "on this type of model"
  )
  parts <- c("noise", "level", "slope", "shock")
  parts <- parts[c(TRUE, structural, slope, has_shocks)]
  joined <- if (is.character(given$correlated)) {
    unlist(lapply(given$correlated, check_choice, "correlated", parts))
  }
  list(
    type = type, dynamics = given$dynamics, slope = slope,
    correlated = isTRUE(given$correlated) || "shock" %in% joined,
    joined = joined,
    order = if (walks) 1L else given$order, ar = given$ar * structural,
    period = if (type != "seasonal") 1L else given$period,
    harmonics = if (type == "seasonal") given$harmonics,
    diffuse = given$diffuse,
    factors = if (type == "factors") {
      check_count(given$factors %||% 1, "factors", max = limits$factors)
    }
  )
}

#' @rdname em_tidiers
#' @export
augment.em_state_space <- function(x, data = NULL, newdata = NULL, ...) {
  fit <- open_fit(x)
  check_no_dots(...)
  if (is.null(newdata)) check_same_rows(data, fitted_columns(fit))
  frame <- frame_for(fit, newdata, responses = "optional")
  note_unestimable(fit, frame)
  columns <- response_list(predict_rows(fit, frame, "states"))
  names(columns) <- paste0(".", names(columns))
  if (length(fit$model$variables) == 1) {
    columns$.fitted <- predict_rows(fit, frame, "response")
    columns$.resid <- frame$y[[1]] - columns$.fitted
  }
  add_columns(fit, newdata %||% data, lapply(columns, to_input, frame))
}
