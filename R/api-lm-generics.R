# Generics of R's linear models, whose defaults would misread a fit.

#' @export
formula.em_fit <- function(x, ...) {
  if (is.null(as_formulas(open_fit(x)$inputs$x))) {
    fail("unsupported", "This model was fitted without a formula.")
  }
  x$inputs$x
}

#' @export
model.frame.em_fit <- function(formula, ...) {
  fit <- check_local(
    open_composed_fit(formula, "model.frame"), "`model.frame()`"
  )
  frame_table(fit)
}

#' @export
anova.em_fit <- function(object, ...) {
  fail(
    "unsupported",
    "The chi-squared test does not hold for the ",
    "number of components, so there is no `anova()`.",
    hint = "Use `em_lrt()`, `BIC()` or `log_evidence()`."
  )
}
