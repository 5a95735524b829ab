# The types of prediction and of residual that each model offers.

# A list of `predictions` and one of `residuals`, by name, with the default
# first. A residual is a function of the fit that gives a list by response.
model_types <- function(model) UseMethod("model_types")

#' @export
model_types.default <- function(model) list()

# `value(fit, frame)` is the prediction for the rows of a frame.
#   range    its ends, or a function(model, frame) as response_scale(); NULL if
#            it has no interval
#   spread   a function like `value`, for the variance of a hidden quantity
#   designs  if it needs only covariates, the start of their designs' names
#   column   its name in augment(), if it has one
#   rotates  whether it follows the `rotation` of factors
#   parts    a function like `value`, for the law of each new response
#   unit     "same" if all the rows of a group or sequence have one value, or
#            "sum" if theirs add up to that of the whole
prediction <- function(value, range = NULL, spread = NULL, designs = NULL,
                       column = NULL, rotates = FALSE, parts = NULL,
                       unit = NULL) {
  list(
    value = value, range = range, spread = spread, designs = designs,
    column = column, rotates = rotates, parts = parts, unit = unit
  )
}

# Those that a whole group or sequence has, with its class first.
unit_types <- function(types) {
  types <- Filter(function(own) !is.null(own$unit), types)
  types[order(!names(types) %in% c("class", "chain"))]
}

predict_rows <- function(fit, frame, type) {
  model_types(fit$model)$predictions[[type]]$value(fit, frame)
}

#' @export
model_types.composed_model <- function(model) {
  discrete <- all(vapply(model$terms, is_discrete, NA))
  whole <- if (has_groups(model)) "same"
  predictions <- list(
    class = prediction(function(fit, frame) {
      state_numbers(model)[max.col(state_prob(fit, frame), "first")]
    }, unit = whole),
    prob = prediction(state_prob, 0:1, unit = whole),
    log_density = prediction(
      row_logs, c(-Inf, if (discrete) 0 else Inf), unit = "sum"
    ),
    response = prediction(function(fit, frame) {
      simplify_responses(expected_responses(fit, frame))
    }, response_scale, parts = posterior_parts),
    impute = prediction(impute_responses),
    density = prediction(row_densities, c(0, if (discrete) 1 else Inf)),
    cdf = prediction(response_cdf, 0:1),
    components = prediction(function(fit, frame) {
      names <- stats::setNames(nm = model$variables)
      simplify_responses(
        lapply(names, component_means, fit = fit, frame = frame)
      )
    }, component_scale, designs = "response")
  )
  if (has_random_effects(model)) {
    predictions$random <- prediction(
      expected_effects, c(-Inf, Inf), unit = "same"
    )
  }
  if (!is.null(model$parameters$parts$membership)) {
    predictions$membership <- prediction(
      membership_probabilities, 0:1, designs = "membership", unit = "same"
    )
  }
  list(
    predictions = predictions,
    residuals = list(response = response_residuals, pseudo = pseudo_residuals)
  )
}

#' @export
model_types.hmm_model <- function(model) {
  types <- NextMethod()
  chain_prob <- function(fit, frame) class_totals(model, state_prob(fit, frame))
  of_moves <- function(value) prediction(value, 0:1, designs = "transition")
  own <- list(
    viterbi = prediction(function(fit, frame) {
      state_numbers(model)[describe_rows(fit, frame, "viterbi")$viterbi + 1L]
    }, column = ".viterbi"),
    filter = prediction(function(fit, frame) {
      describe_rows(fit, frame, "filter")$filter
    }, 0:1),
    transition = of_moves(transition_probabilities),
    stationary = of_moves(stationary_probabilities)
  )
  if (count_chains(model) > 1) {
    own$chain <- prediction(function(fit, frame) {
      max.col(chain_prob(fit, frame), "first")
    }, unit = "same")
    own$chain_prob <- prediction(chain_prob, 0:1, unit = "same")
  }
  list(
    predictions = c(types$predictions, own), residuals = rev(types$residuals)
  )
}

# A classifier's answer must not rest on the row's own label.
#' @export
model_types.discriminant_model <- function(model) {
  types <- NextMethod()
  types$predictions[c("class", "prob", "subclass")] <- list(
    prediction(function(fit, frame) {
      prob <- unlabelled_probabilities(fit, frame)
      model$classes$labels[max.col(prob, "first")]
    }),
    prediction(unlabelled_probabilities, 0:1),
    prediction(function(fit, frame) {
      state_prob(fit, frame[names(frame) != "known"])
    }, 0:1)
  )
  types
}

#' @export
model_types.factor_model <- function(model) {
  types <- NextMethod()
  scores <- list(
    scores = prediction(
      factor_scores, c(-Inf, Inf), column = ".fs", rotates = TRUE
    )
  )
  own <- types$predictions
  types$predictions <- if (model$k == 1) c(scores, own) else c(own, scores)
  types
}

#' @export
model_types.state_space_model <- function(model) {
  normal <- function(type, shape = identity, ...) {
    prediction(
      function(fit, frame) shape(state_normal(fit, frame, type)$mean),
      c(-Inf, Inf), function(fit, frame) hidden_variance(fit, frame, type), ...
    )
  }
  factors <- !is.null(model$form$factors)
  by_response <- function(x) {
    simplify_responses(lapply(response_list(x), unname))
  }
  list(
    predictions = list(
      states = normal("states", rotates = factors),
      filter = normal("filter", rotates = factors),
      response = normal("response", by_response, parts = noisy_signal),
      one_step = normal("one_step", by_response, parts = function(fit, frame) {
        model_parts(model, fit, frame, model$variables)
      }),
      impute = prediction(impute_signal),
      log_density = prediction(settled_logs, c(-Inf, Inf), unit = "sum")
    ),
    residuals = list(
      pseudo = pseudo_residuals, response = signal_residuals,
      deleted = deleted_residuals
    )
  )
}
