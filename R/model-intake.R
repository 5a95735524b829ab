# The one way in for data: checks the inputs, and gives the model and the frame.
#
# `inputs` holds a fitting function's arguments, with `weights`, `id` and
# `known` already evaluated.

take_data <- function(inputs, model) {
  learnt <- learn_model(inputs, model)
  model <- learnt$model
  inputs <- learnt$inputs
  n <- length(learnt$columns[[1]])
  whole <- make_frame(
    model, learnt$columns, learnt$covariates, inputs$data,
    fitted = TRUE
  )
  whole$weights <- inputs$weights
  whole$known <- check_known(
    inputs$known, n, count_classes(model), model_traits(model)$labels_from
  )
  frame <- model_arrange(model, whole, inputs$id, fitted = TRUE)
  if (is_survey(model)) frame <- scale_sampling_weights(frame)
  summary <- summarise_frame(model, frame)
  list(
    model = settle_summary(model, summary, inputs), frame = frame, n = n,
    nobs = if (is_survey(model)) count_sampled_rows(frame) else summary$nobs,
    labels = if (!is.null(whole$known)) {
      known_labels(inputs$known, count_classes(model))
    },
    unfitted = if (frame_size(frame) < n) {
      subset_frame(
        whole, !whole$row %in% frame$row & !rows_without_covariates(whole)
      )
    }
  )
}

# The model's terms and designs, with the columns and covariates behind them.
learn_model <- function(inputs, model) {
  inputs <- model_prepare(model, inputs)
  sources <- read_sources(inputs$x, inputs$data)
  columns <- unlist(sources, recursive = FALSE)
  n <- length(columns[[1]])
  inputs["weights"] <- list(read_weights(inputs, n))
  model$survey <- if (!is.null(inputs$sampling_weights)) TRUE
  learnt <- learn_designs(inputs, model, n)
  model$designs <- learnt$designs
  model$terms <- lapply(
    settle_terms(sources, inputs, names(model$designs)), add_random_effects,
    inputs,
    model
  )
  model$variables <- intersect(
    names(columns), unlist(lapply(model$terms, `[[`, "variables"))
  )
  model$named <- !is.null(as_formulas(inputs$x)) ||
    !is.null(column_names(inputs$x))
  list(
    model = model, inputs = inputs, columns = columns,
    covariates = learnt$covariates
  )
}

add_random_effects <- function(term, inputs, model) {
  design <- paste0("random", term$source)
  if (is.null(model$designs[[design]])) {
    return(term)
  }
  if (!has_groups(model)) {
    fail("formula", "Random effects are for the groups of `em_mixture()`.")
  }
  correlated <- random_part(as_formulas(inputs$x)[[term$source]])$correlated
  with_random_effects(term, design, correlated, isTRUE(inputs$shared_random))
}

# The designs of all formulas that have covariates, and those covariates.
learn_designs <- function(inputs, model, n) {
  responses <- as_formulas(inputs$x)
  if (!is.null(inputs[["common"]]) && is.null(responses)) {
    fail("argument", "`common` needs a formula, such as `y ~ 1`, as `x`.")
  }
  numbered <- function(x, prefix) {
    stats::setNames(x, sprintf("%s%d", prefix, seq_along(x)))
  }
  random <- numbered(lapply(responses, random_part), "random")
  fixed <- numbered(
    lapply(
      lapply(responses, fixed_part), with_common_terms, inputs[["common"]]
    ), "response"
  )
  varies <- function(formulas) vapply(formulas, has_covariates, NA, inputs$data)
  own <- structure_formulas(model, inputs)
  formulas <- c(
    fixed[varies(fixed) | lengths(random) > 0 | !is.null(inputs[["common"]])],
    lapply(Filter(length, random), `[[`, "formula"), own[varies(own)]
  )
  learnt <- lapply(formulas, learn_design, inputs$data, n)
  for (name in if (!is.null(inputs[["common"]])) names(fixed)) {
    learnt[[name]]$design$common <- common_columns(
      learnt[[name]]$design, learnt[[name]]$assign, inputs[["common"]]
    )
  }
  for (name in names(Filter(function(part) isFALSE(part$correlated), random))) {
    learnt[[name]]$design$as_given <- TRUE
  }
  covariates <- do.call(c, unname(lapply(learnt, `[[`, "covariates")))
  list(
    designs = if (length(learnt) > 0) lapply(learnt, `[[`, "design"),
    covariates = as.list(covariates[!duplicated(names(covariates))])
  )
}

# `fitted` says whether these are the rows that the model was learnt from.
make_frame <- function(model, columns, covariates, data, fitted) {
  frame <- list(
    y = encode_responses(model$terms, columns, !fitted)[model$variables],
    row = seq_along(columns[[1]])
  )
  frame$extra <- read_row_data(model$terms, frame$y, columns, data, fitted)
  with_designs(frame, model$designs, covariates)
}
