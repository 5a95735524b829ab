#' Can this fit be trusted?
#'
#' Checks convergence, rival optima, boundaries, flat directions, the fraction
#' of missing information and how Gaussian the posterior is, and says what to do
#' about each problem.
#'
#' The last check goes two standard errors each way along each parameter (up to
#' 40), with the others following as Laplace's approximation says, and compares
#' the objective's fall with the Gaussian's.
#'
#' @inheritParams em_trace
#' @return A list of class `em_diagnosis`:
#' * `ok`: whether no check found a problem;
#' * `verdict`: one line;
#' * `checks`: a data frame with each check's `status` (`"ok"`, `"note"` or
#'   `"problem"`), `finding` and `next_step`;
#' * `boundary` and `flat`: the names of the parameters that have no standard
#'   error for those reasons.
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
