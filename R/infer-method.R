# The choice between Laplace's intervals and the posterior's.

interval_methods <- c("laplace", "posterior", "auto")

# The fit, with a `posterior` sample if the method needs one for any of some
# rows. `method` can also be the result of em_sample().
with_method <- function(fit, method, rows = fit$model$parameters$listed,
                        methods = interval_methods, boundaries = FALSE) {
  fit$method <- read_method(method, fit, methods)
  if (fit$method != "laplace" && is.list(fit$sandwich)) {
    fail(
      "argument", "`type`, `cluster` and `strata` apply only to ",
      "`method = \"laplace\"`."
    )
  }
  if (inherits(method, "em_sample")) {
    fit$posterior <- method$sample
  } else if (any(is_sampled(fit, boundaries)[rows])) {
    fit$posterior <- checked_sample(fit, rows)
    note_ruling(fit$posterior$ruling)
  }
  fit
}

read_method <- function(method, fit, methods) {
  if (inherits(method, "em_sample")) {
    if (!identical(method$theta, fit$theta)) {
      fail("argument", "The draws in `method` are from another fit.")
    }
    return("posterior")
  }
  # "p" has always stood for the profile.
  if (identical(method, "p") && "profile" %in% methods) method <- "profile"
  method <- check_choice(method, "method", methods)
  if (method == "auto" && !has_posterior(fit)) "laplace" else method
}

# For each row of the table, whether its interval is the posterior's.
is_sampled <- function(fit, boundaries = TRUE) {
  moves <- !settled_status(fit) %in% c("fixed", "aliased")
  if (!identical(fit$method, "auto") || is_wide(fit)) {
    return(moves & identical(fit$method, "posterior"))
  }
  status <- laplace_of(fit)$status
  doubt <- !is.null(off_mode(fit)) || is_spurious(fit) || "flat" %in% status
  moves & status != "fixed" &
    (doubt | is_rough(fit) | (boundaries & status == "boundary"))
}

# An interval needs less of its chains than em_sample() asks. If they fall short
# even of that, they are run again for longer.
checked_sample <- function(fit, rows) {
  for (round in 1:2) {
    sample <- sample_posterior(
      fit, c(2000, 8000)[round], 4, warm_up = c(200, 500)[round],
      acceptance = c(0.85, 0.95)[round]
    )
    mixing <- mixing_table(sample, rows)
    short <- any(mixing[, 1] > 1.05, mixing[, -1] < 100, na.rm = TRUE) ||
      sum(sample$chains$divergences) > 0.01 * ncol(sample$thetas)
    if (!short) {
      return(sample)
    }
  }
  rownames(mixing) <- fit$model$parameters$table$name[rows]
  warn_mixing(mixing_problems(mixing, sample$chains, ncol(sample$thetas)))
  sample
}

# Intervals for some rows, by the fit's method. Those that are for `display` are
# kept from running across the whole range.
row_intervals <- function(fit, rows, level, display = FALSE) {
  sampled <- is_sampled(fit)[rows] & !is.null(fit$posterior)
  se <- if (all(sampled | settled_status(fit)[rows] == "fixed")) {
    0 * sampled
  } else if (is_wide(fit)) {
    row_errors(fit, rows)
  } else {
    laplace_of(fit)$se[rows]
  }
  limits <- wald_intervals(fit, rows, se, level)
  if (display) limits <- within_reach(fit, rows, limits, se, level)
  if (any(sampled)) {
    limits[sampled, ] <- sampled_intervals(fit, rows[sampled], level)
  }
  limits
}

# From an estimate on a boundary, the interval is one-sided.
sampled_intervals <- function(fit, rows, level) {
  values <- fit$posterior$values[rows, , drop = FALSE]
  limits <- quantile_limits(values, level)
  estimate <- estimates(fit)$value[rows]
  for (i in which(estimates(fit)$boundary[rows])) {
    above <- isTRUE(estimate[i] > stats::median(values[i, ]))
    inner <- stats::quantile(
      values[i, ], if (above) 1 - level else level, names = FALSE
    )
    limits[i, ] <- sort(c(estimate[i], inner), na.last = TRUE)
  }
  bulk <- quantile_limits(values, max(level, 0.99))
  far <- which(
    !estimates(fit)$boundary[rows] &
      (estimate < bulk[, 1] | estimate > bulk[, 2])
  )
  if (length(far) > 0) {
    caution(
      "posterior", "The posterior lies away from the estimate of ",
      enumerate(code(names(estimate)[far]), 4), ".",
      hint = paste(
        "The estimate may be a narrow optimum, or the prior may disagree with",
        "it or number the components otherwise. See `em_optima()`."
      )
    )
  }
  limits
}

# An estimate within a standard error of a boundary that it could lie on has a
# likelihood that is nearly quadratic on the natural scale, while its interval
# on the log or logit scale is vast.
within_reach <- function(fit, rows, limits, se, level) {
  parameters <- fit$model$parameters
  value <- estimates(fit)$value[rows]
  ends <- interval_ranges(parameters, rows)
  reach <- function(room) {
    stats::qnorm((1 + level) / 2) * se *
      ifelse(room < se, 1 + 2 * (room / se)^2, Inf)
  }
  near <- which(!is.na(row_property(parameters, "lower")[rows]) & se > 0)
  limits[near, 2] <- pmin(limits[, 2], value + reach(value - ends[, 1]))[near]
  limits[near, 1] <- pmax(limits[, 1], value - reach(ends[, 2] - value))[near]
  limits
}

# Each row's method, by name.
row_methods <- function(fit, rows) {
  stats::setNames(
    ifelse(is_sampled(fit)[rows], "posterior", "laplace"),
    fit$model$parameters$table$name[rows]
  )
}

note_rough <- function(fit, rows, remedy = rough_remedy(fit)) {
  rough <- rows[is_rough(fit)[rows]]
  if (length(rough) > 0) {
    tell(
      "rough", rough_sentence(fit$model$parameters$table$name[rough]), " ",
      remedy
    )
  }
}

# A column with f(theta) for each of at most `most` of the fit's draws.
at_draws <- function(fit, f, most = 1000) {
  thetas <- fit$posterior$thetas
  thetas <- thetas[, evenly_spaced(ncol(thetas), most), drop = FALSE]
  first <- as.double(f(thetas[, 1]))
  check_limit(length(first) * as.double(ncol(thetas)), "cells", "drawn values")
  matrix(apply(thetas, 2, function(theta) as.double(f(theta))), length(first))
}
