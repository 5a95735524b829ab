# What all the models share that are a structure times a product of families.

#' @export
model_traits.composed_model <- function(model) {
  in_r <- FALSE
  for (term in model$terms) in_r <- in_r || isTRUE(term$family$in_r)
  with_traits(NextMethod(), calls_user = in_r, has_states = TRUE)
}

# Adds the parameters of the terms to `parts`, which has the structure's own.
with_term_parameters <- function(model, parts, inputs) {
  k <- model$k
  own <- lapply(model$terms, function(term) {
    for_components(term_blocks(term, model), k, model$leads)
  })
  names(own) <- paste0("term", seq_along(own))
  model$parameters <- make_parameters(
    c(parts, own), model$prior, k, inputs, length(model$variables) > 1,
    list(names = state_names(model), classes = state_classes(model))
  )
  model$terms <- Map(
    function(term, rows) replace(term, "rows", list(rows)),
    model$terms, unname(model$parameters$parts[names(own)])
  )
  model
}

#' @export
model_check.composed_model <- function(model, frame) {
  for (term in model$terms) term$family$check(term, frame, model)
}

term_spec <- function(term, frame, model) {
  spec <- family_spec(term, frame, model)
  if (!term$family$in_r) {
    spec[["y"]] <- spec[["y"]] %||% unname(frame$y[term$variables])
  }
  # Several responses imply their own extra row data.
  extra <- if (length(term$variables) == 1) frame$extra[[term$variables]]
  c(spec, extra, list(first = term$rows[1]))
}

# As core_rows(), for each row of a frame. A group's rows have its
# probabilities, and those with a response have equal shares of its logarithms.
#' @export
model_rows.composed_model <- function(model, frame, spec, theta, wanted) {
  out <- call_core(core_rows(spec, theta, wanted))
  if (!is_grouped(frame)) {
    return(out)
  }
  logs <- names(out) %in% c("log_density", "logs")
  seen <- !(blank_rows(frame) %||% logical(frame_size(frame)))
  seen <- seen | over_units(unit_sums(seen + 0, frame) == 0, frame)
  out <- lapply(out, over_units, frame)
  share <- seen / over_units(unit_sums(seen + 0, frame), frame)
  out[logs] <- lapply(out[logs], function(x) replace(x * share, share == 0, 0))
  out
}

response_specs <- function(model, frame) {
  specs <- lapply(model$terms, term_spec, frame, model)
  if (is.null(model$outliers)) {
    return(specs)
  }
  c(lapply(specs, c, list(components = c(1L, model$k))), list(list(
    type = "given", first = 1L, components = rep(model$k + 1L, 2),
    logs = outlier_log_density(model$outliers, frame)
  )))
}

# `structure` has the keys that are the structure's own.
composed_spec <- function(model, frame, threads, structure) {
  parameters <- model$parameters
  responses <- response_specs(model, frame)
  if (is_grouped(frame)) responses <- lapply(responses, grouped_spec, frame)
  list(
    type = "composed",
    threads = if (model_traits(model)$calls_user) 1L else threads,
    parameters = parameters$spec, prior = parameters$log_prior,
    m_step = parameters$m_step, metric_cap = model$metric_cap,
    sharing = if (!is.null(model$leads)) {
      list(leads = model$leads, first = model$terms[[1]]$rows[1])
    },
    structure = c(structure, list(
      rows = count_cases(frame), k = state_count(model),
      weights = at_cases(frame$weights, frame), responses = responses,
      known = if (!is.null(frame$known)) {
        list(
          labels = at_cases(frame$known, frame), classes = state_classes(model)
        )
      }
    ))
  )
}

# For the core's functions of one part by itself.
lone_part <- function(model, frame, part, k = model$k) {
  list(rows = frame_size(frame), k = k, part = part)
}

term_part <- function(model, frame, term) {
  part <- lone_part(model, frame, term_spec(term, frame, model))
  if (!is.null(term$random)) part$rows <- count_cases(frame)
  part
}

# The rows of a frame whose covariates a design reads.
design_rows <- function(model, name, frame) {
  switch(model_traits(model)$formulas[name],
    first = opens_unit(frame),
    departure = !c(opens_unit(frame)[-1], TRUE),
    arrival = !opens_unit(frame),
    TRUE
  )
}

# The structure's own formulas among a fitting function's inputs.
structure_formulas <- function(model, inputs) {
  Filter(is_formula, inputs[names(model_traits(model)$formulas)])
}

is_restricted <- function(model) {
  any(model$parameters$table$constrained, model$blocked)
}

# Whether constraints and priors are sure to leave the numbering arbitrary.
is_exchangeable <- function(model) {
  bound <- is_restricted(model) || !is.null(model$leads)
  if (model$k == 1 || is.null(model$prior) || bound) {
    return(model$k == 1 || !bound)
  }
  orders <- generating_orders(model)
  from <- lapply(orders, permuted_rows, parameters = model$parameters)
  all(vapply(from, prior_symmetry(model$parameters), NA))
}

# For each component, the most free parameters of its own that it has for one
# response. With `spreads`, only continuous responses count in which it also has
# a spread of its own, so that its density has no upper bound.
needed_rows <- function(model, spreads = FALSE) {
  table <- model$parameters$table
  shared <- table$tie[table$component != table$component[table$tie]]
  counts <- lapply(model$terms, function(term) {
    rows <- term$rows[!is.na(table$free[term$rows])]
    rows <- rows[!table$tie[rows] %in% shared & table$tie[rows] == rows]
    own <- tabulate(table$component[rows], model$k) / length(term$variables)
    centres <- max(1, length(model$designs[[term$design %||% ""]]$kept))
    if (spreads) own * (own > centres & !is_discrete(term)) else own
  })
  do.call(pmax, counts)
}

# The spec of the same rows, with a frame's weights.
reweigh_spec <- function(spec, frame) {
  place <- c(intersect("structure", names(spec)), "weights")
  spec[[place]] <- at_cases(frame$weights, frame)
  spec
}
