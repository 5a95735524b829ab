# What a saved fit must go on giving.
saved_answers <- function(fit, newdata) {
  list(
    coef = coef(fit), log_lik = logLik(fit), vcov = vcov(fit),
    confint = confint(fit),
    objective = em_objective(fit), trace = em_trace(fit),
    density = if (!is.null(newdata)) predict(fit, newdata, "log_density")
  )
}
