# A model's blueprint says how its rows are worked out from the user's own
# variables. It is learnt once, here, and saved with the fit. read_rows()
# applies it. It has readers (see data-readers.R) for
#   responses  each with its `label`, the `columns` that it gives and the
#              `source` formula. That for a table has no expression.
#   made       the covariates that need their variables' classes, as `time(y)`
#   lags       see data-lags.R
#   arguments  `id`, `time`, `weights` and `known`, each with its `formula`
#   sizes      by response, its family's argument with a value for each row
# and these facts:
#   variables, units   the names of all that it reads; and empty vectors for
#              those that are dates, or have units or levels
#   survey, proportions   whether the weights are sampling weights, or trials
#   labels, renumbered    the known components' labels, and whether their order
#              has been changed
#   clock, untimed, steady   see data-clock.R and data-gaps.R
#   originals  see model-feedback.R
# The model's `terms` and `designs` turn the resulting columns into numbers.

# The `model` with all that, and its own rows as an `input` for read_rows().
# `held` has the arguments by row. A model that has a blueprint already keeps
# it, and adds to that and to its `input`. `whole` is as for freeze().
learn_model <- function(inputs, model, held, input = list(), whole = NULL) {
  data <- inputs$data
  draft <- list(blueprint = model$blueprint, input = input, whole = whole)
  draft <- learn_responses(draft, inputs, data, model_traits(model)$serial)
  draft <- learn_arguments(draft, held, inputs, model)
  formulas <- model_formulas(inputs, model, draft$earlier)
  draft <- learn_covariates(draft, formulas, data, model)
  if (!is.null(draft$input$series)) warn_other_times(draft$input$variables)
  formulas <- design_formulas(draft$formulas, draft$earlier)
  terms <- lapply(
    learn_terms(draft, inputs$family, names(formulas)), add_random_effects,
    inputs, draft$earlier, model
  )
  flat <- flat_design(draft$earlier)
  if (flat %in% unlist(lapply(terms, term_designs))) {
    formulas[[flat]] <- rlang::new_formula(NULL, 1, baseenv())
  }
  draft <- learn_sizes(draft, terms, data)
  model$terms <- c(model$terms, terms)
  model$variables <- intersect(
    names(draft$input$responses), unlist(lapply(model$terms, `[[`, "variables"))
  )
  model$named <- model$named %||%
    (draft$written || !is.null(column_names(draft$input$x)))
  model$blueprint <- finish_blueprint(draft, model)
  model$designs <- c(model$designs, learn_designs(formulas, draft, model))
  if (has_groups(model) && is.null(whole)) {
    added <- unlist(lapply(terms, `[[`, "variables"))
    model$of_groups <- c(model$of_groups, group_responses(
      repeats_in_groups(draft$input$responses[added], draft$input$id)
    ))
    for (term in terms) warn_mixed_levels(term, model$of_groups)
  }
  list(model = model, input = draft$input)
}

learn_responses <- function(draft, inputs, data, serial) {
  rows <- unpack_rows(inputs$x, serial, "x")
  responses <- if (!is.null(rows$x)) evaluate_responses(rows$x, data)
  earlier <- draft$blueprint$responses
  draft$earlier <- max(0L, vapply(earlier, `[[`, 0L, "source"))
  draft$written <- !is.null(as_formulas(rows$x))
  draft$pairs <- draft$written && !isTRUE(attr(rows$x, "apart"))
  draft$input[names(rows)] <- rows
  draft$input$responses <- all_columns(responses, draft$input$responses)
  n <- draft$input$n <- length(draft$input$responses[[1]])
  if (serial && draft$written) {
    values <- lapply(responses, `[[`, "value")
    draft$input$series <- series_index(Find(is_series, values)) %||%
      draft$input$data_series
  }
  for (own in responses) {
    reader <- list(needs = names(own$columns))
    if (!is.null(own$expr)) {
      variables <- row_variables(own$expr, data, own$env, n)
      reader <- learn_reader(own$expr, variables, own$env, draft$whole)
      draft <- with_variables(draft, variables)
    }
    draft$sources <- c(draft$sources, rep(own$source, length(own$columns)))
    draft$blueprint$responses <- c(draft$blueprint$responses, list(c(
      reader, list(
        label = own$label, written = own$expr, columns = names(own$columns),
        source = own$source + draft$earlier
      )
    )))
  }
  draft
}

learn_arguments <- function(draft, held, inputs, model) {
  input <- draft$input
  if (!is.null(held$id) && !is.null(input$id)) {
    fail("argument", "`x` is a list of sequences, so `id` must not be given.")
  }
  if (!is.null(held$weights) && !is.null(held$sampling_weights)) {
    fail("weights", "Give `weights` or `sampling_weights`, not both.")
  }
  data <- input$table %||% inputs$data
  for (name in names(held)) {
    role <- argument_role(name)
    draft$input[[role]] <- held[[name]]$value
    draft$blueprint$arguments[[role]] <- argument_reader(
      held[[name]]$formula, name, data, input$n, draft$whole
    )
  }
  if (!is.null(held$sampling_weights)) draft$blueprint$survey <- TRUE
  if (isFALSE(held$time$value)) draft$blueprint$untimed <- TRUE
  if (!is.null(held$weights)) draft <- learn_proportions(draft, inputs$family)
  draft$input <- check_arguments(draft$input, draft$blueprint)
  learn_labels(draft, (held$known %||% held$class)$labels, model)
}

argument_role <- function(name) {
  switch(name, sampling_weights = "weights", class = "known", name)
}

# Ids and times tell rows apart, and learn nothing from the fitted ones. Those
# that depend on other rows are `relative`, and mean nothing outside their data.
argument_reader <- function(formula, name, data, n, whole) {
  reader <- list(needs = character())
  if (!is.null(formula)) {
    env <- environment(formula)
    variables <- row_variables(formula[[2]], data, env, n)
    expr <- formula[[2]]
    if (name %in% c("id", "time")) {
      reader <- with_classes(new_reader(expr, env, names(variables)), variables)
      relative <- is.call(expr) && !is_row_wise(expr, variables, env)
      if (relative) reader$relative <- TRUE
    } else {
      reader <- learn_reader(expr, variables, env, whole)
    }
  }
  c(reader, list(name = name, formula = formula))
}

learn_proportions <- function(draft, family) {
  y <- draft$input$responses
  plain <- draft$written && length(y) == 1 && !is.null(family) &&
    is_one_family(family) && is.numeric(y[[1]])
  if (!plain || !takes_trials(as_family(family)) ||
    !all(y[[1]] >= 0 & y[[1]] <= 1, na.rm = TRUE) ||
    all(y[[1]] %in% c(0, 1, NA))) {
    return(draft)
  }
  tell(
    "weights", code(names(y)),
    " holds proportions, so `weights` are taken as their numbers of trials."
  )
  draft$blueprint$proportions <- TRUE
  draft$input$responses <- as_counts(y[[1]], draft$input$weights)
  draft$input$weights <- NULL
  draft$sources <- c(1L, 1L)
  draft
}

learn_labels <- function(draft, first, model) {
  known <- draft$input$known
  if (is.null(draft$blueprint$labels) && is_column(known) &&
    !all(is.na(clean_covariate(known)))) {
    draft$blueprint$labels <- known_labels(known, count_classes(model), first)
    draft$blueprint$renumbered <- if (!is.null(first)) TRUE
  }
  draft
}

learn_terms <- function(draft, family, designs) {
  if (length(draft$sources) == 0) {
    return(list())
  }
  columns <- utils::tail(draft$input$responses, length(draft$sources))
  settle_terms(
    unname(split(columns, draft$sources)), family, designs, draft$earlier,
    draft$pairs, draft$input$weights
  )
}

# A size is a column of the data, or else what it was where it was written.
learn_sizes <- function(draft, terms, data) {
  for (term in terms) {
    size <- family_size(term$family)
    if (is.null(size)) next
    reader <- size_reader(size, data)
    column <- attr(size, "column")
    name <- term$variables[1]
    draft$blueprint$sizes[[name]] <- reader
    draft$input$sizes[[name]] <- if (isTRUE(column %in% names(data))) {
      data[[column]]
    } else if (!is.null(column) && all(is.na(size))) {
      fail("argument", "Cannot find the column ", code(column), " for `size`.")
    } else {
      as.vector(size)
    }
  }
  draft
}

# A size that is one number serves for any rows that lack its column.
size_reader <- function(size, data) {
  column <- attr(size, "column")
  constant <- length(size) == 1 && !isTRUE(column %in% names(data))
  list(needs = column, constant = if (constant && !is.na(size)) as.vector(size))
}

finish_blueprint <- function(draft, model) {
  blueprint <- draft$blueprint
  input <- draft$input
  variables <- c(input$variables, if (!draft$written) table_of(input$x))
  blueprint$variables <- union(blueprint$variables, names(variables))
  if (is_column(input$x)) variables[[names(input$responses)[1]]] <- input$x
  blueprint$units <- c(blueprint$units, unit_prototypes(variables))
  timed <- !is.null(input$time) || !is.null(input$series)
  if (timed && !is.null(input$id) && length(unique(input$id)) > 1) {
    repeats <- repeats_in_groups(Filter(is_column, input$variables), input$id)
    blueprint$steady <- names(which(repeats > 0))
  }
  if (length(feedback_lags(blueprint$lags)) > 0) {
    blueprint$originals <- original_values(model, input$responses)
  }
  blueprint
}

# The complete account of a fit's own rows: the `model` that they teach, their
# `frame`, and `nobs`.
take_data <- function(inputs, given, held, input = list()) {
  learnt <- learn_model(inputs, given, held, input)
  model <- learnt$model
  frame <- read_rows(model, learnt$input, fitted = TRUE)
  if (!is.null(dropped_rows(frame)) && !is_serial(frame)) {
    # What an earlier step has learnt stays as it is.
    terms <- seq_along(model$terms) > length(given$terms)
    model$terms[terms] <- lapply(model$terms[terms], trim_levels, frame)
    for (name in setdiff(names(model$designs), names(given$designs))) {
      model$designs[[name]] <- trim_design(model$designs[[name]], frame)
    }
    if (!identical(model, learnt$model)) {
      frame <- suppressMessages(read_rows(model, learnt$input, fitted = TRUE))
    }
  }
  model$blueprint$clock <- frame$ledger$clock
  note_gaps(frame)
  if (holds_rows(frame) && !is_survey(frame)) {
    note_odd_frequencies(learnt$input$weights)
  }
  summary <- summarise_frame(model, frame)
  list(
    model = settle_summary(model, summary, inputs), frame = frame,
    nobs = summary$nobs
  )
}
