# Inference that is a pooled mean's own.

#' @export
model_describe.pool_model <- function(model, fit) {
  modes <- fit$modes
  several <- nrow(modes) > 1
  list(
    title = paste("Pooled mean of", counted(nrow(fit$sources), "source")),
    estimator = "posterior mode",
    notes = if (several) {
      paste0(
        "The posterior has ", nrow(modes), " modes, at ",
        enumerate(format(modes$mean, digits = 5, trim = TRUE)), "."
      )
    },
    tables = c(list(Sources = fit$sources), if (several) list(Modes = modes)),
    optima = diagnose_pool_modes(fit)
  )
}

diagnose_pool_modes <- function(fit) {
  own <- which.min(abs(fit$modes$mean - fit$theta))
  elsewhere <- 1 - fit$modes$mass[own]
  if (elsewhere < 0.01) {
    return(finding(
      "optima", "ok", "No other mode holds as much as 1% of the posterior."
    ))
  }
  finding(
    "optima", "problem",
    paste0(
      "The sources disagree: other modes hold ", round(100 * elsewhere),
      "% of the posterior, and the interval ignores them."
    ),
    "See `fit$modes` and `plot(fit)`."
  )
}

#' @export
model_arrays.pool_model <- function(model, fit) {
  sources <- fit$sources
  c(
    NextMethod(),
    lapply(sources[c("weight", "noise")], stats::setNames, sources$source)
  )
}

#' @export
model_free_energy.pool_model <- function(model, fit, q, theta) {
  from <- pool_scales(model, check_theta(q, fit, "q"))
  power <- model$sources$power
  log_variance <- log(from) - digamma(power)
  list(
    expected = model$constant - sum(lgamma(power)) - sum(
      (power + 1) * log_variance + pool_scales(model, theta) * power / from
    ),
    entropy = sum(
      power + log(from) + lgamma(power) - (1 + power) * digamma(power)
    )
  )
}

# A source's points share its variance, so only whole sources have scores.
#' @export
model_scores.pool_model <- function(model, fit, frame, root) {
  sources <- fit$sources
  scores <- sources$n * (sources$mean - fit$theta) / sources$noise^2
  terms <- ledger_of(first_rows(frame))
  c(terms, list(scores = cbind(scores, deparse.level = 0) %*% root))
}

# New values for the rows that were fitted, in the order of the input.
draw_pool <- function(fit, nsim = 1) {
  noise <- over_units(fit$sources$noise, fit$frame)[given_rows(fit$frame)]
  stats::rnorm(nsim * length(noise), fit$theta, noise)
}

# The sources are few and fixed, so cases are resampled within each.
#' @export
model_resampler.pool_model <- function(model, fit, resample) {
  cases <- resamples_cases(resample, FALSE)
  frame <- fit$frame
  inputs <- list(prior = model$prior, control = em_control())
  one_by_one(function() {
    values <- if (cases) {
      lapply(split(frame$y[[1]], unit_labels(frame)), function(v) {
        v[sample.int(length(v), replace = TRUE)]
      })
    } else {
      split(draw_pool(fit), unit_labels(frame)[given_rows(frame)])
    }
    tryCatch(estimates(fit_pool(c(inputs, list(x = values)), fit$call))$value,
      emlaplace_error = function(e) NULL
    )
  })
}

#' @export
model_posterior.pool_model <- function(model, fit, log_prior) {
  prior <- model$prior %||% em_prior()
  prior$blocks$mean <- prior$blocks$mean %||%
    prior_normal(model$centre, 3 * model$spread)
  proper <- with_proper_prior(fit, log_prior, prior)
  proper$optima <- as.list(bracket_modes(proper$model)$modes)
  posterior_modes(fit, proper)
}

# The objective is the exact posterior already.
#' @export
model_target.pool_model <- function(model, fit, prior) {
  proper <- under_prior(fit, prior %||% model$prior)
  proper$optima <- as.list(bracket_modes(proper$model)$modes)
  target_of(fit, proper, if (is.null(proper$model$prior)) {
    "flat for the mean, and 1 / v for each variance"
  } else {
    format_prior(proper$model$prior)
  })
}
