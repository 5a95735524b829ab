# What a verb needs of a fit, and the refusal if it lacks that.

# For the verbs that need a model with rows of responses.
open_response_fit <- function(fit, verb) {
  fit <- open_fit(fit)
  if (is.null(fit$model$terms)) refuse_verb(verb)
  fit
}

# For those that also need it to have components or states.
open_composed_fit <- function(fit, verb) {
  fit <- open_fit(fit)
  if (!model_traits(fit$model)$has_states) refuse_verb(verb)
  fit
}

refuse_verb <- function(verb) {
  fail(
    "unsupported", code(paste0(verb, "()")), " does not apply to this model."
  )
}

open_series <- function(fit) {
  fit <- open_fit(fit)
  if (!model_traits(fit$model)$serial) {
    refuse_argument(
      "fit", "the result of `em_hmm()` or `em_state_space()`", fit
    )
  }
  fit
}

# For what needs all the rows in memory.
check_local <- function(fit, what) {
  check_holds_rows(fit$frame, what)
  fit
}

# For what needs the estimate to be the mode of a true likelihood or posterior.
check_likelihood <- function(fit, what) {
  if (is_survey(fit$frame)) {
    fail(
      "unsupported", what,
      " needs a likelihood, and a fit with `sampling_weights` has none.",
      hint = "Use `confint()`, whose errors allow for the weights."
    )
  }
  check_one_step(fit, what)
}

check_one_step <- function(fit, what) {
  if (is_stepwise(fit)) {
    fail(
      "unsupported", what,
      " does not apply to a fit that was made in two steps.",
      hint = paste(
        "Apply it to the first step and call `em_two_step()` again, or fit the",
        "whole model at once."
      )
    )
  }
  fit
}

check_theta <- function(theta, fit, argument = "theta") {
  if (is.null(theta)) {
    return(fit$theta)
  }
  size <- length(fit$theta)
  if (!is.numeric(theta) || length(theta) != size || !all(is.finite(theta))) {
    refuse_argument(
      argument, paste(size, "finite numbers on the working scale"), theta
    )
  }
  if (!is.null(names(theta))) {
    theta <- by_names(
      theta, working_names(fit$model$parameters), code(argument)
    )
  }
  as.double(theta)
}

check_scale <- function(scale) {
  check_choice(scale, "scale", c("natural", "working"))
}

is_stepwise <- function(fit) !is.null(fit[["first"]])
