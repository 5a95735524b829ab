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
  if (length(feedback_lags(model$lags)) > 0) {
    model$originals <- original_values(model, whole$y, learnt$columns)
  }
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
    unfitted = unfitted_rows(model, whole, frame)
  )
}

# The rows of `whole` that `frame` lacks, and whose responses are still wanted
# when gaps are filled.
unfitted_rows <- function(model, whole, frame) {
  if (frame_size(frame) < frame_size(whole)) {
    wanted <- model_traits(model)$serial | !rows_without_covariates(whole)
    subset_frame(whole, wanted & !whole$row %in% frame$row)
  }
}

# The model's terms and designs, with the columns and covariates behind them.
learn_model <- function(inputs, model) {
  inputs <- model_prepare(model, inputs)
  sources <- read_sources(inputs$x, inputs$data)
  columns <- unlist(sources, recursive = FALSE)
  n <- length(columns[[1]])
  inputs["weights"] <- list(read_weights(inputs, n))
  model$survey <- if (!is.null(inputs$sampling_weights)) TRUE
  lagged <- learn_lags(inputs, model, columns)
  inputs["data"] <- list(
    with_lag_columns(inputs$data, lagged$lags, columns, inputs[["id"]])
  )
  model$lags <- if (!is.null(lagged$lags)) {
    lapply(lagged$lags, settle_lag, inputs$data)
  }
  learnt <- learn_designs(
    replace(inputs, names(lagged$formulas), lagged$formulas), model, n
  )
  model$designs <- learnt$designs
  model$terms <- lapply(
    settle_terms(sources, inputs, names(model$designs)), add_random_effects,
    inputs,
    model
  )
  model$variables <- intersect(
    names(columns), unlist(lapply(model$terms, `[[`, "variables"))
  )
  if (has_groups(model) && length(inputs[["id"]]) == n) {
    model$of_groups <- group_responses(
      repeats_in_groups(columns[model$variables], inputs[["id"]])
    )
  }
  model$named <- !is.null(as_formulas(inputs$x)) ||
    !is.null(column_names(inputs$x))
  list(
    model = model, inputs = inputs, columns = columns,
    covariates = learnt$covariates
  )
}

# The inputs that are `formulas`, without their lags; and those `lags`.
learn_lags <- function(inputs, model, columns) {
  traits <- model_traits(model)
  if (!traits$takes_lags) {
    return(list())
  }
  responses <- lapply(as_formulas(inputs$x), expand_dot, inputs$data)
  others <- Filter(is_formula, inputs[c("common", names(traits$formulas))])
  taken <- take_lags(c(unname(responses), others))
  calls <- unlist(lapply(responses, response_calls))
  if (length(calls) != length(columns)) calls <- lapply(names(columns), as.name)
  lags <- lapply(
    taken$lags, with_feedback, stats::setNames(calls, names(columns))
  )
  lags <- lapply(lags, freeze_feedback, inputs$data, length(columns[[1]]))
  if (traits$memory > 0) {
    name <- names(columns)[1]
    lags <- c(lags, list(list(
      expr = rlang::new_formula(NULL, as.name(name), baseenv()),
      response = name,
      feedback = TRUE, names = paste0("past", 0:traits$memory)
    )))
  }
  if (length(taken$lags) > 0) {
    formulas <- taken$formulas[names(others)]
    formulas$x <- if (length(responses) > 0) {
      taken$formulas[seq_along(responses)]
    }
    list(formulas = formulas, lags = lags)
  } else {
    list(lags = if (length(lags) > 0) lags)
  }
}

# The responses that describe whole groups, since they never change within one.
group_responses <- function(repeats) {
  names <- names(which(repeats >= 10))
  if (length(names) > 0) {
    tell(
      "groups",
      "The same in every row of a group, and so counted once for each: ",
      enumerate(code(names)), "."
    )
    names
  }
}

add_random_effects <- function(term, inputs, model) {
  design <- paste0("random", term$source)
  if (is.null(model$designs[[design]])) {
    return(term)
  }
  if (!has_groups(model)) {
    fail("formula", "Random effects are for the groups of `em_mixture()`.")
  }
  part <- random_part(as_formulas(inputs$x)[[term$source]])
  term$grouping <- deparse1(part$group)
  with_random_effects(
    term, design, part$correlated, isTRUE(inputs$shared_random)
  )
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
  designs <- lapply(learnt, function(own) {
    freeze_lagged_design(own$design, model$lags, own$covariates, n)
  })
  list(
    designs = if (length(designs) > 0) designs,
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
  frame$lags <- if (!is.null(model$lags)) as.list(data)[lag_names(model$lags)]
  with_designs(frame, model$designs, covariates)
}
