# What a model needs to know of the rows that it is fitted to. All of it can be
# pooled over pieces of the data.

summarise_frame <- function(model, frame) {
  list(
    nobs = count_observations(frame), n_units = count_units(frame),
    terms = lapply(model$terms, summarise_term, frame),
    roots = lapply(
      stats::setNames(nm = names(model$designs)), frame_root, model, frame
    )
  )
}

# The summary of two sets of rows together.
add_summaries <- function(a, b) {
  list(
    nobs = a$nobs + b$nobs, n_units = a$n_units + b$n_units,
    terms = Map(pool_summaries, a$terms, b$terms),
    roots = Map(rbind, a$roots, b$roots)
  )
}

# design_root() of the rows that bear on a design, or NULL if none do.
frame_root <- function(name, model, frame) {
  used <- rows_read(model, name, frame)
  part <- list(values = frame$designs[[name]])
  part$weights <- frame$weights
  if (!all(used)) part <- subset_frame(part, used)
  if (sum(part$weights %||% nrow(part$values$x)) > 0) {
    design_root(part$values, part$weights)
  }
}

settle_summary <- function(model, summary, inputs) {
  model$n_units <- summary$n_units
  model$terms <- Map(function(term, own) {
    empty <- term$variables[own$count == 0]
    if (length(empty) > 0) {
      refuse_column(
        "missing", empty[1], "has no values in the rows to be fitted"
      )
    }
    replace(term, "summary", list(own))
  }, model$terms, summary$terms)
  restricted <- as.character(
    c(names(inputs$fixed), unlist(inputs$equal), inputs$constraints)
  )
  own <- names(model_traits(model)$formulas)
  for (name in names(model$designs)) {
    if (is.null(summary$roots[[name]])) {
      fail("sequence", "No row of the data bears on ", code(name), ".")
    }
    block <- if (name %in% own) name else "coef"
    model$designs[[name]] <- add_basis(
      model$designs[[name]], summary$roots[[name]], restricted,
      as_given = any(
        model$designs[[name]]$as_given,
        startsWith(name, "random") & length(model$designs[[name]]$columns) == 1,
        is.list(inputs$prior) && block %in% names(inputs$prior$blocks)
      )
    )
  }
  model
}
