#' Predictions from a fit
#'
#' @param object A fit.
#' @param newdata Data like those fitted, with columns matched by name. The
#'   default is the fitted data. Labels in `newdata` are not used, though those
#'   of the fitted rows are.
#' @param type What to give for each row: see "Types". The default is
#'   `"class"`; but it is `"scores"` for a factor model with one component, and
#'   `"states"` for a state-space model.
#' @param id The group or sequence of each row of `newdata`. The default is
#'   the fit's own `id`, if `newdata` has that column. `newdata` can also be a
#'   list of sequences.
#' @param time For a series, the time of each row of `newdata`, as in
#'   [em_hmm()]. The default is likewise the fit's own `time`, or the times of
#'   a `ts`, zoo or xts series.
#' @param interval `"confidence"` adds pointwise intervals for the parameters'
#'   uncertainty, by the delta method with central differences, on the scale of
#'   the link or another that keeps them within their range. The result then
#'   has the columns `fit`, `lwr` and `upr`, or is a list of three such
#'   matrices. `"prediction"` gives intervals for new responses: see below.
#' @param level The intervals' coverage.
#' @param method For the intervals: `"laplace"`; `"posterior"`, or the result of
#'   [em_sample()], for quantiles over 1,000 draws; or `"auto"`, which takes
#'   those if any parameter is [rough][em_diagnose].
#' @param initial For a hidden Markov model, how each sequence starts:
#'   `"fitted"`, by the fit's initial law, or `"stationary"`. A fit to one
#'   sequence is certain of its first state, which says little about another
#'   sequence.
#' @param rotation For factor scores and dynamic factors: see [em_loadings()].
#' @param by `"row"`, or `"unit"` for one answer for each group or sequence.
#'   That suits `"class"`, `"prob"` and `"random"` for groups, `"chain"` and
#'   `"chain_prob"` for a mixture of chains, `"membership"`, and
#'   `"log_density"`, which is then the total over the rows that have one. The
#'   default type is `"class"` or `"chain"`.
#' @param ... Must be empty.
#' @section Types:
#' The columns say which models have each type. *Mixture* includes
#' [em_discriminant()] and [em_factor()], *Markov* is [em_hmm()], and *State* is
#' [em_state_space()]. A fit from [em_pool()] has only `"response"`.
#'
#' | Type | Mixture | Markov | State | For each row |
#' |---|---|---|---|---|
#' | `"class"` | yes | yes | | the most probable component or state |
#' | `"prob"` | yes | yes | | the probability of each |
#' | `"response"` | yes | yes | yes | the expected response, as `fitted()` |
#' | `"impute"` | yes | yes | yes | the responses, with gaps filled |
#' | `"log_density"` | yes | yes | yes | the log-density under the model |
#' | `"density"` | yes | yes | | the density itself |
#' | `"cdf"` | yes | yes | | the chance of one response being no greater |
#' | `"components"` | yes | yes | | each component's mean response |
#' | `"membership"` | yes | chains | | probabilities from covariates alone |
#' | `"random"` | effects | | | the group's expected random effects |
#' | `"scores"` | factors | | | the [factor scores][em_factor] |
#' | `"subclass"` | classifier | | | each component's probability |
#' | `"viterbi"` | | yes | | the state on the most probable path |
#' | `"filter"` | | yes | yes | the states, given the rows so far |
#' | `"transition"` | | yes | | each move's probability, as `1->2` |
#' | `"stationary"` | | yes | | each state's long-run share of time |
#' | `"chain"` | | chains | | the sequence's most probable chain |
#' | `"chain_prob"` | | chains | | the probability of each chain |
#' | `"states"` | | | yes | the states, given the whole sequence |
#' | `"one_step"` | | | yes | the forecast from the rows before |
#'
#' A word in place of "yes" names what the model needs: a mixture of *chains*,
#' random *effects*, *factors*, or to be a *classifier*. For a classifier,
#' `"class"` and `"prob"` are of its classes. [em_state_space()] says more of
#' its own types.
#'
#' * `"response"` averages the components' means with the probabilities of
#'   `"prob"`. Responses that `newdata` lacks count as missing, and within a
#'   component they are predicted from the others of their row. A binomial's
#'   mean is its expected number of successes. With random effects, it includes
#'   those that the group's responses imply. Only responses in `newdata` count,
#'   so to predict a fitted group give its earlier rows too. Intervals leave out
#'   the effects' own uncertainty.
#' * `"impute"` puts a missing value at its expectation, or its most probable
#'   level. A censored value stays at its limit, or at the middle of its
#'   interval.
#' * `"components"`, `"membership"`, `"transition"` and `"stationary"` need only
#'   covariates in `newdata`, and the trials of a hurdle or truncated binomial.
#'   For a binomial, `"components"` is a share of the trials. `"stationary"`
#'   supposes that the covariates stay as they are in the row. [em_shares()]
#'   averages `"membership"` over the rows.
#' * `"random"` is averaged over the components with their probabilities.
#' * In a hidden Markov model, `"class"` and `"prob"` are given the whole
#'   sequence, and the density is given the earlier rows.
#' * A row that adds nothing to the likelihood, such as a gap or one that serves
#'   only as a lag, has a `"log_density"` of 0 and no `"density"`. For a
#'   censored value both are of its probability. One that only settles a diffuse
#'   start has `NA`, so sum with `na.rm = TRUE`.
#' * The rows of a group share its probabilities, and have equal parts of its
#'   `"log_density"`.
#' @section Prediction intervals:
#' With `type = "response"` and `interval = "prediction"`, the limits are
#' quantiles of a new response in each row, with equal tails. That response is a
#' mixture over the components, with the probabilities that `"prob"` gives. So
#' all the responses in `newdata` inform it, and those to be predicted should be
#' absent or `NA`. For a subject's next value, give the subject's earlier rows,
#' and then a row with the new covariates and a missing response. The interval
#' then allows for what is not known of the subject's class and random effects.
#' Within a component, a missing response is predicted given the others of its
#' row, as by `"impute"`. An interval for counts is rounded outwards.
#'
#' The parameters' uncertainty is included. If a limit has the normal score
#' \eqn{z}, and that score has the standard error \eqn{s}, the limit is moved
#' out to the score \eqn{z \sqrt{1 + s^2}}{z sqrt(1 + s^2)}. If \eqn{s} is over
#' a half, the parameters are moved instead, by \eqn{z s / \sqrt{1 + s^2}}{z s /
#' sqrt(1 + s^2)} standard errors in the direction that moves the limit most,
#' and the score is \eqn{z / \sqrt{1 + s^2}}{z / sqrt(1 + s^2)}. Both rules take
#' variances at their estimates, which are too small where there are few rows
#' for each coefficient. With `method = "posterior"`, the distribution is
#' instead averaged over draws of the parameters.
#' @return A vector, or a matrix or data frame with a row for each row of the
#'   data, in their order. Rows that were dropped have `NA`. With
#'   `by = "unit"`, a data frame whose first column is `id`, with the groups or
#'   sequences in the order in which they first appear.
#' @examples
#' fit <- em_mixture(faithful, k = 2)
#' new <- data.frame(waiting = c(50, 67, 85), eruptions = c(2, 2.9, 4.5))
#' predict(fit, new)
#' round(predict(fit, new, type = "prob"), 3)
#'
#' chicks <- em_mixture(weight ~ Time | Chick, 2, data = ChickWeight)
#' head(predict(chicks, by = "unit"))
#'
#' # A chick's weight on day 21, from its weights up to day 12
#' growth <- em_mixture(weight ~ Time + (Time | Chick), 1, data = ChickWeight)
#' chick <- subset(ChickWeight, Chick == 1 & Time %in% c(0:12, 21))
#' chick$weight[chick$Time == 21] <- NA
#' tail(predict(growth, chick, "response", interval = "prediction"), 1)
#' @export
predict.em_fit <- function(object, newdata = NULL, type = NULL, ..., id = NULL,
                           interval = "none", level = 0.95, initial = NULL,
                           method = "laplace", rotation = NULL, time = NULL,
                           by = "row") {
  fit <- open_response_fit(object, "predict")
  check_no_dots(...)
  types <- model_types(fit$model)$predictions
  if (identical(interval, "prediction")) type <- type %||% "response"
  by_unit <- check_choice(by, "by", c("row", "unit")) == "unit"
  warn_unused(
    c(by = by_unit && !has_units(fit$frame)), "without groups or sequences"
  )
  by_unit <- by_unit && has_units(fit$frame)
  if (by_unit) type <- unit_type(types, type, interval)
  type <- check_choice(type %||% names(types)[1], "type", names(types))
  own <- types[[type]]
  warn_unused(c(rotation = !is.null(rotation) && !own$rotates), "but on scores")
  fit$rotation <- if (own$rotates) rotation
  given <- look_up(rlang::enquos(id = id, time = time), table_of(newdata))
  frame <- predicted_frame(fit, newdata, type, given, by_unit)
  if (!is.null(newdata)) note_unestimable(fit, frame)
  restart <- if (is.null(own$designs)) {
    model_restart(fit$model, fit, frame, initial)
  } else {
    identity
  }
  asked <- c(level = !missing(level), method = !missing(method))
  kinds <- c("confidence", "prediction")
  out <- if (wants_interval(interval, asked, kinds)) {
    fit <- with_method(fit, method)
    if (is.null(fit$posterior)) note_rough(fit, fit$model$parameters$listed)
    intervals <- switch(check_choice(interval, "interval", kinds),
      confidence = predict_intervals,
      prediction = new_response_intervals
    )
    intervals(fit, frame, type, check_level(level), restart)
  } else if (type == "impute") {
    impute_input(restart(fit), frame, own$value)
  } else {
    value <- own$value(restart(fit), frame)
    if (by_unit && own$unit == "sum") {
      totals <- unit_sums(replace(value, is.na(value), 0), frame)
      totals[unit_sums(0 + !is.na(value), frame) == 0] <- NA
      value <- over_units(totals, frame)
    }
    to_input(value, frame)
  }
  if (!by_unit) {
    out
  } else if (is.list(out)) {
    lapply(out, to_input_units, frame, type)
  } else {
    to_input_units(out, frame, type)
  }
}

predicted_frame <- function(fit, newdata, type, given, by_unit) {
  designs <- model_types(fit$model)$predictions[[type]]$designs
  frame <- if (!is.null(designs)) {
    covariates_for(fit, newdata, designs, given, by_unit)
  }
  unweighted(frame %||% frame_for(
    fit, newdata, given,
    if (!is.null(designs) || type == "response") "optional" else "needed"
  ))
}

# The type to give for each group or sequence.
unit_type <- function(types, type, interval) {
  offered <- unit_types(types)
  if (is.null(type) && identical(offered[[1]]$unit, "same")) {
    type <- names(offered)[1]
  }
  type <- check_choice(type %||% names(types)[1], "type", names(types))
  if (!type %in% names(offered)) {
    fail(
      "argument", "A prediction of `type = ", quoted(type), "` differs ",
      "between the rows of a group or sequence.", hint = paste0(
        "`by = \"unit\"` takes ", enumerate(quoted(names(offered)), Inf, "or"),
        "."
      )
    )
  }
  if (offered[[type]]$unit == "sum" && !identical(interval, "none")) {
    fail("argument", "A total over a group or sequence has no interval.")
  }
  type
}

#' @rdname predict.em_fit
#' @export
fitted.em_fit <- function(object, ...) {
  predict(object, type = "response", ...)
}
