# What a saved fit must go on giving. A verb that refuses it gives its cause.
saved_answers <- function(fit, newdata) {
  ask <- function(expr) {
    withr::local_seed(1)
    tryCatch(suppressWarnings(suppressMessages(expr)),
      emlaplace_error = function(e) class(e)[1]
    )
  }
  list(
    coef = coef(fit), log_lik = logLik(fit), vcov = ask(vcov(fit)),
    confint = ask(confint(fit)),
    objective = em_objective(fit), trace = em_trace(fit),
    density = if (!is.null(newdata)) ask(predict(fit, newdata, "log_density")),
    fields = fit[c("converged", "starts", "nobs")],
    parameters = em_parameters(fit), sandwich = ask(vcov(fit, "sandwich")),
    residuals = ask(residuals(fit)), simulated = ask(simulate(fit)),
    free_energy = ask(em_free_energy(fit)),
    relabelled = ask(coef(em_relabel(fit, rev(seq_len(fit$model$k))))),
    updated = if (!is.null(newdata)) ask(coef(em_update(fit, newdata)))
  )
}
