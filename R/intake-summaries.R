# What a model needs to know of the rows that it is fitted to. All of it can be
# pooled over pieces of the data.

describe_term_data <- function(term, frame) {
  summary <- vapply(
    frame$y[term$variables], describe, numeric(6), frame$weights
  )
  size <- frame[["size"]][[term$variables[1]]]
  c(
    lapply(
      stats::setNames(nm = c("count", "mean", "sd", "min", "max", "missing")),
      function(name) unname(summary[name, ])
    ),
    trials = if (is.null(size)) {
      0
    } else {
      sum((size * frame_weights(frame))[!is.na(frame$y[[term$variables]])])
    }
  )
}

# design_root() of the rows that bear on a design, or NULL if none do.
frame_root <- function(name, model, frame) {
  used <- structure_of(model)$design_rows(name, frame)
  responses <- unlist(lapply(model$terms, function(term) {
    if (identical(term$design, name)) term$variables
  }))
  if (length(responses) > 0) {
    used <- used & !(blank_rows(list(y = frame$y[responses])) %||% FALSE)
  }
  part <- list(values = frame$designs[[name]])
  part$weights <- frame$weights
  if (!all(used)) part <- subset_frame(part, used)
  if (sum(part$weights %||% nrow(part$values$x)) > 0) {
    design_root(part$values, part$weights)
  }
}

settle_summaries <- function(model, summaries, roots, inputs) {
  for (t in seq_along(summaries)) {
    empty <- model$terms[[t]]$variables[summaries[[t]]$count == 0]
    if (length(empty) > 0) {
      refuse_column(
        "missing", empty[1], "has no values in the rows to be fitted"
      )
    }
    model$terms[[t]]$summary <- summaries[[t]]
  }
  restricted <- as.character(c(names(inputs$fixed), unlist(inputs$equal)))
  for (name in names(model$designs)) {
    if (is.null(roots[[name]])) {
      fail("sequence", "No row of the data bears on ", code(name), ".")
    }
    block <- if (startsWith(name, "response")) "coef" else name
    model$designs[[name]] <- add_basis(
      model$designs[[name]], roots[[name]], restricted,
      as_given = is.list(inputs$prior) && block %in% names(inputs$prior$blocks)
    )
  }
  model
}
