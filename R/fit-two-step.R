# The second of two steps.

# A run from the classes that the first step alone gives the rows, with its
# theta for the whole model.
run_second_step <- function(model, frame, first, control) {
  second <- second_step(model, first$model, first$theta)
  prob <- state_prob(first, first$frame)
  shares <- carry_rows(prob, first$frame, frame, 1 / ncol(prob))
  spec <- model_spec(second, frame, control$threads)
  result <- run_from(
    spec, theta_from_shares(second, frame, shares, control), control
  )
  if (!is.null(result$best)) {
    result$best$theta <- carry_theta(result$best$theta, second, model)
    whole <- model_spec(model, frame, control$threads)
    result$best$objective <- call_core(
      core_objectives(whole, cbind(result$best$theta))
    )
  }
  result
}

# `added` has the second step's `x`, `membership`, `family`, `data` and
# `control`.
fit_two_step <- function(first, added, call) {
  if (!is.null(added$x) && !is.null(first$inputs[["common"]])) {
    fail(
      "unsupported",
      "`common` would apply to the outcomes too, so the first step cannot ",
      "have it."
    )
  }
  old <- as.list(fitted_columns(first))
  added$data <- as_table(c(added$data, old[!names(old) %in% names(added$data)]))
  added <- own_inputs(added)
  input <- fitted_input(first)
  check_same_grouping(added, input$id)
  formulas <- c(added$x, added$membership, family_formulas(added$family))
  variables <- unlist(lapply(unname(formulas), function(formula) {
    formula <- expand_dot(formula, added$data)
    row_variables(formula, added$data, environment(formula), input$n)
  }), recursive = FALSE)
  apart <- set_apart(two_step_model(first$model), input, variables)
  inputs <- two_step_inputs(first, added, apart$input)
  restrictions <- inputs[c("fixed", "equal", "constraints", "prior")]
  taken <- take_data(c(added, restrictions), apart$model, list(), apart$input)
  if (is_restricted(first$model)) {
    inputs <- in_second_names(inputs, first$model, taken)
  }
  job <- complete_job(taken, inputs)
  result <- run_second_step(job$model, taken$frame, first, inputs$control)
  if (is.null(result$best)) {
    explain_failure(result$starts$outcome, job$model, taken$frame)
  }
  fit <- composed_fit(job, result, call)
  fit$first <- close_fit(first)
  close_fit(warn_unconverged(fit))
}

check_same_grouping <- function(added, id) {
  own <- take_groups(added$x, added$data)$id
  if (!is.null(own) && !is.null(id) && !identical(
    row_ids(list(evaluate_argument(own, "id", added$data))), row_ids(list(id))
  )) {
    fail(
      "formula", "A model has one grouping, and the outcome's is not that of ",
      "the first step."
    )
  }
}

# A fit's own rows as an input, with all that has to be read of them.
fitted_input <- function(fit) {
  model <- fit$model
  blueprint <- model$blueprint
  table <- is.null(as_formulas(fit$inputs$x))
  data <- c(
    if (table) as_columns(fit$inputs$x, "x"), as.list(fitted_columns(fit))
  )
  input <- list(n = input_size(fit$frame))
  sources <- c(blueprint$responses, blueprint$made, lapply(
    model$designs, function(design) {
      list(
        needs = setdiff(design$covariates, design$made),
        env = environment(design$terms)
      )
    }
  ))
  for (reader in sources) {
    for (name in reader$needs) {
      input$variables[[name]] <- data[[name]] %||% get0(name, reader$env)
    }
  }
  for (reader in blueprint$arguments) {
    input[[argument_role(reader$name)]] <- fit$inputs[[reader$name]]
  }
  for (term in model$terms) {
    name <- term$variables[1]
    size <- blueprint$sizes[[name]]
    input$sizes[[name]] <- if (!is.null(size)) {
      data[[size$needs %||% NA_character_]] %||%
        as.vector(family_size(term$family))
    }
  }
  named_responses(blueprint, input, optional = FALSE)
}

# The arguments that the whole model would have had in em_mixture().
two_step_inputs <- function(first, added, input) {
  inputs <- revive_inputs(first$inputs)
  formulas <- as_formulas(inputs$x) %||% list(rlang::new_formula(
    as.call(c(quote(cbind), lapply(names(input$responses), as.name))), 1,
    new.env(parent = baseenv())
  ))
  data <- as.list(added$data)
  own <- names(input$variables) %in% c(
    paste0(names(data), ".first"), names(data),
    if (is.null(as_formulas(inputs$x))) names(input$responses)
  )
  data[names(input$variables)[own]] <- input$variables[own]
  inputs[c("x", "data", "membership", "control")] <- list(
    c(formulas, added$x), as_table(data),
    added$membership %||% inputs$membership, added$control
  )
  inputs[!names(inputs) %in% c("family", "start", "outliers")]
}

# Beside an outcome, the names of a lone response's parameters gain its own.
in_second_names <- function(inputs, first, taken) {
  model <- complete_job(taken, inputs["prior"])$model
  rows <- first_step_rows(model, first, c("raw", "derived"))
  rename_restrictions(inputs, first$parameters, function(names, argument) {
    at <- match(find_parameters(names, first$parameters, argument), rows$first)
    ifelse(is.na(at), names, model$parameters$table$name[rows$own[at]])
  })
}

# The fit whose parameters EM moved: after two steps, the second's alone.
last_step <- function(fit) {
  if (!is_stepwise(fit)) {
    return(fit)
  }
  first <- open_fit(fit$first)
  model <- second_step(fit$model, first$model, first$theta)
  class(model) <- setdiff(class(model), "two_step_model")
  fit$first <- NULL
  set_estimate(fit, model, carry_theta(fit$theta, fit$model, model))
}
