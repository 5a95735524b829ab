# The estimates as vectors, matrices and arrays.

#' @export
model_arrays.default <- function(model, fit) {
  value <- unname(estimates(fit)$value)
  parameters <- model$parameters
  joint <- Filter(function(term) length(term$variables) > 1, model$terms)
  matrices <- lapply(joint, term_matrices, model, value)
  # What a term gives as a matrix is not also given as it is stored.
  covered <- unlist(Map(function(term, own) {
    term$rows[parameters$table$key[term$rows] %in% names(own)]
  }, joint, matrices))
  pieces <- c(
    "name", "component", "target", "variable", "detail", "labelled",
    "rectangular"
  )
  rows <- lapply(
    stats::setNames(nm = pieces), row_property, parameters = parameters
  )
  rows$component[row_property(parameters, "unnumbered")] <- NA
  rows <- take_rows(c(rows, list(value = value)), setdiff(
    parameters$listed, covered
  ))
  for (index in c("component", "target")) {
    rows[[index]] <- factor(
      rows[[index]], seq_len(state_count(model)), state_names(model)
    )
  }
  out <- lapply(
    split(seq_along(rows$name), factor(rows$name, unique(rows$name))),
    function(at) shape_values(take_rows(rows, at))
  )
  for (name in unique(unlist(lapply(matrices, names)))) {
    arrays <- Filter(length, lapply(c(list(out), matrices), `[[`, name))
    out[[name]] <- if (length(arrays) == 1) arrays[[1]] else arrays
  }
  out
}

# Each of a family's matrices, with a layer for each component.
term_matrices <- function(term, model, value) {
  layers <- lapply(seq_len(model$k), function(component) {
    term$family$matrices(component_values(model, value, term, component))
  })
  labels <- list(
    term$variables, term$variables, state_names(model)[seq_len(model$k)]
  )
  lapply(stats::setNames(nm = names(layers[[1]])), function(name) {
    array(unlist(lapply(layers, `[[`, name)), lengths(labels), labels)
  })
}

# An array with a dimension for each index that the block's names have. Where
# each variable has its own details, such as levels, a list of such arrays.
shape_values <- function(rows) {
  if (any(rows$labelled) && !all(is.na(rows$detail)) && !rows$rectangular[1]) {
    variables <- factor(rows$variable, unique(rows$variable))
    rows$labelled[] <- FALSE
    return(lapply(split(seq_along(variables), variables), function(at) {
      shape_values(take_rows(rows, at))
    }))
  }
  indices <- list(
    rows$component, rows$target,
    if (any(rows$labelled)) rows$variable else NA, rows$detail
  )
  indices <- Filter(function(index) !all(is.na(index)), indices)
  if (length(indices) < 2) {
    return(rows$value)
  }
  factors <- lapply(indices, function(index) {
    if (is.factor(index)) {
      factor(index)
    } else {
      factor(index, unique(index), exclude = NULL)
    }
  })
  tapply(rows$value, factors, identity, default = 0)
}
