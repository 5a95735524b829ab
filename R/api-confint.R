#' @rdname vcov.em_fit
#' @export
confint.em_fit <- function(object, parm, level = 0.95, method = "laplace", ...,
                           type = "laplace", replicates = 999,
                           resample = NULL) {
  fit <- open_fit(object)
  check_no_dots(...)
  method <- check_choice(method, "method", c("laplace", "profile", "bootstrap"))
  rows <- choose_rows(fit$model$parameters, if (!missing(parm)) parm)
  level <- check_level(level)
  sandwich <- is_sandwich(type)
  if (sandwich && method != "laplace") {
    fail("argument", "`type` applies only to `method = \"laplace\"`.")
  }
  switch(method,
    laplace = wald_intervals(fit, rows, row_errors(fit, rows, sandwich), level),
    profile = profile_intervals(fit, rows, level),
    bootstrap = bootstrap_intervals(
      fit, rows, level, check_count(replicates, "replicates", min = 2), resample
    )
  )
}
