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
    methods = c("batch", "hard", "incremental", "sparse", "online"),
    formulas = c(membership = "all"), takes_outliers = TRUE,
    shares = if (is.null(model$designs$membership)) "membership"
  )
}

#' @export
model_arrange.mixture_model <- function(model, frame, id, fitted) {
  if (!is.null(id)) {
    fail("argument", "`id` is for chains. This model's rows are independent.")
  }
  if (fitted) frame <- drop_rows(frame, blank_rows(frame), "no responses")
  drop_rows(frame, rows_without_covariates(frame), "a missing covariate")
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
    model, list(membership = list(mixing)), inputs$fixed, inputs$equal
  )
}

#' @export
model_spec.mixture_model <- function(model, frame, threads) {
  x <- law_covariates(model, "membership", frame)
  composed_spec(model, frame, threads, list(
    type = "mixture", mixing = state_law_spec(model, "membership", x)
  ))
}

#' @export
model_check.mixture_model <- function(model, frame) {
  check_distinct_rows(frame, model$k)
  NextMethod()
}

#' @export
model_collapse.mixture_model <- function(model, frame) {
  collapse_rows(frame, merge = all(vapply(model$terms, is_discrete, NA)))
}

#' @export
model_sample.mixture_model <- function(model, frame, size, fresh = FALSE) {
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
  draw_category(
    state_probabilities(model, theta, frame, "membership"),
    stats::runif(frame_size(frame))
  )
}
