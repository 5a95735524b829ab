# A Gaussian regression with random effects, as a family. A formula's `(z | id)`
# asks for it, and its term names the design of those effects as `random`.

family_mixed <- function(shared, shared_random, correlated, sd = NULL) {
  base <- family_gaussian(shared = shared)
  vary_family(
    base, "mixed",
    c(
      list(
        shared = shared, shared_random = shared_random, correlated = correlated
      ),
      parameter_formulas(sd = sd)
    ),
    censorable = FALSE, start_rounds = 6, ellipse = NULL,
    check = function(term, frame, model) {
      check_spread(term)
      check_replication(term, frame, model)
    },
    details = function(term) {
      c(
        if (shared) "shared variance,", if (shared_random) "shared",
        "random effects"
      )
    },
    blocks = function(term, k) {
      blocks <- base$blocks(replace(term, "family", list(base)), k)
      if (is.null(term$yardstick) && !is.null(term$noise)) {
        blocks[[2]]$each$second <- term$noise^2 / (10 * k^2)
      }
      blocks
    },
    regression_blocks = mixed_blocks, regression = mixed_spec,
    locate = locate_mixed,
    matrices = function(p) NULL,
    draw = function(n, p) {
      effects <- draw_correlated(max(p$unit), p$random_sd, p$random_cor)
      stats::rnorm(
        n, p$mean + rowSums(p$z * effects[p$unit, , drop = FALSE]), p$noise
      )
    }
  )
}

# The term that a formula's random effects make of one of its others.
with_random_effects <- function(term, design, correlated, shared_random) {
  if (!identical(term$family$name, "gaussian") || length(term$variables) > 1 ||
    !term$family$is_linear(term)) {
    fail(
      c("formula", "unsupported"),
      "Random effects for other families cannot be fitted: they need one ",
      "Gaussian response, with the identity ",
      "link and no censoring, and ", enumerate(code(term$variables)),
      " is not that.",
      hint = "For groups that share a component, write `y ~ x | id`."
    )
  }
  term$family <- family_mixed(
    term_form(term, 2)$shared, shared_random, correlated,
    term$family$args[["sd"]]
  )
  replace(term, "random", design)
}

has_correlated_effects <- function(term, model) {
  term$family$args$correlated && length(model$designs[[term$random]]$kept) > 1
}

mixed_blocks <- function(blocks, term, model) {
  blocks <- with_coefficients(blocks, term, model)
  # There is an optimum for each few waves that the effects can follow closely.
  if (!is.null(term$follows)) {
    blocks[[2]]$each$jitter <- 1.5 * blocks[[2]]$each$magnitude
  }
  random <- random_blocks(
    model$designs[[term$random]], term$variables, term$summary$sd,
    has_correlated_effects(term, model), term$family$args$shared_random,
    prior_sd = term_scale(term)$sd
  )
  c(in_one_step(blocks[1]), in_one_step(c(blocks[-1], random), 2L))
}

mixed_spec <- function(term, frame, model) {
  design <- model$designs[[term$design]]
  list(
    type = "mixed", rows = frame_size(frame), starts = unit_starts(frame),
    z = design_spec(model, frame, term$random)$x,
    noise = predictor_spec("coef_sd", term, frame, model),
    floor = log(1e-4 * term$summary$sd),
    origin = term$summary$mean * design$constant - design$offset,
    correlated = has_correlated_effects(term, model),
    ceiling = log(1e14 / term$summary$sd^2),
    guarded = model$k > 1 && !term$family$args$shared &&
      can_collapse(term, model, "sd")
  )
}

# `sd` becomes that of a row by itself, and `noise` what it was.
locate_mixed <- function(p, term, model, frame) {
  p$mean <- linear_predictors(model, frame, term$design, p$coef)[, 1]
  z <- frame$designs[[term$random]]$x
  if (is.null(z)) {
    return(p)
  }
  z <- z[, model$designs[[term$random]]$kept, drop = FALSE]
  scaled <- t(t(z) * p$random_sd)
  cor <- correlations_of(list(cor = p$random_cor), ncol(z))
  c(
    replace(p, "sd", list(sqrt(p$sd^2 + rowSums(scaled * scaled %*% cor)))),
    list(noise = p$sd, z = z, unit = unit_index(frame))
  )
}

check_replication <- function(term, frame, model) {
  seen <- unit_sums(as.double(!is.na(frame$y[[term$variables]])), frame)
  if (max(seen) < 2 || length(seen) < 2) {
    fail(
      "too_few_rows",
      "Random effects need several groups, and several rows in some.",
      hint = "Check the variable after `|`."
    )
  }
}

# Adds to a term with random effects its `noise`: the spread about each group's
# own regression, in a few hundred groups. A prior with fixed scales needs it.
learn_noise <- function(term, frame) {
  if (is.null(term$random) || !is.null(term$noise)) {
    return(term)
  }
  frame <- take_units(frame, scattered(length(unit_starts(frame)), 200))
  y <- frame$y[[term$variables]]
  sums <- Reduce(`+`, lapply(split(
    which(!is.na(y)), unit_index(frame)[!is.na(y)]
  ), function(rows) {
    own <- stats::.lm.fit(
      frame$designs[[term$random]]$x[rows, , drop = FALSE], y[rows]
    )
    c(sum(own$residuals^2), length(rows) - own$rank)
  }))
  sd <- term$summary$sd
  term$noise <- if (sums[2] < 5) sd else max(sqrt(sums[1] / sums[2]), 1e-6 * sd)
  term
}
