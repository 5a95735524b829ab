#' Fit a hidden Markov model
#'
#' Fits a chain of `k` hidden states by Baum-Welch from many starts. Standard
#' errors come from the exact Hessian, by differentiating forward-backward.
#'
#' @inheritParams em_mixture
#' @param x As in [em_mixture()], with the rows in the order of time; or a list
#'   of sequences, each a vector, matrix or data frame.
#' @param k The number of states.
#' @param id Which sequence each row belongs to. Rows of different sequences may
#'   be interleaved, and results come back in the order of the input.
#' @param transition A one-sided formula. The covariates in one row govern the
#'   move to the next, by a multinomial logit with staying as the baseline.
#' @param initial The law of each sequence's first state: `"estimate"`,
#'   `"stationary"`, or a one-sided formula for covariates in its first row.
#' @param weights Frequencies of whole sequences: one for each sequence, or one
#'   for each row that is the same throughout a sequence.
#' @param known Each row's state, or with `classes` its chain; or `NA` where
#'   that is not known.
#' @param classes The number of chains to mix, each with `k` states of its own.
#'   Every sequence follows one of them throughout.
#' @param membership With `classes`, a one-sided formula for covariates of the
#'   chains' weights, which are read in each sequence's first row.
#'
#' @details
#' A missing response is a gap in time: the chain moves on through it. A missing
#' covariate is an error.
#'
#' `fixed = c("transition[1,3]" = 0)` forbids a move, also when transitions have
#' covariates.
#'
#' In a mixture of chains, state 2 of chain 1 is called `1.2`, as in `mean[1.2]`
#' and `transition[1.2,1.1]`, and the chains have the weights `weight[1]` and so
#' on. `predict(type = "chain")` classifies the sequences.
#'
#' Estimates often lie on a boundary. With one sequence the initial law always
#' does. Such a parameter has no standard error, and `summary()` names it.
#'
#' @return An object of class `em_hmm` and `em_fit`: see [em_fit]. Its
#'   [summary][summary.em_fit] also has the stationary law and the mean dwell
#'   times, unless transitions have covariates.
#' @seealso [em_forecast()], [predict.em_fit()]
#' @examples
#' fit <- em_hmm(discoveries, k = 2, family = "poisson", initial = "stationary")
#' summary(fit)
#' plot(fit)
#' predict(fit, type = "viterbi")
#' @export
em_hmm <- function(x, k, family = NULL, data = NULL, ..., id = NULL,
                   transition = NULL, initial = "estimate", weights = NULL,
                   known = NULL, prior = NULL, start = NULL, fixed = NULL,
                   equal = NULL, control = em_control(),
                   sampling_weights = NULL, classes = 1, membership = NULL,
                   common = NULL, constraints = NULL) {
  check_no_dots(...)
  check_supplied(x, "x")
  check_supplied(k, "k")
  model <- hmm_model(k, classes)
  warn_unused(
    c(membership = !is.null(membership) && classes == 1),
    "without several `classes`"
  )
  initial <- if (is_formula(initial)) {
    check_one_sided(initial, "initial")
  } else {
    check_choice(initial, "initial", c("estimate", "stationary"))
  }
  start <- find_start(rlang::enquo(start), data %||% table_of(x))
  inputs <- list(
    x = x, k = k, family = family, data = data,
    transition = check_one_sided(transition, "transition"), initial = initial,
    prior = prior, start = start, fixed = fixed, equal = equal,
    control = control, classes = classes,
    membership = if (classes > 1) check_one_sided(membership, "membership"),
    common = check_one_sided(common, "common"), constraints = constraints
  )
  quoted <- list(
    id = rlang::enquo(id), weights = rlang::enquo(weights),
    known = rlang::enquo(known),
    sampling_weights = rlang::enquo(sampling_weights)
  )
  fit_composed(model, inputs, quoted, match.call())
}
