# Independent rows, each from one of k components.

mixture_model <- function(k, kind = NULL) {
  new_model(
    c(kind, "mixture", "composed"), check_count(k, "k", max = limits$components)
  )
}

#' @export
model_traits.mixture_model <- function(model) {
  with_traits(
    NextMethod(),
    formulas = c(membership = if (has_groups(model)) "first" else "all"),
    takes_outliers = TRUE
  )
}

#' @export
model_learn.mixture_model <- function(model, frame, inputs) {
  if (!isFALSE(inputs$outliers %||% FALSE)) {
    model$outliers <- learn_outliers(model, frame, inputs)
  }
  # With every row's component known, all starts are the same.
  model$labelled <- if (!is.null(frame$known) && !anyNA(frame$known)) {
    !anyDuplicated(state_classes(model))
  }
  model
}

#' @export
model_parameters.mixture_model <- function(model, inputs) {
  mixing <- state_law_block(model, "membership", label = "weight")
  with_term_parameters(model, list(membership = list(mixing)), inputs)
}

#' @export
model_spec.mixture_model <- function(model, frame, threads) {
  x <- at_cases(law_covariates(model, "membership", frame), frame)
  composed_spec(model, frame, threads, list(
    type = "mixture", mixing = state_law_specs(model, "membership", x)[[1]]
  ))
}

#' @export
model_check.mixture_model <- function(model, frame) {
  if (!has_groups(model)) {
    fixed <- is_restricted(model) && all(needed_rows(model) == 0)
    check_distinct_rows(frame, model$k, if (fixed) 1 else model$k)
  } else if (count_cases(frame) < model$k) {
    fail(
      "too_few_rows", "`k` is ", model$k, ", but the data have only ",
      counted(count_cases(frame), "group"), "."
    )
  }
  NextMethod()
}

#' @export
model_simulate.mixture_model <- function(model, theta, frame, count) {
  prob <- state_probabilities(model, theta, frame, "membership")
  simulate_states(model, theta, frame, count, function() {
    u <- stats::runif(length(unit_starts(frame)))
    draw_category(prob, over_units(u, frame))
  })
}
