#' Draw whole paths of the hidden states
#'
#' Draws the states of all rows together from their distribution given the
#' responses, at the fitted parameters. The probabilities from `predict()` are
#' for one row at a time. Paths also answer questions about several, such as how
#' many switches there were, or when the first one came.
#'
#' @param fit A fit from [em_hmm()] or [em_state_space()].
#' @param n The number of paths.
#' @inheritParams predict.em_fit
#' @details
#' A chain's paths come from forward filtering and backward sampling (Chib,
#' 1996), and a state-space model's from the simulation smoother of Durbin and
#' Koopman (2002). They leave out the uncertainty of the parameters.
#' @return For a chain, a matrix of state numbers with a row for each row of the
#'   data and a column for each path. For a state-space model, an array of rows
#'   by states by paths.
#' @references
#' Chib, S. (1996). Calculating posterior distributions and modal estimates in
#' Markov mixture models. *Journal of Econometrics*, 75, 79-97.
#'
#' Durbin, J. and Koopman, S. J. (2002). A simple and efficient simulation
#' smoother for state space time series analysis. *Biometrika*, 89, 603-616.
#' @examples
#' fit <- em_hmm(discoveries, k = 2, family = "poisson")
#' paths <- em_paths(fit, 1000)
#' quantile(colSums(diff(paths) != 0))
#' @export
em_paths <- function(fit, n = 100, newdata = NULL, ..., id = NULL) {
  fit <- open_series(fit)
  check_no_dots(...)
  n <- check_count(n, "n")
  id <- look_up(list(id = rlang::enquo(id)), table_of(newdata))$id
  data <- frame_for(fit, newdata, id = id)
  check_limit(10 * data$n * n, "cells", "drawn states")
  paths <- model_paths(fit$model, fit, data$frame, n)
  rows <- in_input_order(matrix(paths, nrow(paths)), data$frame, data$n)
  array(rows, c(data$n, dim(paths)[-1]), dimnames(paths))
}
