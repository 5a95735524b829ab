# The simpler models whose fits are starts for a model.

# Without the constraints, with a component fewer, and with simpler families.
related_models <- function(model, frame) {
  bare <- model
  bare$blocked <- NULL
  plain <- is.null(model$classes)
  fewer <- if (plain && model$k > 2) replace(bare, "k", model$k - 1L)
  simpler <- lapply(1:2, function(form) {
    changed <- FALSE
    bare$terms <- lapply(bare$terms, function(term) {
      forms <- simpler_forms(term)
      if (length(forms) >= form) {
        changed <<- TRUE
        term$family <- from_recipe(
          list(name = term$family$name, args = forms[[form]])
        )
      }
      term
    })
    if (changed) bare
  })
  free <- if (!is_exchangeable(model) || (plain && !is.null(frame$known))) bare
  inputs <- list(prior = if (!is.null(model$prior)) em_prior())
  lapply(Filter(length, c(list(free, fewer), simpler)), complete_model, inputs)
}

# For each of them that can be fitted, the rows' probabilities in k columns.
related_shares <- function(model, frame, views, seeds, control) {
  relatives <- related_models(model, frame)
  if (is.null(model$classes)) frame$known <- NULL
  control <- em_control(200, 1e-2, threads = control$threads)
  shares <- lapply(relatives, function(relative) {
    spec <- short_run_spec(relative, frame, control, views)
    plan <- new_plan(utils::head(seeds, 8), effort = 0.05)
    best <- run_search(spec, spec, plan, NULL, control)$best
    if (!is.null(best)) {
      shares_for(
        model, relative, call_core(core_rows(spec, best$theta, "prob"))$prob
      )
    }
  })
  Filter(length, shares)
}
