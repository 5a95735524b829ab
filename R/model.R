# A model is a structure times terms, with a parameter table and a prior.
#
# A structure is a list of what differs between mixtures and chains:
#   unit         what its hidden values are called
#   title        function(model)
#   arrange      function(frame, inputs, model): drops and orders rows
#   arrange_new  function(frame, fit, newdata, ...): the same for new data
#   tables       function(model, frame): the tables of its own parts
#   spec         function(model, frame): its own fields and parts for the core
#   painters     function(fit): its own plots, by type
#   mergeable    whether equal rows can become counts
#   sample       function(frame, size): rows on which to try the starts
#   draw_states  function(model, natural, frame)
structure_of <- function(model) {
  get(paste0("structure_", model$structure))()
}

# Adds the parameter table.
build_model <- function(model, frame, inputs) {
  k <- model$k
  tables <- structure_of(model)$tables(model, frame)
  for (t in seq_along(model$terms)) {
    term <- model$terms[[t]]
    rows <- term_family(term)$parameters(term, k, frame)
    tables <- c(tables, list(for_components(rows, k)))
    model$terms[[t]]$part <- length(tables)
  }
  table <- assemble_table(tables, length(model$variables) > 1)
  if (!is.null(inputs$prior)) {
    model$prior <- check_made_by(inputs$prior, "prior", "em_prior")
    table <- apply_prior(table, model$prior, k)
  }
  model$table <- constrain(table, inputs$fixed, inputs$equal)
  model$blocks <- natural_blocks(model)
  model
}

# The blocks of src/parameters/natural.cpp.
natural_blocks <- function(model) {
  table <- model$table
  lapply(Filter(is_correlated, model$terms), function(term) {
    rows <- which(table$part == term$part & table$scale == "correlation")
    list(
      kind = "correlation", size = length(term$variables),
      first = core_index(rows[!duplicated(table$component[rows])])
    )
  })
}

check_model <- function(model, frame) {
  check_distinct_rows(frame, model$k)
  for (term in model$terms) {
    term_family(term)$check(term, model$k, frame, model)
  }
}

first_of_part <- function(model, part) match(part, model$table$part) - 1L

# All that the core needs to evaluate a model on a frame.
model_spec <- function(model, frame, threads) {
  own <- structure_of(model)$spec(model, frame)
  parts <- lapply(model$terms, function(term) {
    spec <- term_family(term)$core(term, frame, model)
    spec$y <- spec$y %||% unname(frame$y[term$variables])
    c(spec, list(role = "row", first = first_of_part(model, term$part)))
  })
  own$parts <- c(own$parts, parts)
  c(own, list(
    structure = model$structure, k = model$k, rows = frame_size(frame),
    weights = frame$weights, threads = threads,
    parameters = parameter_spec(model), prior = prior_spec(model)
  ))
}

is_discrete <- function(term) {
  term_family(term)$support %in% c("count", "category")
}

# Failures of the core itself, such as running out of memory.
call_core <- function(expr) {
  withCallingHandlers(expr, "C++Error" = function(e) {
    if (inherits(e, "std::bad_alloc")) {
      fail("memory", "There is not enough memory for this model.")
    }
    fail("core", "The model cannot be evaluated: ", conditionMessage(e), ".")
  })
}
