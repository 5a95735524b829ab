#' Can this fit be trusted?
#'
#' Checks whether a fit has reached its optimum, whether another optimum rivals
#' it, whether the data determine every parameter, and whether the usual
#' intervals are likely to cover as they should. Its verdict is one sentence on
#' the first thing that is amiss, how much that matters and what to do.
#' `print()` and `summary()` of a fit end with it.
#'
#' A *problem* puts the estimates or most of their intervals in doubt. A *note*
#' does not.
#'
#' @section Rival optima, outliers and priors:
#' Another optimum within 3 of the best is a problem if it moves a tenth of the
#' estimates by over a standard error, or a quarter if it classifies 95% of the
#' rows alike. See [em_optima()], which also describes spurious optima.
#'
#' Rows of a Gaussian mixture are called outliers if they lie outside the 99.9%
#' ellipsoid of every component, and a uniform component for them would gain
#' more than \eqn{5 + \log n} in log-likelihood. They are a problem if they move
#' an estimate by a standard error.
#'
#' A prior *rules the answer* if it moves an estimate by over two posterior
#' standard deviations, or gives over half of the information on one. The
#' defaults must do that for most of the parameters; on a few, it is a note, as
#' is a move of over 1.25. Moves are measured by one step of Newton's method,
#' which understates large ones.
#'
#' @section Rough intervals:
#' Each parameter is judged by itself, and `summary()` marks those whose Laplace
#' intervals are rough. For these, [`method = "auto"`][vcov.em_fit] takes
#' intervals from the posterior. A parameter is rough if
#'
#' * the posterior is skewed along it: two standard errors away, with the other
#'   parameters following, the objective's fall implies a distance that is over
#'   20% from the Gaussian's;
#' * an optimum within 3 of the best has it over half a standard error away;
#' * a spread or `df` is held on a boundary, and letting it in by about a
#'   standard error moves this estimate by 0.75 of its own, or widens it by 30%;
#' * a state-space model has at most 20 values for each parameter, and any
#'   parameter is rough or on a boundary; or
#' * the components are too small for how much they overlap.
#'
#' For the last test, a component's *size* is its rows divided by the number of
#' its parameters for one response, so 60 rows give a Gaussian a size of 30. The
#' smallest size must be over one of these bounds:
#'
#' * 12, if under 60% of the information is [missing][em_information], or under
#'   70% where the components have no variances of their own;
#' * 25, if the rows' components are all but certain;
#' * 40, if no parameter is skewed;
#' * 75, if this parameter is hardly skewed.
#'
#' The verdict calls it a problem if over half of the parameters are rough.
#' `vignette("uncertainty")` shows how well those that pass are covered.
#'
#' @inheritParams em_trace
#' @return A list of class `em_diagnosis`:
#' * `ok`: whether no check found a problem;
#' * `verdict`: one sentence;
#' * `checks`: a data frame with each check's `status` (`"ok"`, `"note"` or
#'   `"problem"`), `finding` and `next_step`;
#' * `boundary` and `flat`: the names of the parameters that have no standard
#'   error for those reasons;
#' * `rough`: the names of those whose Laplace intervals cannot be trusted.
#' @examples
#' em_diagnose(em_mixture(faithful, k = 2))
#' @export
em_diagnose <- function(fit) {
  fit <- open_fit(fit)
  diagnose(fit, with_hessian = length(fit$theta) <= limits$dense)
}

#' @export
print.em_diagnosis <- function(x, ...) {
  checks <- x$checks
  marks <- c(ok = "[ok]      ", note = "[note]    ", problem = "[problem] ")
  for (i in seq_len(nrow(checks))) {
    writeLines(strwrap(
      paste(checks$finding[i], checks$next_step[i]),
      width = getOption("width") - 10,
      initial = marks[[checks$status[i]]], prefix = strrep(" ", 10)
    ))
  }
  writeLines(c("", strwrap(paste("Verdict:", x$verdict), exdent = 2)))
  invisible(x)
}
