# What a composed model's terms say of it, before it has any parameters.

term_of <- function(model, variable) {
  Find(function(term) variable %in% term$variables, model$terms)
}

response_support <- function(model, variable) {
  term_of(model, variable)$family$support
}

# As a fit to a covariance matrix alone does.
lacks_means <- function(model) isTRUE(model$terms[[1]]$centred)

has_random_effects <- function(model) {
  !all(vapply(model$terms, function(term) is.null(term$random), NA))
}

continuous_variables <- function(model) {
  unlist(lapply(Filter(Negate(is_discrete), model$terms), `[[`, "variables"))
}

categorical_variables <- function(model) {
  unlist(lapply(model$terms, function(term) names(term$levels)))
}

# A frame's responses as a data frame, with categories as factors.
decode_responses <- function(model, y) {
  for (term in model$terms) {
    for (name in names(term$levels)) {
      levels <- term$levels[[name]]
      y[[name]] <- factor(levels[y[[name]]], levels)
    }
  }
  list2DF(y[model$variables])
}
