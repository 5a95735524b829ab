# Whether the first of two fits can be tested against the second.

check_nested <- function(fits, verb) {
  for (fit in fits) {
    check_local(open_response_fit(fit, verb), code(paste0(verb, "()")))
    check_likelihood(fit, "A likelihood-ratio test")
    if (!fit$converged) {
      fail(
        "not_at_mode", "Both fits must have converged.",
        hint = how_to_continue(fit)
      )
    }
  }
  check_same_start(fits, fail)
  data <- lapply(fits, function(fit) {
    frame <- counted_rows(fit$frame)
    list(frame$y, frame_weights(frame), frame$extra)
  })
  if (!identical(data[[1]], data[[2]]) && !same_repeats(fits)) {
    fail(
      "argument",
      "The two must be fits to the same responses, in the same rows.",
      hint = if (!is.null(fits[[2]]$model$blueprint$lags)) {
        "To test a lag, hold its coefficients at zero with `fixed`."
      }
    )
  }
  df <- vapply(fits, function(fit) attr(fit_log_lik(fit), "df") + 0, 0)
  if (df[1] >= df[2]) {
    fail("argument", "`small` must have fewer free parameters than `large`.")
  }
}

# A diffuse start conditions on a value for each state, so likelihoods with
# different numbers of them are densities of different things.
check_same_start <- function(fits, report) {
  counts <- vapply(fits, function(fit) model_traits(fit$model)$diffuse, 0)
  if (length(unique(counts)) > 1) {
    report(
      "comparison", "These likelihoods are conditional on different numbers ",
      "of first values, and their difference depends on the units.",
      hint = paste(
        "Compare their forecasts, or two fits of the larger type, in one of",
        "which `fixed` holds a standard deviation at zero."
      )
    )
  }
}

# Frequencies and the rows that they stand for are the same data.
same_repeats <- function(fits) {
  data <- lapply(fits, function(fit) {
    frame <- repeat_units(fit$frame)
    list(frame$y, frame_weights(frame))
  })
  identical(data[[1]], data[[2]])
}

check_chi_squared <- function(fits) {
  check_nested(fits, "anova")
  small <- fits[[1]]
  large <- fits[[2]]
  if (!is.null(c(small$model$prior, large$model$prior))) {
    fail("unsupported", "The chi-squared test needs fits without a prior.")
  }
  if (!identical(small$frame$known, large$frame$known) ||
    !all(vapply(names(small$frame$designs), spans, NA, small, large))) {
    fail(
      "argument", "The smaller fit has covariates or labels that the larger ",
      "lacks, so they are not nested."
    )
  }
  if (!same_units(small, large) || !forms_nest(small, large)) {
    fail(
      "argument", "The two differ in their groups or sequences, or have forms ",
      "of covariance of which neither contains the other.",
      hint = "Compare them by `BIC()`."
    )
  }
  if (fit_log_lik(small) > fit_log_lik(large) + 1e-4) {
    fail(
      "not_at_mode", "The larger fit has the lower likelihood, so it has ",
      "missed its optimum or does not contain the smaller.",
      hint = "Refit it with more starts."
    )
  }
  held <- lapply(fits, fixed_at_ends)
  if (length(setdiff(held[[1]], held[[2]])) > 0) {
    caution(
      "boundary", "The smaller fit holds ",
      enumerate(code(setdiff(held[[1]], held[[2]]))),
      " on a boundary, where the chi-squared distribution does not hold.",
      hint = "Use `em_lrt()`."
    )
  }
}

# Groups mean nothing to one component without random effects.
same_units <- function(small, large) {
  model <- small$model
  idle <- model_traits(model)$has_states && model$k == 1 &&
    !has_random_effects(model)
  same <- function(f) {
    identical(unit_index(f(small$frame)), unit_index(f(large$frame)))
  }
  idle || same(identity) || same(repeat_units)
}

# Constraints can narrow a form, and are for the user to judge.
forms_nest <- function(small, large) {
  if (!is.null(unlist(small$inputs[c("fixed", "equal")]))) {
    return(TRUE)
  }
  all(vapply(small$model$terms, function(term) {
    other <- term_of(large$model, term$variables[1])
    !identical(term$variables, other$variables) || all(
      form_freedom(term, small$model$k) <= form_freedom(other, large$model$k)
    )
  }, NA))
}

# Whether the larger fit's covariates can stand for one design of the smaller's.
spans <- function(name, small, large) {
  own <- small$frame$designs[[name]]
  other <- large$frame$designs[[name]] %||%
    if (isTRUE(small$model$designs[[name]]$empty)) own
  if (is.null(other) || nrow(other$x) != nrow(own$x)) {
    return(FALSE)
  }
  wanted <- cbind(own$x, (own$offset %||% 0) - (other$offset %||% 0))
  rows <- stats::complete.cases(wanted, other$x)
  wanted <- wanted[rows, , drop = FALSE]
  left <- qr.resid(qr(other$x[rows, , drop = FALSE]), wanted)
  all(colSums(left^2) <= 1e-12 * colSums(wanted^2))
}
