#' Pool measurements from sources of unknown precision
#'
#' Estimates one quantity from several sources, each with its own noise
#' variance. The variances are the hidden variables. Each EM step takes the
#' weighted mean of all points, with the weight \eqn{N_j / S_j} for each of
#' source \eqn{j}'s \eqn{N_j} points, where \eqn{S_j} is their sum of squares
#' about the current mean.
#'
#' @param x A formula `value ~ source`, or a list with a vector for each source.
#' @param data A data frame for the formula.
#' @param prior `NULL` gives each variance \eqn{v} the prior \eqn{1 / v}.
#'   [em_prior()] gives it an inverse gamma, which `variance` sets. The mean's
#'   prior is flat unless `mean` sets it.
#' @param start A fit or a number. The mode that EM reaches from it is then the
#'   estimate, even if another is higher.
#' @inheritParams em_mixture
#'
#' @details
#' The posterior of the mean is a product of t densities. Sources that disagree
#' can give it several modes. All are found, by bounding its slope over ever
#' smaller intervals, and the highest is the estimate.
#'
#' @return An object of class `em_pool` and `em_fit`: see [em_fit]. It also has
#' * `modes`: each mode's `mean`, `std.error`, `objective` and share of the
#'   exact posterior (`mass`);
#' * `sources`: each source's `n`, `mean`, `weight` (its share in the estimate)
#'   and `noise` (its standard deviation about the estimate).
#'
#' `plot()` draws the exact posterior beside Laplace's approximation.
#' @examples
#' fit <- em_pool(Speed ~ Expt, data = morley)
#' summary(fit)
#' plot(fit)
#'
#' em_pool(list(a = c(0.9, 1, 1.2), b = c(4.8, 5, 5.3)))$modes
#' @export
em_pool <- function(x, data = NULL, ..., prior = NULL, start = NULL,
                    control = em_control()) {
  check_no_dots(...)
  check_supplied(x, "x")
  control <- check_control(control, "em_pool", "batch")
  inputs <- list(
    x = x, data = check_data(data), prior = prior, start = start,
    control = control
  )
  taken <- read_measurements(x, inputs$data)
  model <- pool_model(taken$frame, prior)
  spec <- model_spec(model, NULL, 1)
  brackets <- bracket_modes(model)
  exact <- em_control(tol = 1e-8, progress = FALSE)
  modes <- lapply(
    brackets$modes, function(theta) list(core_optimise(spec, theta, exact, NULL))
  )
  result <- if (is.null(start)) {
    gather_starts(
      lapply(
        brackets$modes,
        function(theta) list(core_optimise(spec, theta, control, NULL))
      ), FALSE
    )
  } else {
    run_from(spec, pool_start(start), control)
  }
  if (is.null(result$best)) {
    fail("start", "The posterior is zero or undefined at `start`.")
  }
  fit <- new_fit(
    "pool", model, result, inputs, match.call(),
    frame = taken$frame, n_input = taken$n, nobs = frame_size(taken$frame),
    modes = describe_modes(model, spec, modes, brackets$valleys),
    sources = describe_sources(model, result$best$theta)
  )
  warn_unconverged(fit)
}

#' @export
predict.em_pool <- function(object, newdata = NULL, type = "response", ...,
                            interval = "none", level = 0.95) {
  fit <- open_fit(object)
  check_no_dots(...)
  check_choice(type, "type", "response")
  value <- if (is.null(newdata)) {
    in_input_order(rep(fit$theta, fit$nobs), fit$frame, fit$n_input)
  } else {
    rep(fit$theta, NROW(newdata))
  }
  if (check_choice(interval, "interval", c("none", "confidence")) == "none") {
    return(value)
  }
  reach <- confint(fit, level = level) - fit$theta
  cbind(fit = value, lwr = value + reach[1], upr = value + reach[2])
}

#' @export
residuals.em_pool <- function(object, ...) {
  in_input_order(object$frame$y[[1]], object$frame, object$n_input) -
    predict(object, ...)
}

#' @export
simulate.em_pool <- function(object, nsim = 1, seed = NULL, ...) {
  fit <- open_fit(object)
  check_no_dots(...)
  nsim <- check_count(nsim, "nsim")
  check_limit(as.double(nsim) * fit$nobs, "cells", "simulated values")
  draws <- seeded(
    seed, stats::rnorm(
      nsim * fit$nobs, fit$theta, fit$sources$noise[fit$frame$source]
    )
  )
  stats::setNames(
    as.data.frame(matrix(draws, fit$nobs)), paste0("sim_", seq_len(nsim))
  )
}
