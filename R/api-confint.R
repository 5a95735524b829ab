#' @rdname vcov.em_fit
#' @export
confint.em_fit <- function(object, parm, level = 0.95, method = "laplace", ...,
                           type = NULL, replicates = 999,
                           resample = NULL, cluster = NULL, strata = NULL) {
  fit <- open_fit(object)
  check_no_dots(...)
  method <- check_choice(method, "method", c("laplace", "profile", "bootstrap"))
  rows <- choose_rows(fit$model$parameters, if (!missing(parm)) parm)
  level <- check_level(level)
  design <- look_up(
    list(cluster = rlang::enquo(cluster), strata = rlang::enquo(strata)),
    fitted_columns(fit)
  )
  fit <- with_errors(fit, type, design$cluster, design$strata)
  if (!is.null(fit$sandwich) && method != "laplace") {
    fail(
      "argument",
      "`type`, `cluster` and `strata` apply only to `method = \"laplace\"`."
    )
  }
  warn_unused(
    c(replicates = !missing(replicates), resample = !is.null(resample)) &
      method != "bootstrap", "without `method = \"bootstrap\"`"
  )
  switch(method,
    laplace = wald_intervals(fit, rows, row_errors(fit, rows), level),
    profile = profile_intervals(fit, rows, level),
    bootstrap = bootstrap_intervals(
      fit, rows, level, check_count(replicates, "replicates", min = 2), resample
    )
  )
}
