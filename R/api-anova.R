#' Compare nested fits by the chi-squared test
#'
#' The likelihood-ratio test, for fits to the same data that have the same
#' numbers of components and factors and the same families, and differ in their
#' covariates or constraints. Between numbers of components the chi-squared
#' distribution does not hold: use [em_lrt()]. That includes the component for
#' outliers. The test of a further random effect is conservative, since its
#' variance would be on a boundary.
#'
#' @param object,... Two or more fits by maximum likelihood, each nested in or
#'   containing the one before. That the covariates, groups and forms of
#'   covariance are nested is checked; that the constraints are is up to you.
#' @param test Only `"Chisq"`, or its other name `"LRT"`.
#' @return A table of class `anova`, with each fit's degrees of freedom and
#'   log-likelihood, and its test against the fit before.
#' @examples
#' plain <- em_mixture(mpg ~ 1, k = 2, data = mtcars)
#' anova(plain, update(plain, membership = ~qsec))
#' @export
anova.em_fit <- function(object, ..., test = "Chisq") {
  check_choice(test, "test", c("Chisq", "LRT"))
  fits <- lapply(list(object, ...), open_response_fit, "anova")
  check_same_start(fits, fail)
  forms <- lapply(fits, function(fit) {
    families <- lapply(fit$model$terms, function(term) {
      form <- term$family$args[c("factors", "family", "type")]
      c(term$family$name, term$family$link, unlist(form))
    })
    list(
      class(fit), state_count(fit$model), fit$model$k, count_classes(fit$model),
      fit$model$form, unique(families)
    )
  })
  log_liks <- lapply(fits, logLik)
  df <- vapply(log_liks, function(value) as.double(attr(value, "df")), 0)
  if (length(fits) < 2 || length(unique(forms)) > 1 || any(diff(df) == 0)) {
    fail(
      "unsupported",
      "`anova()` needs fits of one form and of different sizes. The ",
      "chi-squared test does not hold for the number of components or ",
      "factors, or between families.",
      hint = "Use `em_lrt()`, `BIC()` or `log_evidence()`."
    )
  }
  for (i in seq_along(fits)[-1]) {
    check_chi_squared(fits[i - 1:0][order(df[i - 1:0])])
  }
  statistic <- c(NA, 2 * abs(diff(unlist(log_liks))))
  calls <- vapply(fits, function(fit) deparse1(fit$call), "")
  structure(
    data.frame(
      Parameters = df, logLik = unlist(log_liks), Df = c(NA, diff(df)),
      Chisq = statistic,
      "Pr(>Chisq)" = stats::pchisq(
        statistic, abs(c(NA, diff(df))), lower.tail = FALSE
      ),
      check.names = FALSE
    ),
    heading = c(
      "Likelihood-ratio tests\n", paste0("Model ", seq_along(fits), ": ", calls)
    ),
    class = c("anova", "data.frame")
  )
}
