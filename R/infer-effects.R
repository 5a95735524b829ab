# What a fit says of rows of which only the covariates are known.

# The frame for the designs whose names have some `prefix`, if `newdata` has no
# responses; otherwise NULL. Its rows are `grouped` if asked, or in sequences.
covariates_for <- function(fit, newdata, prefix, given, grouped = FALSE) {
  model <- fit$model
  responses <- c(response_variables(model$blueprint), model$variables)
  in_order <- !is.null(model$blueprint$lags) || prefix == "membership"
  if (is.data.frame(newdata) && !any(responses %in% names(newdata))) {
    covariate_frame(
      fit, newdata, grep(prefix, names(model$designs), value = TRUE), given,
      if (is_serial(fit$frame)) {
        c("id", if (in_order) "time")
      } else if (grouped) {
        "id"
      }
    )
  }
}

# The term of the named response, or else of the first with covariates.
regression_of <- function(model, response = NULL) {
  terms <- Filter(function(term) !is.null(term$design), model$terms)
  if (is.null(response)) {
    return(if (length(terms) > 0) terms[[1]])
  }
  term_of(
    model,
    check_choice(response, "response", unlist(lapply(terms, `[[`, "variables")))
  )
}

# A column for each component, or for each of its levels. A response with an
# exposure is given as a share of it.
component_means <- function(fit, frame, variable) {
  natural <- natural_values(fit)
  means <- lapply(seq_len(state_count(fit$model)), function(component) {
    response <- response_in(fit$model, natural, frame, variable, component)
    real_mean(
      mean_share(response, function(own) response_mean(own, frame_size(frame)))
    )
  })
  levels <- colnames(means[[1]])
  names <- rep(state_names(fit$model), each = max(1, length(levels)))
  `colnames<-`(do.call(cbind, means), paste0(
    names, if (!is.null(levels)) ".", levels
  ))
}

membership_probabilities <- function(fit, frame) {
  if (!"membership" %in% names(fit$model$parameters$parts)) {
    fail("unsupported", "This model has no probabilities of membership.")
  }
  prob <- state_probabilities(fit$model, fit$theta, frame, "membership")
  prob <- for_each_row(prob, frame_size(frame))
  if (is_serial(frame)) {
    values <- frame$designs$membership
    if (!is.null(values)) prob[lacks_covariate(values), ] <- NA
    prob <- over_units(prob[unit_starts(frame), , drop = FALSE], frame)
  } else {
    prob[rows_without_covariates(frame), ] <- NA
  }
  `colnames<-`(prob, membership_names(fit$model))
}

check_has_covariates <- function(fit, package) {
  if (is.null(fit$model$designs)) {
    fail("unsupported", package, " needs a fit with covariates.")
  }
  if (!model_traits(fit$model)$has_states) {
    fail(
      "unsupported", package, " needs components or discrete states.",
      hint = "For functions of the coefficients, use `em_derive()`."
    )
  }
  check_local(fit, package)
}
