# The posterior that is sampled, and the modes that guide the chains.

#' @export
model_target.default <- function(model, fit, prior) {
  given <- prior %||% model$prior
  proper <- under_prior(
    fit, check_made_by(given %||% em_prior(), "prior", "em_prior")
  )
  target_of(fit, proper, paste0(
    if (is.null(given)) "the default ", format_prior(proper$model$prior)
  ))
}

target_of <- function(fit, proper, words) {
  spec <- fit_spec(proper)
  runs <- runs_to_modes(
    at_theta(fit, softened_theta(fit)), proper, spec, symmetries(proper)
  )
  heights <- vapply(runs, `[[`, 0, "objective")
  kept <- order(-heights)
  kept <- kept[c(TRUE, diff(heights[kept]) < -1e-5) &
    heights[kept] > max(heights) - 10]
  align <- label_matcher(proper)
  modes <- lapply(runs[utils::head(kept, 8)], function(run) {
    theta <- align(at_theta(proper, run$theta))$theta
    list(
      theta = theta, objective = run$objective,
      information = call_core(core_information(spec, theta, FALSE))$observed
    )
  })
  list(
    spec = fit_spec(with_volume(proper)), fit = proper, modes = modes,
    prior = words
  )
}

# The modes that hold mass, as src/sampler/jumps.h has them. No direction is
# taken to be wider than a few times its parameters' magnitudes.
sampler_modes <- function(modes, magnitudes) {
  modes <- lapply(modes, function(mode) {
    scaled <- mode$information * tcrossprod(magnitudes)
    ridge <- 0.1
    while (!is_definite(scaled + diag(ridge / 2, nrow(scaled))) &&
      ridge < 1e30) {
      ridge <- 4 * ridge
    }
    factor <- t(t(chol(scaled + diag(ridge, nrow(scaled)))) / magnitudes)
    log_volume <- -sum(log(diag(factor)))
    list(
      centre = mode$theta, root = backsolve(factor, diag(nrow(factor))),
      inverse_root = factor, log_volume = log_volume,
      log_mass = mode$objective + log_volume
    )
  })
  masses <- vapply(modes, `[[`, 0, "log_mass")
  modes[order(-masses)][sort(masses, TRUE) > max(masses) - 7]
}
