#' Fit a hidden Markov model
#'
#' Fits a series, or several, whose distribution switches between `k` unseen
#' states that follow a Markov chain. That includes latent Markov models of
#' panels, models of animal movement and Markov-switching regressions. The
#' estimate is the best optimum that a [search][em_optima] by the Baum-Welch
#' algorithm finds, and its standard errors come from the exact Hessian of the
#' log-likelihood.
#'
#' @inheritParams em_mixture
#' @param x As in [em_mixture()], with the rows in the order of time unless
#'   `time` gives that; or a list of sequences, each a vector, matrix or data
#'   frame; or a TraMineR sequence object. [em_sequences()] reads other wide
#'   tables.
#' @param k The number of states. With `classes`, it can be one for each chain.
#' @param id Which sequence each row belongs to. By default all the rows are one
#'   sequence. Rows of different sequences may be interleaved, and results come
#'   back in the order of the input.
#' @param time The time of each row, as numbers or dates on a regular grid. The
#'   rows are then put in order, and a missed time is a gap. The default is the
#'   index of a `ts`, zoo or xts series, and otherwise the rows are consecutive,
#'   as they are with `FALSE`. See [emlaplace-time].
#' @param transition A one-sided formula for covariates of the moves out of each
#'   state, which follow a multinomial logit with staying as the baseline.
#' @param transition_row Which row's covariates govern a move: those of the row
#'   of `"departure"`, as in depmixS4, or of `"arrival"`, as in moveHMM,
#'   momentuHMM and LMest.
#' @param ar The order of the autoregression in Hamilton's model: see below.
#'   With the default of 0, rows are independent given their states.
#' @param initial The law of each sequence's first state: `"estimate"`,
#'   `"stationary"`, or a one-sided formula for covariates in its first row.
#' @param weights Frequencies of whole sequences: one for each sequence, or one
#'   for each row that is the same throughout a sequence.
#' @param known Each row's state, or with `classes` its chain; or `NA` where
#'   that is not known.
#' @param classes The number of chains to mix, each with `k` states of its own.
#'   Every sequence follows one of them throughout.
#' @param shared_responses With `classes`, whether the chains have the same
#'   states, and differ only in how they start and move. State 1 of every chain
#'   then has the same parameters for its responses, and so on. A chain with
#'   fewer states than another has the first of them.
#' @param membership With `classes`, a one-sided formula for covariates of the
#'   chains' weights, which are read in each sequence's first row.
#'
#' @section The model:
#' The first state of a sequence is \eqn{j} with the probability
#' \eqn{\delta_j}{d_j}, and the chain moves from state \eqn{i} to state \eqn{j}
#' with the probability \eqn{\Gamma_{ij}}{G_ij}. In state \eqn{j} the responses
#' have the density \eqn{f_j}, which `family` and any covariates give as in
#' [em_mixture()]. A sequence of length \eqn{T} has the likelihood
#' \deqn{\delta^\top P_1 \Gamma P_2 \cdots \Gamma P_T \mathbf{1},}{d' P_1 G P_2
#' ... G P_T 1,} where \eqn{P_t} is the diagonal matrix of the densities
#' \eqn{f_j(y_t)}. Sequences are independent and share their parameters.
#'
#' With `transition = ~ z`, each row of \eqn{\Gamma}{G} is a multinomial logit:
#' \deqn{\log(\Gamma_{ij} / \Gamma_{ii}) = z_t^\top \beta_{ij}.}{log(G_ij /
#' G_ii) = z_t'b_ij.} With `initial = "stationary"`, \eqn{\delta}{d} is the
#' long-run distribution of \eqn{\Gamma}{G}, and has no parameters of its own.
#'
#' @section Parameters:
#' `initial[j]` is \eqn{\delta_j}{d_j} and `transition[i,j]` is
#' \eqn{\Gamma_{ij}}{G_ij}. With covariates, `transition[i,j,z]` is a
#' coefficient in \eqn{\beta_{ij}}{b_ij}, and `predict(type = "transition")`
#' gives the probabilities. The states' own parameters are named as in
#' [em_mixture()]. `fixed = c("transition[1,3]" = 0)` forbids a move, also when
#' transitions have covariates.
#'
#' In a mixture of chains, state 2 of chain 1 is called `1.2`, as in `mean[1.2]`
#' and `transition[1.2,1.1]`, and the chains have the weights `weight[1]` and so
#' on. `predict(type = "chain")` classifies the sequences.
#'
#' @section Identification:
#' States are numbered as the components of a mixture are. Estimates often lie
#' on a boundary: a move that the series never makes has a probability of zero,
#' and a single sequence is always certain of its first state. Such a parameter
#' has no standard error, and `summary()` names it.
#'
#' @section Missing values:
#' A missing response is a gap in time, through which the chain moves on. A
#' missing covariate is an error, unless the likelihood never reads it: as in a
#' row without a response, or for `transition` in a sequence's last row.
#'
#' @section Switching autoregressions:
#' In any formula, `lag(y)` is the value of `y` in the row before, within the
#' same sequence, and `lag(y, 1:2)` gives the two covariates `lag(y,1)` and
#' `lag(y,2)`. For a covariate, `lag(x, 0:1)` includes the row's own value. So
#' `y ~ lag(y)` is
#' \deqn{y_t = a_{s_t} + \phi_{s_t} y_{t-1} + \sigma_{s_t} e_t,}{y[t] = a[s(t)]
#' + phi[s(t)] y[t-1] + sigma[s(t)] e[t],} in which everything switches with the
#' state \eqn{s_t}{s(t)}. Put the lag in `common` for one coefficient in all
#' states. `cbind(a, b) ~ lag(cbind(a, b))` is a switching vector
#' autoregression. Other families can have lags too.
#'
#' With `ar = p`, it is the mean that switches (Hamilton, 1989):
#' \deqn{y_t - \mu_{s_t} = \sum_{j=1}^p \phi_j (y_{t-j} - \mu_{s_{t-j}}) +
#' \sigma_{s_t} e_t.}{y[t] - mu[s(t)] = sum over j of phi[j] (y[t-j] -
#' mu[s(t-j)]) + sigma[s(t)] e[t].} After a change of state the series then
#' jumps to its new mean, where with `lag()` it approaches that by degrees. The
#' parameters are `mean`, `sd` and `ar[1]` to `ar[p]`. The work grows as
#' \eqn{k^{p+1}}{k^(p+1)}.
#'
#' In both forms the likelihood is conditional on the first rows of each
#' sequence, and on any row whose lags fall in a gap. So fits with different
#' lags are to different rows. To compare one lag with two by BIC, leave the
#' first row out of the fit with one. To test a lag, hold its coefficients at
#' zero with `fixed`. With `lag()` the chain starts after those rows, and
#' results for them are `NA`. So `initial` reads the first row after them, while
#' `membership` and a known class still come from the sequence's own first row.
#' [simulate()], [em_forecast()] and the parametric bootstrap feed each drawn
#' response back into the lags. Stationarity is not imposed. A missing response
#' is imputed only if its own lags are known, and without the help of later rows
#' whose lags it is. The type `"var"` of [em_state_space()] uses those too.
#'
#' @references
#' Baum, L. E., Petrie, T., Soules, G. and Weiss, N. (1970). A maximization
#' technique occurring in the statistical analysis of probabilistic functions of
#' Markov chains. *Annals of Mathematical Statistics*, 41, 164-171.
#'
#' Hamilton, J. D. (1989). A new approach to the economic analysis of
#' nonstationary time series and the business cycle. *Econometrica*, 57,
#' 357-384.
#'
#' Zucchini, W., MacDonald, I. L. and Langrock, R. (2016). *Hidden Markov Models
#' for Time Series*, 2nd edition. CRC Press.
#'
#' @return An object of class `em_hmm` and `em_fit`: see [em_fit]. Its
#'   [summary][summary.em_fit] also has the stationary law and the mean dwell
#'   times, unless transitions have covariates.
#' @seealso [em_forecast()], [predict.em_fit()], [em_paths()]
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
                   common = NULL, constraints = NULL, ar = 0,
                   transition_row = "departure", time = NULL,
                   shared_responses = FALSE) {
  check_no_dots(...)
  check_supplied(x, "x")
  check_supplied(k, "k")
  transition_row <- check_choice(
    transition_row, "transition_row", c("departure", "arrival")
  )
  check_flag(shared_responses, "shared_responses")
  model <- hmm_model(k, classes, transition_row, shared_responses)
  if (check_count(ar, "ar", min = 0) > 0) model <- switching_model(model, ar)
  warn_unused(
    c(membership = !is.null(membership), shared_responses = shared_responses) &
      classes == 1,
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
    control = check_control(control, "em_hmm", setdiff(em_methods, "sparse")),
    classes = classes,
    membership = if (classes > 1) check_one_sided(membership, "membership"),
    common = check_one_sided(common, "common"), constraints = constraints,
    ar = ar, transition_row = transition_row,
    shared_responses = if (!is.null(model$leads)) TRUE
  )
  quoted <- list(
    id = rlang::enquo(id), weights = rlang::enquo(weights),
    known = rlang::enquo(known), time = rlang::enquo(time),
    sampling_weights = rlang::enquo(sampling_weights)
  )
  fit_composed(model, inputs, quoted, match.call())
}
