# A mixture with covariates or outcomes, whose other parameters are those of a
# `first` fit without them.

# `first` is the first fit's complete model.
two_step_model <- function(first) {
  model <- mixture_model(first$k, "two_step")
  model$first <- model_definition(first)
  model
}

#' @export
model_traits.two_step_model <- function(model) {
  with_traits(
    NextMethod(),
    stepwise = TRUE, takes_outliers = FALSE, judges_information = FALSE
  )
}

# What the first step learnt of its responses stays, so that their parameters
# mean the same on every scale.
#' @export
model_learn.two_step_model <- function(model, frame, inputs) {
  first <- model$first
  model$first <- NULL
  model$terms[seq_along(first$terms)] <- first$terms
  model$designs[names(first$designs)] <- first$designs
  model$outliers <- first$outliers
  model
}

# The raw rows of a `model` that come from the `first`, and those rows there.
first_step_rows <- function(model, first) {
  parts <- paste0("term", seq_along(first$terms))
  if (identical(model$designs$membership, first$designs$membership)) {
    parts <- c("membership", parts)
  }
  lapply(list(own = model, first = first), function(one) {
    rows <- unlist(one$parameters$parts[parts], use.names = FALSE)
    rows[one$parameters$table$role[rows] == "raw"]
  })
}

# The model of the second step alone.
second_step <- function(model, first, theta) {
  rows <- first_step_rows(model, first)
  raw <- natural_at(first$parameters, theta)$raw[rows$first]
  model$parameters <- hold_rows(model$parameters, rows$own, raw, model$prior)
  model
}

# From one model's theta to another's, where they have the same raw parameters.
carry_theta <- function(theta, from, to) {
  raw_to_theta(to$parameters, natural_at(from$parameters, theta)$raw)
}
