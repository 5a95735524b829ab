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
#' The paths of a hidden Markov model come from forward filtering and backward
#' sampling (Chib, 1996), and a state-space model's from the simulation smoother
#' of Durbin and Koopman (2002). They leave out the uncertainty of the
#' parameters.
#' @return For a hidden Markov model, a matrix of state numbers with a row for
#'   each row of the data and a column for each path. For a state-space model,
#'   an array of rows by states by paths.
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
em_paths <- function(fit, n = 100, newdata = NULL, ..., id = NULL,
                     time = NULL, initial = NULL) {
  fit <- open_series(fit)
  check_no_dots(...)
  n <- check_count(n, "n")
  given <- look_up(rlang::enquos(id = id, time = time), table_of(newdata))
  frame <- unweighted(note_unestimable(fit, frame_for(fit, newdata, given)))
  check_limit(10 * frame_size(frame) * n, "cells", "drawn states")
  fit <- model_restart(fit$model, fit, frame, initial)(fit)
  paths <- model_paths(fit$model, fit, frame, n)
  rows <- to_input(matrix(paths, nrow(paths)), frame)
  array(rows, c(nrow(rows), dim(paths)[-1]), dimnames(paths))
}
