# Draws from a fit's posterior.

# `thetas` has a column for each draw, one chain after another.
sample_posterior <- function(fit, draws, chains, prior = NULL, warm_up = 300,
                             acceptance = 0.85) {
  check_likelihood(fit, "The posterior")
  check_dense(fit)
  each <- ceiling(draws / chains)
  parameters <- fit$model$parameters
  check_limit(
    2 * each * chains * length(parameters$table$name), "cells", "drawn values"
  )
  if (length(fit$theta) == 0) {
    fail("unsupported", "This fit has no free parameter to sample.")
  }
  target <- model_target(fit$model, fit, prior)
  modes <- sampler_modes(target$modes, parameters$spec$magnitudes)
  ruling <- ruling_prior(target$fit, modes[[1]]$centre)
  if (has_shards(fit)) target$spec$threads <- 1L
  runs <- run_chains(target$spec, list(
    modes = modes, warm_up = warm_up, draws = each, acceptance = acceptance,
    confined = is_confined(parameters),
    seeds = sample.int(.Machine$integer.max, chains)
  ))
  thetas <- undo_switching(
    do.call(cbind, lapply(runs, `[[`, "thetas")), target$fit
  )
  counts <- c("divergences", "steps", "jumps", "step_size")
  list(
    thetas = thetas, values = drawn_values(fit, thetas), prior = target$prior,
    modes = length(modes), ruling = ruling,
    chains = list2DF(bind_rows(lapply(runs, `[`, counts)))
  )
}

run_chains <- function(spec, plan) {
  count_tasks(plan$draws * length(plan$seeds), "draws")
  call_core(core_sample(spec, plan))
}

# A row for each of some rows of the table.
mixing_table <- function(sample, rows) {
  t(vapply(rows, function(row) {
    chain_diagnostics(matrix(sample$values[row, ], ncol = nrow(sample$chains)))
  }, numeric(3)))
}

# A sentence on each of the usual thresholds that the chains do not meet.
mixing_problems <- function(mixing, chains, draws) {
  worst <- function(x, pick) {
    paste0(" for ", code(rownames(mixing)[pick(x)]), ".")
  }
  sizes <- pmin(mixing[, "ess_bulk"], mixing[, "ess_tail"])
  c(
    if (any(mixing[, "rhat"] > 1.01, na.rm = TRUE)) {
      paste0(
        "R-hat is ", format(round(max(mixing[, "rhat"], na.rm = TRUE), 3)),
        worst(mixing[, "rhat"], which.max)
      )
    },
    if (any(sizes < 400, na.rm = TRUE)) {
      paste0(
        "The effective size is only ", round(min(sizes, na.rm = TRUE)),
        worst(sizes, which.min)
      )
    },
    if (sum(chains$divergences) > 0) {
      paste(
        sum(chains$divergences), "of", format_count(draws),
        "trajectories diverged."
      )
    }
  )
}

warn_mixing <- function(problems) {
  if (length(problems) > 0) {
    caution(
      "sampling",
      paste(
        c("The draws may not show the posterior.", problems), collapse = " "
      ),
      hint = paste(
        "Give `em_sample()` more `draws`, or against divergences an",
        "`acceptance` nearer to 1."
      )
    )
  }
}

# Central intervals, from a matrix with a column for each draw.
quantile_limits <- function(values, level) {
  tails <- c(1 - level, 1 + level) / 2
  limits <- apply(values, 1, function(x) {
    if (anyNA(x)) {
      c(NA_real_, NA_real_)
    } else {
      stats::quantile(x, tails, names = FALSE, type = 6)
    }
  })
  matrix(
    limits, ncol = 2, byrow = TRUE,
    dimnames = list(rownames(values), percent(tails))
  )
}
