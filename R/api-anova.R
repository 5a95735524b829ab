#' Compare nested fits by the chi-squared test
#'
#' The likelihood-ratio test, for nested fits to the same data. Between numbers
#' of components, classes or factors the chi-squared distribution does not hold:
#' use [em_lrt()]. That includes the component for outliers.
#'
#' @details
#' Whether two fits are nested is found by computation, whatever their
#' covariates, groups, families and constraints. The smaller model is set at a
#' point near its estimate, and draws many more responses than there are
#' parameters. The larger must be able to give each of those, or each group of
#' them, the same log-density to within \eqn{10^{-7}}{1e-7}. If it cannot, the
#' test is refused.
#'
#' The larger may do so only on a boundary, as when a random effect's variance
#' is zero or a negative binomial becomes a Poisson. The test is then
#' conservative, and a message says so. But if coefficients lose their meaning
#' there, as those of a zero inflation do when it vanishes, the p-value can be
#' too small: use [em_lrt()].
#'
#' @param object,... Two or more fits by maximum likelihood, each nested in or
#'   containing the one before.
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
  log_liks <- lapply(fits, logLik)
  df <- vapply(log_liks, function(value) as.double(attr(value, "df")), 0)
  if (length(fits) < 2 || any(diff(df) == 0)) {
    fail(
      "unsupported", "`anova()` needs two or more fits, of different sizes.",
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
