# Independent rows, each from one of k components.

mixture_model <- function(k, kind = NULL) {
  new_model(
    c(kind, "mixture", "composed"), check_count(k, "k", max = limits$components)
  )
}

#' @export
model_traits.mixture_model <- function(model) {
  traits <- NextMethod()
  with_traits(
    traits,
    methods = c("batch", "hard", "incremental", "sparse", "online"),
    formulas = c(membership = if (has_groups(model)) "first" else "all"),
    predictions = c(traits$predictions, "membership"), takes_outliers = TRUE,
    shares = if (is.null(model$designs$membership)) "membership"
  )
}

#' @export
model_arrange.mixture_model <- function(model, frame, id, fitted) {
  if (has_groups(model)) {
    frame <- check_unit_weights(group_units(frame, id %||% frame$row))
  } else if (!is.null(id)) {
    fail(
      "argument",
      "`id` is for groups and chains. This model's rows are independent."
    )
  }
  if (fitted) frame <- drop_rows(frame, blank_rows(frame), "no responses")
  frame <- drop_rows(
    frame, rows_without_covariates(frame), "a missing covariate"
  )
  for (name in model$of_groups) {
    check_group_response(frame, name)
    seen <- !is.na(frame$y[[name]])
    frame <- set_aside(frame, name, duplicated(ifelse(seen, frame$unit, 0)))
  }
  if (has_groups(model)) settle_groups(frame) else frame
}

check_group_response <- function(frame, name) {
  y <- whole_responses(frame)[[name]]
  check_within_units(
    subset_frame(frame[c("row", "unit")], !is.na(y)), y[!is.na(y)], code(name),
    "groups", "it was fitted as one value for each group"
  )
}

# A label in any row of a group holds for all of it.
settle_groups <- function(frame) {
  frame$unit <- cumsum(opens_unit(frame))
  if (!is.null(frame$designs$membership)) {
    check_within_units(
      frame, frame$designs$membership$x, "A covariate of `membership`",
      "covariate"
    )
  }
  if (!is.null(frame$known)) {
    given <- !is.na(frame$known)
    check_within_units(
      subset_frame(frame, given), frame$known[given], "`known`", "known"
    )
    frame$known <- frame$known[given][match(frame$unit, frame$unit[given])]
  }
  frame
}

#' @export
model_prepare.mixture_model <- function(model, inputs) {
  spread_unit_weights(inputs)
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
  with_term_parameters(
    model, list(membership = list(mixing)), inputs
  )
}

#' @export
model_spec.mixture_model <- function(model, frame, threads) {
  x <- at_cases(
    law_covariates(model, "membership", frame), case_rows(model, frame)
  )
  composed_spec(model, frame, threads, list(
    type = "mixture", mixing = state_law_specs(model, "membership", x)[[1]]
  ))
}

#' @export
model_check.mixture_model <- function(model, frame) {
  if (!has_groups(model)) {
    check_distinct_rows(frame, model$k)
  } else if (count_cases(model, frame) < model$k) {
    fail(
      "too_few_rows", "`k` is ", model$k, ", but the data have only ",
      counted(count_cases(model, frame), "group"), "."
    )
  }
  NextMethod()
}

#' @export
model_collapse.mixture_model <- function(model, frame) {
  collapse_rows(
    frame,
    merge = !has_groups(model) && all(vapply(model$terms, is_discrete, NA))
  )
}

#' @export
model_sample.mixture_model <- function(model, frame, size, fresh = FALSE) {
  if (has_groups(model)) {
    return(sample_groups(frame, size, if (!fresh) 100 * model$k))
  }
  n <- frame_size(frame)
  if (fresh) {
    return(subset_frame(frame, sample.int(n, size, TRUE, frame$weights)))
  }
  # Rows of known component are among them, since those settle the numbering.
  known <- which(!is.na(frame$known))
  known <- known[sample.int(length(known), min(length(known), size %/% 8))]
  drawn <- sample.int(n, size, useHash = size < n / 2)
  subset_frame(frame, sort(union(known, drawn)))
}

#' @export
model_draw.mixture_model <- function(model, theta, frame) {
  prob <- state_probabilities(model, theta, frame, "membership")
  u <- stats::runif(length(unit_starts(frame)))
  draw_category(prob, rep(u, unit_sizes(frame)))
}
