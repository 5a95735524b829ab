#' @rdname vcov.em_fit
#' @export
confint.em_fit <- function(object, parm, level = 0.95, method = "laplace", ...,
                           type = NULL, replicates = 999,
                           resample = NULL, cluster = NULL, strata = NULL) {
  fit <- open_fit(object)
  check_no_dots(...)
  rows <- choose_rows(fit$model$parameters, if (!missing(parm)) parm)
  level <- check_level(level)
  design <- look_up(
    list(cluster = rlang::enquo(cluster), strata = rlang::enquo(strata)),
    fitted_columns(fit)
  )
  fit <- with_errors(fit, type, design$cluster, design$strata)
  fit <- with_method(
    fit, method, rows, c(interval_methods, "profile", "bootstrap"),
    boundaries = TRUE
  )
  method <- fit$method
  warn_unused(
    c(replicates = !missing(replicates), resample = !is.null(resample)) &
      method != "bootstrap", "without `method = \"bootstrap\"`"
  )
  switch(method,
    laplace = {
      limits <- wald_intervals(fit, rows, row_errors(fit, rows), level)
      note_rough(fit, rows)
      limits
    },
    posterior = row_intervals(fit, rows, level),
    auto = structure(
      row_intervals(fit, rows, level), method = row_methods(fit, rows)
    ),
    profile = profile_intervals(fit, rows, level),
    bootstrap = bootstrap_intervals(
      fit, rows, level, check_replicates(replicates), resample
    )
  )
}
