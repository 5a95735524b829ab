# Fits saved in format 2, which had no blueprint or ledger. Their rows stay as
# they were fitted, and new ones are read as they then were.

migrate_format_2 <- function(old) {
  # The user's copy stays in format 2, so its cache keeps the work done here.
  kept <- old$cache$format_3
  if (!identical(kept$from, fit_definition(old))) {
    kept <- old$cache$format_3 <- list(
      from = fit_definition(old), parts = migrate_parts_2(old)
    )
  }
  fit <- old
  fit[c("n_input", "n_first", "unfitted", "labels", "checksums")] <- NULL
  fit[names(kept$parts)] <- kept$parts
  fit$format <- 3L
  fit
}

migrate_parts_2 <- function(old) {
  if (is.null(old$frame)) {
    return(list())
  }
  old <- with_proportions_2(old)
  model <- old$model
  model[c("lags", "originals", "survey", "from_moments")] <- NULL
  if (model$structure == "factor") model$listed <- TRUE
  frame <- ledger_2(old)
  if (!is.null(model$terms)) {
    model$blueprint <- blueprint_2(old)
    model$blueprint$clock <- frame$ledger$clock
    model$designs <- if (!is.null(model$designs)) {
      lapply(model$designs, design_2, old)
    }
  }
  job <- old$shards
  Filter(Negate(is.null), list(
    model = model, frame = frame, inputs = inputs_2(old),
    shards = if (!is.null(job)) {
      c(
        job[c("shards", "token", "threads", "sizes", "columns", "rows")],
        list(labels_in = all.vars(job$written$id))
      )
    }
  ))
}

inputs_2 <- function(old) {
  inputs <- old$inputs
  if (!is.null(old$shards)) inputs[per_row_arguments] <- NULL
  inputs
}

# Proportions with their trials as weights were rewritten as a pair of counts.
with_proportions_2 <- function(old) {
  x <- old$inputs$x
  pair <- if (is_formula(x) && length(x) == 3) response_calls(x)
  share <- if (rlang::is_call(pair$successes, "*")) pair$successes[[2]]
  trials <- if (!is.null(share)) pair$successes[[3]]
  if (!is.null(share) && is.null(old$inputs$weights) &&
    identical(pair$failures, bquote((1 - .(share)) * .(trials)))) {
    old$inputs$x[[2]] <- share
    old$inputs$weights <- eval(trials, old$inputs$data, environment(x))
    old$call$weights <- trials
    old$proportions <- TRUE
  }
  old
}

ledger_2 <- function(old) {
  frame <- old$frame
  model <- old$model
  serial <- model_traits(model)$serial
  frame$ledger <- list(
    n = old$n_input, serial = serial, survey = model$survey,
    stands_for = if (!is.null(old$shards)) {
      "shards"
    } else if (isTRUE(model$from_moments)) {
      "a covariance matrix"
    }
  )
  if (!is.null(frame$unit)) frame$unit <- unit_index(frame)
  frame$ledger$left <- left_out_2(old, serial)
  if (isTRUE(model$survey)) {
    row <- which.max(frame$weights)
    given <- spread_weights(old$inputs$sampling_weights, ids_2(old))
    frame$ledger$scale <- frame$weights[row] / given[[frame$row[row]]]
  }
  series <- Find(stats::is.ts, old$inputs[c("x", "data")])
  if (serial && !is.null(series) && is.null(c(frame$id, old$streamed))) {
    index <- series_index(series)
    frame$time <- index$time[frame$row]
    frame$ledger$clock <- learn_clock(frame$time, frame$unit, index$step)
  }
  frame
}

ids_2 <- function(old) {
  if (is.null(old$shards) && !isTRUE(old$streamed)) {
    serial <- model_traits(old$model)$serial
    rows <- suppressMessages(unpack_rows(old$inputs$x, serial, "x"))
    clean_labels(rows$id %||% old$inputs[["id"]])
  }
}

left_out_2 <- function(old, serial) {
  rows <- setdiff(seq_len(old$n_input), old$frame$row)
  if (length(rows) == 0) {
    return(NULL)
  }
  known <- old$unfitted[names(old$unfitted) != "unit"]
  left <- stack_frames(list(known, list(row = setdiff(rows, known$row))))
  left$why <- ifelse(
    !serial & left$row %in% known$row, "no responses", "a missing covariate"
  )
  if (!is.null(old$frame$id)) left$id <- ids_2(old)[left$row] %||% -left$row
  left
}

# What an expression needs, as its variables then stood.
reader_2 <- function(expr, env, old) {
  job <- old$shards
  if (!is.null(job)) {
    needs <- intersect(variables_of(expr), job$columns)
    return(new_reader(job$statuses[[deparse1(expr)]] %||% expr, env, needs))
  }
  variables <- variables_2(expr, env, old)
  new_reader(freeze(expr, variables, env), env, names(variables))
}

variables_2 <- function(expr, env, old) {
  n <- old$n_first %||% nrow(old$inputs$data) %||% old$n_input
  lapply(row_variables(expr, old$inputs$data, env, n), clean_covariate)
}

design_2 <- function(design, old) {
  design$made <- intersect(design$covariates, lag_names(old$model$lags))
  if (is.null(old$shards) && length(design$made) == 0) {
    env <- environment(design$terms)
    variables <- variables_2(design$terms, env, old)
    calls <- lapply(design_calls(design), freeze, variables, env)
    attr(design$terms, "predvars") <- as.call(c(quote(list), calls))
  }
  design
}

blueprint_2 <- function(old) {
  model <- old$model
  inputs <- old$inputs
  variables <- c(as.list(table_of(inputs$x)), as.list(table_of(inputs$data)))
  order <- old$shards$order
  labels <- old$labels %||% old$shards$labels[order]
  blueprint <- list(
    responses = responses_2(old), arguments = arguments_2(old),
    lags = lapply(model$lags, function(lag) {
      own <- lag[names(lag) != "expr" & names(lag) != "needs"]
      if (is.null(lag$response)) {
        own$reader <- reader_2(lag$expr[[2]], formula_env(lag$expr), old)
      }
      own
    }),
    sizes = sizes_2(old), originals = model$originals, survey = model$survey,
    proportions = old$proportions, labels = labels[!is.na(labels)],
    renumbered = if (is.unsorted(order) || is.call(inputs$known) ||
      !is.null(attr(inputs$known, "components"))) {
      TRUE
    },
    variables = names(variables), units = unit_prototypes(variables)
  )
  Filter(length, blueprint)
}

responses_2 <- function(old) {
  model <- old$model
  formulas <- as_formulas(old$inputs$x)
  if (is.null(formulas)) {
    columns <- response_names(model)
    return(list(list(needs = columns, columns = columns, source = 1L)))
  }
  unlist(recursive = FALSE, lapply(seq_along(formulas), function(source) {
    exprs <- labelled_responses(formulas[[source]])
    terms <- Filter(function(term) term$source == source, model$terms)
    columns <- unlist(lapply(terms, `[`, c("variables", "companions")))
    Map(USE.NAMES = FALSE, function(expr, label) {
      own <- if (label %in% columns) label else setdiff(columns, names(exprs))
      c(reader_2(expr, formula_env(formulas[[source]]), old), list(
        label = label, written = expr, columns = own, source = source
      ))
    }, exprs, names(exprs))
  }))
}

# They were kept only as the call had them.
arguments_2 <- function(old) {
  given <- names(Filter(Negate(is.null), old$inputs))
  names <- intersect(per_row_arguments, given)
  readers <- lapply(names, function(name) {
    expr <- old$shards$written[[name]] %||% old$call[[name]]
    if (rlang::is_call(expr, "structure")) expr <- expr[[2]]
    if (rlang::is_string(expr)) expr <- as.name(expr)
    if (!is.language(expr) || startsWith(deparse1(expr), "<")) {
      return(list(needs = character(), name = name))
    }
    formula <- rlang::new_formula(NULL, expr, globalenv())
    c(new_reader(expr, globalenv()), list(name = name, formula = formula))
  })
  stats::setNames(readers, vapply(names, argument_role, ""))
}

sizes_2 <- function(old) {
  terms <- Filter(function(own) !is.null(own$family$args$size), old$model$terms)
  stats::setNames(
    lapply(terms, function(term) size_reader(term$family$args$size, NULL)),
    vapply(terms, function(term) term$variables[1], "")
  )
}

# A selection kept the arguments by row of a screened model as mere values.
held_as_written <- function(request) {
  arguments <- request$arguments
  for (name in intersect(per_row_arguments, names(arguments))) {
    expr <- request$written[[name]]
    if (is_column(arguments[[name]]) && is.language(expr)) {
      formula <- rlang::new_formula(NULL, expr, globalenv())
      arguments[[name]] <- held_argument(arguments[[name]], formula)
    }
  }
  arguments
}
