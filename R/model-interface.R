# A model is a list with a class for its kind. Its definition is plain data,
# which a saved fit keeps:
#   structure, k   its kind, and the number of its components or states
#   prior          from em_prior(), or NULL
# A composed model, which is a structure times families, also has
#   blueprint      how it reads rows: see model-blueprint.R
#   terms, designs, variables   what it learnt from the formulas and the data
#   named          whether the responses had names of their own
#   n_units        the weighted number of independent units
# complete_model() adds its `parameters`, and brings its families to life.
#
# Code that serves every model asks it only through the generics below, those in
# infer-interface.R, and model_plots().

new_model <- function(kinds, k = 1L, ...) {
  structure(
    list(structure = kinds[1], k = k, ...),
    class = paste0(kinds, "_model")
  )
}

# Facts that need no data.
model_traits <- function(model) UseMethod("model_traits")

#' @export
model_traits.default <- function(model) {
  list(
    # What its hidden values are called, and the variants of EM that it takes.
    state = "component", methods = "batch",
    # Its own formulas, each with the rows of a unit that it reads: "all", the
    # "first", each "departure", which is every row but the last, or each
    # "arrival", which is every row but the first.
    formulas = character(),
    # Whether its rows are in the order of time.
    serial = FALSE,
    # The earlier rows whose states bear on a row's responses.
    memory = 0,
    # How many first values of each sequence only settle a diffuse start.
    diffuse = 0,
    # Whether its hidden values are among k states.
    has_states = FALSE,
    # The types that predict() and residuals() offer, with the default first,
    # and the types that augment() adds, by the names of their columns.
    predictions = NULL, residuals = c("response", "pseudo"), augments = NULL,
    # How the bootstrap resamples by default.
    resample = "cases",
    # The scales that em_information() offers, with the default first, and
    # whether a high fraction of missing information is a fault.
    information = "working", judges_information = TRUE,
    # Whether its objective is only simulated, and whether it calls functions of
    # the user's, which may need more than a saved fit holds.
    stochastic = FALSE, calls_user = FALSE,
    # Whether some parameters were estimated first, and then held.
    stepwise = FALSE,
    # Whether it can be given a component for outliers.
    takes_outliers = FALSE,
    # Whether the right-hand side of its formula is a list of the responses.
    lists_responses = FALSE,
    # The part whose natural values are the components' shares of the data.
    shares = NULL
  )
}

with_traits <- function(traits, ...) {
  given <- list(...)
  traits[names(given)] <- given
  traits
}

# The model, with what else it must learn from some rows before it is fitted.
model_learn <- function(model, frame, inputs) UseMethod("model_learn")

#' @export
model_learn.default <- function(model, frame, inputs) model

# The model with its `parameters`, under the constraints in `inputs`.
model_parameters <- function(model, inputs) UseMethod("model_parameters")

# All that the core needs to evaluate the model on a frame.
model_spec <- function(model, frame, threads) UseMethod("model_spec")

# The spec of the same rows, with the frame's weights.
model_reweigh <- function(model, spec, frame) UseMethod("model_reweigh")

# Stops if the model cannot be fitted to a frame.
model_check <- function(model, frame) UseMethod("model_check")

# Fewer rows that can stand for a frame's, as from collapse_rows(); or NULL.
model_collapse <- function(model, frame) UseMethod("model_collapse")

#' @export
model_collapse.default <- function(model, frame) {
  collapse_rows(frame, merge = FALSE)
}

fitted_rows <- function(model, frame) {
  collapsed_frame(frame, model_collapse(model, frame))
}

# A hidden state for each row of a frame.
model_draw <- function(model, theta, frame) UseMethod("model_draw")

# The model with states that hold all that its responses depend on.
model_markov <- function(model) UseMethod("model_markov")

#' @export
model_markov.default <- function(model) model

# A list of `count` draws of new responses `y` for a frame's rows, each with the
# `states` behind them.
model_simulate <- function(model, theta, frame, count) {
  UseMethod("model_simulate")
}

# The search for its best optimum, as from run_search(). With a `job`, the frame
# is only a sample of the rows in `spec`.
model_search <- function(model, frame, control, spec, job = NULL) {
  UseMethod("model_search")
}

# A function(frame, starts, points, neighbours) that gives a job for run_jobs():
# a brief search on rows that are like this frame's. Each neighbour is a `model`
# with its `theta`, and the number of `moves` from it to start from.
model_searcher <- function(model, frame, threads) UseMethod("model_searcher")

# Natural values to complete those that are `given` as a start.
model_start <- function(model, frame, control, given) UseMethod("model_start")

# Each row's `log_density`, and what else of core_rows() is `wanted`.
model_rows <- function(model, frame, spec, theta, wanted) {
  UseMethod("model_rows")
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

# Plain values that an open fit shows among its own elements, where other
# packages look for them.
model_fields <- function(model, fit) UseMethod("model_fields")

#' @export
model_fields.default <- function(model, fit) list()

continuous_variables <- function(model) {
  unlist(lapply(Filter(Negate(is_discrete), model$terms), `[[`, "variables"))
}

categorical_variables <- function(model) {
  unlist(lapply(model$terms, function(term) names(term$levels)))
}
