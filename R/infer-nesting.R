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
  frames <- common_frames(fits)
  df <- vapply(fits, function(fit) attr(fit_log_lik(fit), "df") + 0, 0)
  if (df[1] >= df[2]) {
    fail("argument", "`small` must have fewer free parameters than `large`.")
  }
  invisible(frames)
}

# The two fits' frames, with the same rows. Frequencies and the rows that they
# stand for are the same data.
common_frames <- function(fits) {
  for (view in c(counted_rows, repeat_units)) {
    frames <- lapply(fits, function(fit) view(fit$frame))
    data <- lapply(frames, function(frame) {
      own <- list(frame$y[sort(names(frame$y))], frame$extra)
      take_columns(c(own, list(frame_weights(frame))), given_rows(frame))
    })
    if (identical(data[[1]], data[[2]])) {
      return(frames)
    }
  }
  fail(
    "argument", "The two must be fits to the same responses, in the same rows.",
    hint = if (!is.null(fits[[2]]$model$blueprint$lags)) {
      "To test a lag, hold its coefficients at zero with `fixed`."
    }
  )
}

# A diffuse start conditions on a value for each state, so likelihoods with
# different ones are densities of different things.
check_same_start <- function(fits, report) {
  starts <- lapply(fits, function(fit) model_traits(fit$model)$diffuse)
  if (length(unique(starts)) > 1) {
    report(
      "comparison", "These fits have different diffuse states, so their ",
      "likelihoods are conditional on different things about the first values.",
      hint = paste(
        "Compare their forecasts, or two fits of the larger type, in one of",
        "which `fixed` holds a standard deviation at zero."
      )
    )
  }
}

check_chi_squared <- function(fits) {
  small <- fits[[1]]
  large <- fits[[2]]
  if (!identical(hidden_sizes(small, large), hidden_sizes(large, large))) {
    fail(
      "unsupported", "The chi-squared test does not hold for the number of ",
      "components, classes or factors.",
      hint = "Use `em_lrt()`, `BIC()` or `log_evidence()`."
    )
  }
  frames <- check_nested(fits, "anova")
  if (!is.null(c(small$model$prior, large$model$prior))) {
    fail("unsupported", "The chi-squared test needs fits without a prior.")
  }
  embedded <- embed_fit(small, large, frames)
  if (is.null(embedded)) {
    fail(
      "argument", "These fits are not nested: no parameters of the larger ",
      "give the smaller's densities.",
      hint = paste(
        "Check their covariates, groups, labels, families, forms and",
        "constraints, or compare them by `BIC()`."
      )
    )
  }
  if (fit_log_lik(small) > fit_log_lik(large) + 1e-4) {
    fail(
      "not_at_mode", "The larger fit has the lower likelihood, so it has ",
      "missed its optimum.", hint = "Refit it with more starts."
    )
  }
  held <- setdiff(fixed_at_ends(small), fixed_at_ends(large))
  if (length(flat_names(small)) > 0) {
    caution(
      "flat", "The smaller fit does not determine ",
      enumerate(code(flat_names(small)), 4), ", so the chi-squared ",
      "distribution does not hold.", hint = "Use `em_lrt()`."
    )
  } else if (length(held) > 0) {
    caution(
      "boundary", "The smaller fit holds ", enumerate(code(held)),
      " on a boundary, where the chi-squared distribution does not hold.",
      hint = "Use `em_lrt()`."
    )
  } else if (embedded$on_boundary) {
    tell(
      "boundary", "The smaller model lies on a boundary of the larger. For a ",
      "variance of zero the p-value is too large, and where coefficients lose ",
      "their meaning it can be too small. `em_lrt()` allows for both."
    )
  }
}

# A fit with fewer of these than a `large` one leaves some of its parameters
# without a meaning.
hidden_sizes <- function(fit, large) {
  model <- fit$model
  factors <- if (!is.null(large$inputs$factors)) fit$inputs$factors %||% 0
  as.double(c(state_count(model), model$k, count_classes(model), factors))
}

# The parameters that the data leave open, where that can be judged.
flat_names <- function(fit) {
  if (fit$converged && !is_wide(fit)) {
    names_with_status(fit, laplace_of(fit)$status, "flat")
  }
}

# The larger model must be able to take whatever the smaller draws.
check_supports <- function(fits) {
  widths <- c(proportion = 1, positive = 2, non_negative = 3, real = 4)
  for (name in fits[[1]]$model$variables) {
    own <- widths[vapply(fits, function(fit) {
      term_of(fit$model, name)$family$support
    }, "")]
    if (isTRUE(own[1] > own[2])) {
      fail(
        "argument", "The smaller model gives values of ", code(name),
        " that the larger's family cannot take, so they are not nested."
      )
    }
  }
}
