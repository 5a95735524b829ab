#' Print and summarise a fit
#'
#' Both show what was fitted, the estimates and a verdict, within the console's
#' width. Both mark the parameters whose Laplace intervals are
#' [rough][em_diagnose].
#'
#' `print()` has a column for each component, and shows every item, up to 120.
#' It gives standard errors when they cost little or are already known, and
#' there is room for them. With many items it keeps to their probabilities or
#' means, and may put all the levels of an item on one line. A factor model
#' shows its loadings sorted into blocks, and a classifier its errors on the
#' training rows.
#'
#' `summary()` has a row for each parameter, with its interval. The coefficients
#' of covariates also have Wald's z and its two-sided p-value, for a coefficient
#' of zero. For latent classes it adds the [goodness of fit][em_goodness]. Dots
#' stand for the middle of a name that is too long.
#'
#' A probability or rate within a standard error of zero has a very wide
#' interval on the logit or log scale, which can run across its whole range. The
#' summary cuts such an interval back to a few standard errors from the
#' estimate. `confint()` does not, so the two can differ. `method = "auto"`
#' gives a better interval than either.
#'
#' @param object,x A fit, or its summary.
#' @param level The intervals' coverage.
#' @param method `"laplace"`, `"auto"`, `"posterior"` or the result of
#'   [em_sample()], as for [confint()][confint.em_fit]. It changes only the
#'   intervals, and not the standard errors or the tests.
#' @param digits Significant digits to show.
#' @param ... Not used.
#' @return `summary()` gives a list of class `summary.em_fit`. Its
#'   `coefficients` is a matrix of estimates, standard errors and intervals,
#'   `tests` has z and p for the coefficients of covariates, and its `diagnosis`
#'   is as from [em_diagnose()]. For a hidden Markov model, `chain` is like
#'   `coefficients`, for the stationary law and the mean dwell times.
#' @examples
#' fit <- em_mixture(faithful$waiting, k = 2)
#' fit
#' summary(fit)$coefficients
#' @export
summary.em_fit <- function(object, level = 0.95, ..., method = "laplace") {
  fit <- open_fit(object)
  warn_dots(...)
  with_hessian <- length(fit$theta) <= limits$dense
  fit <- with_method(
    fit, method, public_rows(fit$model$parameters), boundaries = TRUE
  )
  if (with_hessian && fit$method == "laplace") trusted_laplace(fit)
  summarise_fit(fit, with_hessian, check_level(level))
}

#' @rdname summary.em_fit
#' @export
print.summary.em_fit <- function(x, digits = 4, ...) {
  call <- paste(trimws(deparse(x$call, nlines = 5)), collapse = " ")
  writeLines(c("Call:", strwrap(call, getOption("width"), exdent = 4), ""))
  show_summary(x, digits, most = getOption("max.print") %/% 4)
  invisible(x)
}

#' @rdname summary.em_fit
#' @export
print.em_fit <- function(x, digits = 4, ...) {
  fit <- open_fit(x)
  show_summary(summarise_fit(fit, has_cheap_hessian(fit)), digits, most = 40)
  invisible(x)
}
