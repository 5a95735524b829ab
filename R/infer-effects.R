# What a fit says of rows of which only the covariates are known.

# A frame with no responses, for the named designs.
covariate_frame <- function(fit, newdata, designs = names(fit$model$designs)) {
  newdata <- as_fitted(fit, as_table(as.list(newdata)))
  designs <- frozen_designs(fit)[designs]
  frame <- list(row = seq_len(nrow(newdata)))
  with_designs(frame, designs, new_covariates(designs, newdata))
}

# Adds the exposures of those responses whose shares depend on them.
with_exposures <- function(frame, model, newdata) {
  for (term in Filter(function(own) !own$family$proportional, model$terms)) {
    frame$extra[[term$variables]] <- term$family$row_data(
      term, rep(NA, frame_size(frame)), NULL, newdata, FALSE
    )
  }
  frame
}

# As from frame_for(), if a type of prediction needs only some covariates and
# `newdata` has no responses; otherwise NULL.
covariates_for <- function(fit, newdata, type) {
  prefix <- covariate_types[type]
  used <- unlist(
    lapply(as_formulas(fit$inputs$x), function(own) all.vars(own[[2]]))
  )
  if (is.na(prefix) || !is.data.frame(newdata) || any(
    c(used, fit$model$variables) %in% names(newdata)
  )) {
    return(NULL)
  }
  if (nrow(newdata) == 0) fail("empty", "`newdata` has no rows.")
  designs <- grep(prefix, names(fit$model$designs), value = TRUE)
  newdata <- check_data(newdata, "newdata")
  frame <- covariate_frame(fit, newdata, designs)
  if (prefix == "response") frame <- with_exposures(frame, fit$model, newdata)
  list(frame = frame, n = nrow(newdata))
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
  if (model_traits(fit$model)$serial) {
    prob <- prob[rep(unit_starts(frame), unit_sizes(frame)), , drop = FALSE]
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

# The predictions that need only covariates, with the designs that each reads.
covariate_types <- c(
  components = "response", membership = "membership",
  transition = "transition", stationary = "transition"
)
