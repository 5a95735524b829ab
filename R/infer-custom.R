# Inference that is a user's model's own.

#' @export
model_describe.custom_model <- function(model, fit) {
  list(title = "Custom model", notes = custom_notes(fit), scale = "natural")
}

custom_notes <- function(fit) {
  model <- fit$model
  if (model$stochastic) {
    return(paste0(
      "Monte Carlo EM: the estimate's simulation error is ",
      format(signif(model$simulated$error, 2)),
      " standard errors, and the Hessian is ",
      "by differences of averaged gradients."
    ))
  }
  if (isTRUE(model$exact)) {
    "The Hessian is by a complex step, checked against a real difference."
  } else if (is.null(model$user$gradient)) {
    paste0(
      "The Hessian is by Richardson differences. ",
      "With `gradient` it could be exact."
    )
  } else {
    "The Hessian is by Richardson differences, since a complex step failed."
  }
}

#' @export
model_arrays.custom_model <- function(model, fit) {
  as.list(as_template(listed_estimates(fit), model$user$start))
}

#' @export
model_free_energy.custom_model <- function(model, fit, q, theta) {
  steps <- user_steps(model)
  if (is.null(steps$q) || is.null(steps$log_lik)) {
    fail(
      "unsupported",
      "The free energy of a custom model needs both `q` and `log_lik`."
    )
  }
  from <- check_theta(q, fit, "q")
  expected <- steps$expect(from)
  list(
    expected = steps$q(theta, expected),
    entropy = steps$log_lik(from) - steps$q(from, expected)
  )
}

#' @export
model_resampler.custom_model <- function(model, fit, resample) {
  if (!is.function(resample)) {
    fail(
      "unsupported", "The bootstrap of a custom model needs `resample`: a ",
      "function that takes `data` and returns a resample of it."
    )
  }
  model$theta <- softened_theta(fit)
  model$origin <- NULL
  one_by_one(function() {
    model$user$data <- call_user("resample", resample, model$user$data)
    best <- tryCatch(run_custom(model, em_control())$best,
      emlaplace_error = function(e) NULL
    )
    if (identical(best$outcome, "converged")) {
      estimates(at_theta(fit, best$theta))$value
    }
  })
}

#' @export
model_posterior.custom_model <- function(model, fit, log_prior) {
  log_lik <- user_steps(model)$log_lik
  if (is.null(log_lik) || !is.function(log_prior)) {
    fail(
      "unsupported", "The evidence for a custom model needs ",
      "`log_lik` in the fit, and `log_prior` here."
    )
  }
  objective <- function(theta) {
    log_lik(theta) + working_log_prior(model, log_prior, theta)
  }
  safely <- function(theta) {
    tryCatch(suppressWarnings(objective(theta)),
      emlaplace_error = function(e) NaN
    )
  }
  start <- ifelse(estimates(fit)$boundary, model$theta, fit$theta)
  objective(start)
  steps <- smooth_steps(model, start)
  best <- stats::optim(
    0 * start, function(x) -safely(start + x * steps), method = "BFGS",
    control = list(reltol = 1e-15, maxit = 1000)
  )
  theta <- start + best$par * steps
  information <- matrix(0, length(theta), length(theta))
  information[upper.tri(information, TRUE)] <- -expand_function(
    objective, theta, steps / 20
  )[-seq_len(1 + length(theta))]
  factor <- tryCatch(chol(information), error = function(e) {
    fail("not_at_mode", "No mode of the posterior was found from this fit.")
  })
  list(
    modes = list(list(
      theta = theta, objective = -best$value,
      root = backsolve(factor, diag(length(theta))),
      log_determinant = 2 * sum(log(diag(factor))), log_copies = 0
    )),
    maps = symmetry_maps(model$parameters, list(orders = list(1L))),
    angles = logical(length(theta)),
    objectives = function(thetas) apply(thetas, 2, safely),
    prior = "`log_prior`"
  )
}

# A user's log prior density, carried to the working scale.
working_log_prior <- function(model, log_prior, theta, name = "log_prior") {
  values <- as_template(from_working(theta, model$bounds), model$user$start)
  as.vector(check_result(call_user(name, log_prior, values), 1, name)) +
    sum(log(abs(working_derivative(theta, model$bounds))))
}

#' @export
model_target.custom_model <- function(model, fit, prior) {
  if (is.null(model$user$log_lik) || model$stochastic) {
    fail(
      "unsupported",
      "Sampling needs `log_lik`, and an E-step that is not random."
    )
  }
  flat <- function(theta) 0
  log_prior <- check_function(prior, "prior", optional = TRUE) %||% flat
  density <- function(theta) working_log_prior(model, log_prior, theta, "prior")
  theta <- softened_theta(fit)
  if (!is.finite(density(theta))) {
    fail(
      "prior",
      "`prior` must be finite at the estimate, and throughout the bounds."
    )
  }
  steps <- smooth_steps(model, theta)
  spec <- custom_spec(model)
  evaluate <- spec$evaluate
  evaluate(theta)
  spec$evaluate <- function(theta) {
    slope <- central_derivatives(density, theta, diag(steps, length(steps)))
    evaluate(theta) + c(density(theta), slope / steps, 0 * theta)
  }
  mode <- list(
    theta = theta, objective = 0,
    information = custom_information(model, theta)$observed
  )
  list(
    spec = spec, fit = fit, modes = list(mode),
    prior = if (is.null(prior)) "flat within the bounds" else "your function"
  )
}
