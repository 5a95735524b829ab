# A mixture with covariates or outcomes, whose other parameters are those of a
# `first` fit without them.

# It starts with all that the `first` step's model has learnt, so that those
# parameters mean the same on every scale.
two_step_model <- function(first) {
  model <- mixture_model(first$k, "two_step")
  kept <- setdiff(names(first), c(names(model), "parameters", "labelled"))
  model[kept] <- first[kept]
  model
}

#' @export
model_learn.two_step_model <- function(model, frame, inputs) model

# The model and input of a first step, with other names for those of its
# variables that the second step's differ from.
set_apart <- function(model, input, variables) {
  shared <- intersect(names(input$variables), names(variables))
  same <- vapply(shared, function(name) {
    same_cells(input$variables[[name]], variables[[name]])
  }, NA)
  input$variables[shared[same]] <- variables[shared[same]]
  clash <- shared[!same]
  if (length(clash) == 0) {
    return(list(model = model, input = input))
  }
  names <- stats::setNames(paste0(clash, ".first"), clash)
  tell(
    "two_step", "`data` has other values of ", enumerate(code(clash)),
    " than the first step had. That step keeps its own, which new data must ",
    "give as ", enumerate(code(names)), "."
  )
  blueprint <- model$blueprint
  for (part in intersect(c("responses", "made", "sizes"), names(blueprint))) {
    blueprint[[part]] <- lapply(blueprint[[part]], rename_reader, names)
  }
  blueprint$variables <- renamed(blueprint$variables, names)
  if (length(blueprint$units) > 0) {
    names(blueprint$units) <- renamed(names(blueprint$units), names)
  }
  model$blueprint <- blueprint
  for (own in names(model$designs)) {
    model$designs[[own]] <- rename_design(model$designs[[own]], names)
  }
  names(input$variables) <- renamed(names(input$variables), names)
  list(model = model, input = input)
}

#' @export
model_traits.two_step_model <- function(model) {
  with_traits(NextMethod(), takes_outliers = FALSE, judges_information = FALSE)
}

# The raw rows of a `model` that come from the `first`, and those rows there.
first_step_rows <- function(model, first, roles = "raw") {
  parts <- paste0("term", seq_along(first$terms))
  if (is.null(model$designs$membership) == is.null(first$designs$membership)) {
    parts <- c("membership", parts)
  }
  lapply(list(own = model, first = first), function(one) {
    rows <- unlist(one$parameters$parts[parts], use.names = FALSE)
    rows[one$parameters$table$role[rows] %in% roles]
  })
}

# The model of the second step alone.
second_step <- function(model, first, theta) {
  rows <- first_step_rows(model, first)
  at <- natural_at(first$parameters, theta)
  model$parameters <- hold_rows(
    model$parameters, rows$own, at$raw[rows$first], at$value[rows$first],
    model$prior
  )
  model
}

# From one model's theta to another's, where they have the same raw parameters.
carry_theta <- function(theta, from, to) {
  raw_to_theta(to$parameters, natural_at(from$parameters, theta)$raw)
}
