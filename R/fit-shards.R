# Sums over all of a fit's data, which may lie in shards. The fit's own frame is
# then only a sample.

# The sum over a fit's data of task(fit, frame, ...).
sum_over_data <- function(fit, task, ...) {
  if (!has_shards(fit)) {
    return(task(fit, fit$frame, ...))
  }
  argument <- list(task = task, theta = fit$theta, arguments = list(...))
  Reduce(`+`, piece_runner(fit$shards, fit$model)("apply", argument, TRUE))
}

# The objective at each column of `thetas`, in one trip through the data.
fit_objectives <- function(fit, thetas) {
  if (!has_shards(fit)) {
    return(call_core(core_objectives(fit_spec(fit), thetas)))
  }
  own <- model_spec(fit$model, fit$frame, fit$control$threads)
  priors <- call_core(core_objectives(own, thetas)) -
    log_likelihoods(fit, fit$frame, thetas)
  priors + sum_over_data(fit, log_likelihoods, thetas)
}

log_likelihoods <- function(fit, frame, thetas) {
  fit$model$parameters$log_prior <- prior_spec(fit$model$parameters, NULL)
  frame <- collapsed_frame(frame, collapse_rows(frame, merge = FALSE))
  call_core(
    core_objectives(model_spec(fit$model, frame, fit$control$threads), thetas)
  )
}
