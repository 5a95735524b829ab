# The one way in for data: checks the inputs, and gives the terms and the frame.
#
# `inputs` holds a fitting function's arguments, with `weights`, `id` and
# `known` already evaluated.

# Evaluates quoted arguments in `data`, and then where they were written.
look_up <- function(quosures, data) {
  Map(function(quosure, name) {
    explain_errors(
      rlang::eval_tidy(quosure, if (is.list(data)) as.list(data)),
      "argument", paste("Cannot evaluate", code(name))
    )
  }, quosures, names(quosures))
}

check_data <- function(data, argument = "data") {
  if (is.matrix(data)) {
    data <- as.data.frame(data)
  }
  if (!is.null(data) && !is.list(data)) {
    refuse_argument(argument, "a data frame", data)
  }
  names <- clean_names(names(check_misread(data)))
  if (!identical(names, names(data))) names(data) <- names
  data
}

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
  whole$known <- check_known(inputs$known, n, model$k)
  frame <- structure_of(model)$arrange(whole, inputs, model)
  summaries <- lapply(model$terms, describe_term_data, frame)
  roots <- lapply(
    stats::setNames(nm = names(model$designs)), frame_root,
    model = model,
    frame = frame
  )
  list(
    model = settle_summaries(model, summaries, roots, inputs), frame = frame,
    n = n,
    nobs = count_observations(frame),
    labels = if (!is.null(whole$known)) {
      known_labels(clean_covariate(inputs$known), model$k)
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
  inputs <- structure_of(model)$prepare(inputs)
  sources <- read_sources(inputs$x, inputs$data)
  columns <- unlist(sources, recursive = FALSE)
  n <- length(columns[[1]])
  inputs["weights"] <- list(check_weights(inputs$weights, n))
  learnt <- learn_designs(inputs, model, n)
  model$designs <- learnt$designs
  model$terms <- settle_terms(
    sources, inputs, inputs$weights, names(model$designs)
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

# The designs of all formulas that have covariates, and those covariates.
learn_designs <- function(inputs, model, n) {
  responses <- as_formulas(inputs$x)
  names(responses) <- if (length(responses) > 0) {
    paste0("response", seq_along(responses))
  }
  formulas <- Filter(
    function(formula) has_covariates(formula, inputs$data),
    c(responses, structure_of(model)$formulas(inputs))
  )
  learnt <- lapply(formulas, learn_design, inputs$data, n)
  covariates <- do.call(c, unname(lapply(learnt, `[[`, "covariates")))
  list(
    designs = if (length(learnt) > 0) lapply(learnt, `[[`, "design"),
    covariates = as.list(covariates[!duplicated(names(covariates))])
  )
}

settle_terms <- function(sources, inputs, weights, designs) {
  columns <- unlist(sources, recursive = FALSE)
  terms <- make_terms(sources, inputs$family)
  if (!is.null(as_formulas(inputs$x))) terms <- fold_failures(terms, sources)
  terms <- unlist(lapply(terms, function(term) {
    design <- paste0("response", term$source)
    if (design %in% designs) regression_terms(term, design) else list(term)
  }), recursive = FALSE)
  lapply(terms, function(term) {
    own <- columns[term$variables]
    if (term_family(term)$support == "category") {
      term$levels <- lapply(own, function(x) {
        find_levels(if (is.null(weights)) x else x[weights > 0])
      })
    } else if (term$family$name == "binomial") {
      term <- settle_binomial(term, own[[1]], inputs$data)
    }
    term
  })
}

# `fitted` says whether these are the rows that the model was learnt from.
make_frame <- function(model, columns, covariates, data, fitted) {
  frame <- list(
    y = encode_responses(model$terms, columns, !fitted)[model$variables],
    row = seq_along(columns[[1]])
  )
  for (term in Filter(
    function(term) term$family$name == "binomial", model$terms
  )) {
    name <- term$variables
    frame[["size"]] <- c(frame[["size"]], stats::setNames(
      list(read_trials(term, frame$y[[name]], columns, data, fitted)), name
    ))
  }
  with_designs(frame, model$designs, covariates)
}

check_known <- function(known, n, k) {
  if (is.null(known)) {
    return(NULL)
  }
  if (!is_column(known)) {
    refuse_argument("known", "a vector", known)
  }
  check_lengths(list(known = known), n)
  known <- clean_covariate(known)
  codes <- known_codes(known, k)
  bad <- !is.na(codes) & !codes %in% seq_len(k)
  if (any(bad)) {
    refuse_value(
      "known", "known", known, bad,
      paste0(
        "but it must be `NA`, a number from 1 to ", k, " or one of ", k,
        " levels"
      )
    )
  }
  if (!all(is.na(codes))) as.integer(codes)
}

# Text counts by its levels, unless it is the components' numbers.
known_codes <- function(known, k) {
  if (is_text(known)) match(known, known_labels(known, k)) else as.double(known)
}

known_labels <- function(known, k) {
  levels <- if (is_text(known)) levels(known) %||% find_levels(known)
  if (all(levels %in% seq_len(k))) as.character(seq_len(k)) else levels
}

check_weights <- function(weights, n) {
  if (is.null(weights)) {
    return(NULL)
  }
  weights <- if (is_column(weights)) plain_column(weights) else weights
  if (!is.numeric(weights)) {
    refuse_argument("weights", "numbers", weights)
  }
  check_lengths(list(weights = weights), n)
  bad <- which(!is.finite(weights) | weights < 0)
  if (length(bad) > 0) {
    fail(
      "weights", "`weights` has ", weights[bad[1]], " in row ", bad[1],
      ", but frequencies must be finite and not negative."
    )
  }
  if (max(weights) == 0) {
    fail("weights", "All `weights` are zero.")
  }
  as.double(weights)
}

# Whether each row has no response at all; NULL if a column has no gaps.
blank_rows <- function(frame) {
  if (all(vapply(frame$y, anyNA, NA))) {
    Reduce(`&`, lapply(frame$y, is.na))
  }
}

drop_rows <- function(frame, drop, why) {
  if (!any(drop)) {
    return(frame)
  }
  if (all(drop | frame_weights(frame) == 0)) {
    fail("empty", "No rows are left after dropping those with ", why, ".")
  }
  tell(
    "dropped", "Dropped ", counted(sum(drop), "row"), " with ", why, " (",
    if (sum(drop) == 1) "row " else "rows ", enumerate(frame$row[drop]), ")."
  )
  subset_frame(frame, !drop)
}

check_distinct_rows <- function(frame, k, needed = k) {
  count <- function(rows) max(row_ids(frame_columns(subset_frame(frame, rows))))
  n <- frame_size(frame)
  if (k == 1 || count(seq_len(min(n, 4 * k))) >= needed) {
    return(invisible())
  }
  distinct <- count(seq_len(n))
  if (distinct < needed) {
    fail(
      "too_few_rows", "`k` is ", k, ", but the data have only ",
      counted(distinct, "distinct row"), ".",
      hint = "Choose a smaller `k`."
    )
  }
}
