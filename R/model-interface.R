# A model is a list with a class for its kind. Its definition is plain data,
# which a saved fit keeps:
#   structure, k   its kind, and the number of its components or states
#   prior          from em_prior(), or NULL
# One that reads rows also has
#   blueprint      how it reads them: see model-blueprint.R
#   terms, designs, variables   what turns them into numbers
#   named          whether the responses had names of their own
#   listed         whether the right side of its formula lists them
#   n_units        the weighted number of independent units
# complete_model() adds its `parameters`, and brings its families to life.
#
# A model needs three methods: the two below, and model_describe(). Those give
# it its estimates, errors, intervals and verdict. One that reads rows through
# fit_composed() also takes the steps in model-steps.R, which it inherits if it
# is a composed model. Each other generic serves one verb.

new_model <- function(kinds, k = 1L, ...) {
  structure(
    list(structure = kinds[1], k = k, ...), class = paste0(kinds, "_model")
  )
}

# The model with its `parameters`, under the constraints in `inputs`.
model_parameters <- function(model, inputs) UseMethod("model_parameters")

# All that the core needs to evaluate the model on a frame.
model_spec <- function(model, frame, threads) UseMethod("model_spec")

# Facts that need no data.
model_traits <- function(model) UseMethod("model_traits")

#' @export
model_traits.default <- function(model) {
  list(
    # Its own formulas, each with the rows of a unit that it reads: "all", the
    # "first", each "departure", which is every row but the last, or each
    # "arrival", which is every row but the first.
    formulas = character(),
    # Whether its rows are in the order of time; the earlier rows whose states
    # bear on a row's responses; and how many first values of each sequence only
    # settle a diffuse start, and whether the prior covers that start.
    serial = FALSE, memory = 0, diffuse = 0, start_prior = FALSE,
    # Whether its hidden values are among k states, and whether one more can be
    # added for outliers.
    has_states = FALSE, takes_outliers = FALSE,
    # Whether a high fraction of missing information is a fault.
    judges_information = TRUE,
    # Whether its objective is only simulated, and whether it calls functions of
    # the user's, which may need more than a saved fit holds.
    stochastic = FALSE, calls_user = FALSE
  )
}

with_traits <- function(traits, ...) {
  given <- list(...)
  traits[names(given)] <- given
  traits
}

# Families are made from their recipes only if they are not alive already.
complete_model <- function(model, inputs) {
  for (t in seq_along(model$terms)) {
    family <- model$terms[[t]]$family
    if (!is.object(family)) model$terms[[t]]$family <- from_recipe(family)
  }
  model$prior <- if (!is.null(inputs$prior)) {
    check_made_by(inputs$prior, "prior", "em_prior")
  }
  model_parameters(model, inputs)
}

# The model without what complete_model() can add again.
model_definition <- function(model) {
  model$parameters <- NULL
  model$terms <- if (!is.null(model$terms)) {
    lapply(model$terms, function(term) {
      term$family <- family_recipe(term$family)
      term[names(term) != "rows"]
    })
  }
  model
}
