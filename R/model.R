# A model is a structure times terms, with a parameter table and a prior.
#
# A structure is a list of what differs between mixtures and chains:
#   unit         what its hidden values are called
#   title        function(model)
#   prepare      function(inputs): with `x` as one table of rows
#   formulas     function(inputs): its own, by name
#   arrange      function(frame, inputs, model): drops and orders rows
#   arrange_new  function(frame, fit, newdata, id): the same for new data
#   design_rows  function(name, frame): the rows whose covariates are read
#   settle       function(model, frame, inputs): adds its own facts to the model
#   check        function(model, frame): stops if it cannot be fitted
#   methods      the variants of EM that it can take
#   predictions  the types that predict() offers
#   repeat_rows  function(frame, weights, n): the rows to simulate
#   views        function(views, frame): adds to the views for starts
#   tables       function(model, frame): the tables of its own parts
#   spec         function(model, frame): its own fields and parts for the core
#   plots     function(fit): its own plots, by type
#   collapsed        function(model, frame): fewer rows that can stand for them all
#   orient       function(fit): settles what symmetries leave open, but labels
#   free_energy  function(fit, q, theta): its expected part and entropy
#   sample       function(frame, size): rows on which to try the starts
#   draw_states  function(model, natural, frame)
#
# A model that is not composed has only `title`, `spec`, `plots` and
# `free_energy`. Any can add to printed output, by `notes` and `tables_shown`,
# and replace the check for rival `optima`: all functions of the fit.
structure_of <- function(model) {
  get(paste0("structure_", model$structure))()
}

# Adds the parameter table.
build_model <- function(model, frame, inputs) {
  k <- model$k
  model <- structure_of(model)$settle(model, frame, inputs)
  tables <- structure_of(model)$tables(model, frame)
  for (t in seq_along(model$terms)) {
    term <- model$terms[[t]]
    rows <- term_family(term)$parameters(term, k, frame)
    if (!is.null(term$design)) rows <- regression_rows(rows, term, model)
    tables <- c(tables, list(for_components(rows, k)))
    model$terms[[t]]$part <- length(tables)
  }
  table <- assemble_table(tables, length(model$variables) > 1)
  if (!is.null(inputs$prior)) {
    model$prior <- check_made_by(inputs$prior, "prior", "em_prior")
    table <- apply_prior(table, model$prior, k)
  }
  fixed <- inputs$fixed[
    !squeeze(rlang::names2(inputs$fixed)) %in% blocked_names(model)
  ]
  model$table <- constrain(table, fixed, inputs$equal)
  model$blocks <- natural_blocks(model)
  model
}

# The structural zeros that have no row in the table.
blocked_names <- function(model) {
  at <- which(model$blocked %||% matrix(FALSE), arr.ind = TRUE)
  sprintf("transition[%d,%d]", at[, 1], at[, 2])
}

# The blocks of src/parameters/natural.cpp.
natural_blocks <- function(model) {
  table <- raw_rows(model$table)
  of_terms <- lapply(model$terms, function(term) {
    own <- table$part == term$part
    if (!is.null(term$design)) {
      linear_block(
        model$designs[[term$design]], which(own & table$block == "coef")
      )
    } else if (is_correlated(term)) {
      rows <- which(own & table$scale == "correlation")
      list(
        kind = "correlation", size = length(term$variables),
        first = core_index(rows[!duplicated(table$component[rows])])
      )
    }
  })
  of_choices <- lapply(
    intersect(names(model$designs), table$block),
    function(name) {
      linear_block(model$designs[[name]], which(table$block == name))
    }
  )
  chain <- if ("dwell" %in% model$table$block) {
    list(
      kind = "chain", size = model$k,
      first = match("transition", table$block) - 1L
    )
  }
  Filter(
    Negate(is.null), c(of_terms, of_choices, list(chain), affine_blocks(table))
  )
}

affine_blocks <- function(table) {
  if (all(table$origin == 0 & table$span == 1)) {
    return(list())
  }
  list(
    list(
      kind = "affine", size = length(table$span), first = 0L,
      origin = as.double(table$origin), span = as.double(table$span)
    )
  )
}

# Users' functions can run only on R's own thread.
runs_in_r <- function(model) {
  any(vapply(model$terms, function(term) isTRUE(term_family(term)$in_r), NA))
}

check_model <- function(model, frame) {
  structure_of(model)$check(model, frame)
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
    if (!is.null(term$design)) spec <- regression_core(spec, term, frame, model)
    spec$y <- spec$y %||% unname(frame$y[term$variables])
    c(spec, list(role = "row", first = first_of_part(model, term$part)))
  })
  known <- if (!is.null(frame$known)) {
    list(
      list(
        core = "known", role = "row", first = 0L,
        known = core_index(frame$known)
      )
    )
  }
  own$parts <- c(own$parts, parts, known)
  c(own, list(
    structure = model$structure, k = model$k, rows = frame_size(frame),
    weights = frame$weights, threads = if (runs_in_r(model)) 1L else threads,
    metric_cap = model$metric_cap,
    parameters = parameter_spec(model), prior = prior_spec(model)
  ))
}

data_spec <- function(model, frame, job, threads) {
  spec <- model_spec(model, frame, threads)
  if (is.null(job)) spec else remote_spec(spec, job, model)
}

discrete_supports <- c("count", "category")

is_discrete <- function(term) term_family(term)$support %in% discrete_supports

# Failures of the core itself, such as running out of memory.
call_core <- function(expr) {
  withCallingHandlers(expr, "C++Error" = function(e) {
    if (inherits(e, "std::bad_alloc")) {
      fail("memory", "There is not enough memory for this model.")
    }
    fail("core", "The model cannot be evaluated: ", conditionMessage(e), ".")
  })
}
