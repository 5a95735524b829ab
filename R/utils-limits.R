# Past these, a call is refused before anything large is allocated.
# `?emlaplace-limits` states them for users.
limits <- list(
  components = 1000,
  states = 200,
  histories = 4096,
  factors = 100,
  parameters = 2e6,
  levels = 1000,
  coefficients = 1000,
  sums = 2e8,
  dense = 4000,
  threads = 1024,
  gaps = 1e7,
  replicates = 1e6,
  selected = 5e4,
  cells = 2e9
)

limits_hint <- "See `?\"emlaplace-limits\"`."

check_limit <- function(size, limit, what, hint = NULL) {
  if (size > limits[[limit]]) {
    fail(
      "limit", "This needs ", format_count(size), " ", what,
      ", and the limit is ", format_count(limits[[limit]]), ".", hint = hint
    )
  }
}

#' Limits
#'
#' Past these sizes a call is refused at once, with an error of class
#' `emlaplace_error_limit` or `emlaplace_error_argument`.
#'
#' | What | Limit |
#' |---|---|
#' | Components | 1,000 |
#' | States of a hidden Markov or state-space model | 200 |
#' | Combinations of states that `ar` needs in [em_hmm()] | 4,096 |
#' | Missed times, each of which takes a row | 10,000,000 |
#' | Factors | 100 |
#' | Parameters | 2,000,000 |
#' | Levels of one categorical column | 1,000 |
#' | Columns of one model matrix | 1,000 |
#' | Sums that one E-step keeps (1.6 GB) | 200,000,000 |
#' | Free parameters in a dense Hessian | 4,000 |
#' | Replicates of a bootstrap | 1,000,000 |
#' | Components in all the models of a selection | 50,000 |
#' | Numbers in one result, such as rows times components | 2,000,000,000 |
#' | Threads | 1,024 |
#'
#' A model with more free parameters than the dense Hessian can take is *wide*.
#' It can be fitted, and `confint(fit, parm)` and [em_derive()] then solve by
#' conjugate gradients, in memory linear in the number of parameters.
#'
#' @section What the models do not cover:
#' A call that asks for one of these five is refused, by its name.
#'
#' * **Continuous time.** Hidden Markov and state-space models move in equal
#'   steps, of which any can be missed.
#' * **Dwell times** other than geometric ones, as in semi-Markov chains.
#' * **Random effects for other families** than an uncensored Gaussian.
#' * **Ordinal factor analysis.** Items given as numbers are taken as
#'   continuous.
#' * **Delayed entry**, or left truncation, of survival times.
#'
#' These limits hold too.
#'
#' * Random effects have one level of grouping.
#' * State-space models are linear and Gaussian.
#' * The errors of a factor model are uncorrelated, and its factors have no
#'   regressions.
#' * Your own families take no covariates.
#' * Missing values are taken to be missing at random, and missing covariates
#'   are not modelled.
#' * Shards and [em_update()] take no sampling weights, and do not serve
#'   state-space models. Shards take no lags.
#'
#' @name emlaplace-limits
NULL
