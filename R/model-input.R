# An input is the user's rows on their way into a frame. It has
#   n, x       their number, and the rows as they were given
#   variables  the user's own columns, by name
#   label      the argument that they came in, unless they are the fit's own
#   series     any times that they bring: see series_index()
# and whatever has been worked out already, or was given beside them: the
# `responses`, `covariates`, `lags` and `sizes`, and `id`, `time`, `weights` and
# `known`. The functions here work out the rest, by a blueprint.

new_input <- function(model, data, given = list(), label = "newdata") {
  blueprint <- model$blueprint
  input <- unpack_rows(data, model_traits(model)$serial, label)
  if (!is.null(input$id) && !is.null(given$id)) {
    fail(
      "argument", code(label), " is a list of sequences, so `id` must not be ",
      "given."
    )
  }
  x <- input$x
  if (is.list(x) && !is.object(x) && rlang::is_named(x)) {
    check_lengths(x, NROW(x[[1]]))
    x <- as_table(x)
  }
  if (is.data.frame(x) || !is.null(column_names(x))) {
    variables <- as.list(check_data(x, label))
    classed <- names(variables)[vapply(variables, is.object, NA)]
    for (name in intersect(blueprint$variables, names(variables))) {
      if (name %in% c(classed, names(blueprint$units))) {
        variables[[name]] <- in_fitted_units(
          variables[[name]], blueprint$units[[name]], name
        )
      }
    }
    input$variables <- variables
  } else if (inherits(x, c("difftime", "units"))) {
    like <- blueprint$units[[c(response_variables(blueprint), NA)[1]]]
    if (!is.null(like)) x <- in_fitted_units(x, like, label)
  }
  if (NROW(x) == 0) {
    fail("empty", code(label), " has no rows.")
  }
  given <- Filter(Negate(is.null), c(list(x = x, n = NROW(x)), given))
  replace(input, c(names(given), "label"), c(given, label))
}

response_names <- function(model) {
  c(model$variables, unlist(lapply(model$terms, `[[`, "companions")))
}

# The user's variables that the responses are worked out from.
response_variables <- function(blueprint) {
  unlist(lapply(blueprint$responses, `[[`, "needs"))
}

# With `optional`, responses that are absent count as missing.
read_responses <- function(model, input, optional) {
  wanted <- response_names(model)
  readers <- model$blueprint$responses
  by_name <- !is.null(input$variables) && (!is.null(readers[[1]]$expr) ||
    any(response_variables(model$blueprint) %in% names(input$variables)))
  input <- if (by_name) {
    named_responses(model$blueprint, input, optional)
  } else {
    unnamed_responses(model, input)
  }
  absent <- setdiff(wanted, names(input$responses))
  if (!optional || is.null(input$variables)) {
    check_can_read(
      absent, NULL, input$label,
      "Supply it, filled with `NA` if it was not observed."
    )
  }
  input$responses[absent] <- list(rep(NA, input$n))
  check_lengths(input$responses, input$n)
  input
}

named_responses <- function(blueprint, input, optional) {
  variables <- input$variables
  for (reader in blueprint$responses) {
    if (is.null(reader$expr)) {
      present <- reader$needs %in% names(variables)
      value <- as_table(variables[reader$needs[present]])
      names(value) <- reader$columns[present]
    } else {
      reader <- without_status(reader, variables)
      present <- can_read(reader, variables) && length(reader$needs) > 0
      if (!present && !optional && any(reader$needs %in% names(variables))) {
        check_can_read(reader$needs, variables, input$label)
      }
      value <- if (present) {
        warn_other_status(reader, variables, input$label)
        read_column(reader, variables, reader$label, input$label)
      }
      input$series <- input$series %||% series_index(value)
    }
    if (any(present)) {
      input$responses <- c(
        input$responses, response_columns(value, reader$label %||% input$label)
      )
    }
  }
  if (isTRUE(blueprint$proportions)) {
    input <- with_counts(input, blueprint, optional)
  }
  input
}

# The first response's proportions as counts, out of the trials that its weights
# give. A second step's responses stay as they are.
with_counts <- function(input, blueprint, optional) {
  trials <- input$weights %||%
    argument_value(blueprint$arguments$weights, input)
  later <- unlist(lapply(blueprint$responses[-1], `[[`, "columns"))
  others <- names(input$responses) %in% later
  shares <- input$responses[!others][1][[1]]
  if (is.null(trials) && !is.null(shares) && !optional) refuse_unknown_trials()
  input$responses <- c(
    if (!is.null(trials) && !is.null(shares)) as_counts(shares, trials),
    input$responses[others]
  )
  input$sizes$successes <- trials
  input$weights <- NULL
  input
}

# Of a `Surv()` whose status pin_events() has fixed as 1 or 2.
warn_other_status <- function(reader, variables, label) {
  if (!rlang::is_call(reader$expr, "Surv") || is.null(label)) {
    return(invisible())
  }
  pinned <- Filter(
    function(call) identical(call[[3]], quote(1:2)),
    all_calls(reader$expr, "match")
  )
  for (call in pinned) {
    other <- setdiff(evaluate(call[[2]], variables, reader$env), c(1, 2, NA))
    if (length(other) > 0) {
      caution(
        "newdata", code(label), " has the status ", other[1], ", which counts ",
        "as missing. In this fit, 1 means censored and 2 an event."
      )
    }
  }
}

# The times of a `Surv()` whose status is absent are taken as they are.
without_status <- function(reader, variables) {
  if (can_read(reader, variables) || !rlang::is_call(reader$expr, "Surv")) {
    return(reader)
  }
  call <- match.call(survival::Surv, reader$expr)
  needs <- intersect(variables_of(call[["time"]]), reader$needs)
  if (!all(needs %in% names(variables))) {
    return(reader)
  }
  tell(
    "newdata", "There is no ", enumerate(code(setdiff(reader$needs, needs))),
    ", so ", code(deparse1(call[["time"]])), " is taken as not censored."
  )
  replace(reader, c("expr", "needs"), list(call[["time"]], needs))
}

# Without names on both sides, the responses go by position.
unnamed_responses <- function(model, input) {
  wanted <- response_names(model)
  given <- lapply(as_columns(input$x, input$label), blank_to_missing)
  named <- !is.null(input$variables)
  if (length(given) == length(wanted) && !(named && model$named)) {
    names(given) <- wanted
    written <- lapply(model$blueprint$responses, `[[`, "written")
    note_transformed(written)
    if (length(written) == 1 && is.name(written[[1]])) {
      input$variables[[as.character(written[[1]])]] <- input$x
    }
  }
  replace(input, "responses", list(given))
}

note_transformed <- function(written) {
  calls <- Filter(function(expr) {
    is.call(expr) && !rlang::is_call(expr, c("$", "[[", "["))
  }, written)
  if (length(calls) > 0) {
    caution(
      "newdata", "The new values have no names, so they are taken as ",
      enumerate(code(vapply(calls, deparse1, ""))), " itself.",
      hint = "To have them transformed, give a data frame."
    )
  }
}

# What a fit's argument gives for new rows; NULL if they lack its columns.
argument_value <- function(reader, input) {
  if (length(reader$needs) > 0 && can_read(reader, input$variables)) {
    read_column(reader, input$variables, reader$name, input$label)
  }
}

# Adds those of the fit's arguments by row that are `wanted`. If the new rows
# lack one, the user is `told` what follows.
read_arguments <- function(model, input, wanted, told = FALSE, fitted = FALSE) {
  blueprint <- model$blueprint
  settled <- c(weights = blueprint$proportions, time = blueprint$untimed)
  given <- names(Filter(Negate(is.null), input))
  wanted <- setdiff(wanted, c(names(settled), given))
  for (name in intersect(wanted, names(blueprint$arguments))) {
    reader <- blueprint$arguments[[name]]
    value <- argument_value(reader, input)
    if (is.null(value)) {
      if (told) note_absent(name, input, model, fitted)
      note_unread_column(reader, input)
    } else if (fitted || name != "weights" || !all(is.na(value))) {
      input[[name]] <- value
      if (name == "id" && fitted) input$numbered <- reader$relative
    }
  }
  check_arguments(input, blueprint)
}

# An argument that was written as `d$n` is not read from the new rows' own `n`.
note_unread_column <- function(reader, input) {
  written <- reader$formula[[2]]
  if (rlang::is_call(written, "$") && reader$name != "known" &&
    as.character(written[[3]]) %in% names(input$variables)) {
    tell(
      "newdata", "The column ", code(as.character(written[[3]])), " of ",
      code(input$label), " is not used as ", code(reader$name),
      ", which the fit was given as ", code(deparse1(written)),
      ". For that, fit with `data` and the column's own name."
    )
  }
}

note_absent <- function(name, input, model, fitted) {
  if (name %in% c("id", "time") && input$n == 1) {
    return(invisible())
  }
  what <- switch(name,
    id = if (has_groups(model)) {
      "has each row as a group of its own"
    } else {
      "is taken as one sequence"
    },
    time = if (is.null(input$series)) "is taken as consecutive times",
    weights = if (fitted) "has a weight of 1 in every row",
    known = if (fitted) "has no known labels"
  )
  if (!is.null(what)) {
    tell(
      input$label, code(input$label), " ", what, ". ",
      if (input$label == "newdata") {
        paste("Use", code(name), "to say otherwise.")
      } else if (name == "id") {
        "For several, give a named list of them."
      } else {
        "To say otherwise, give it the fit's column of times."
      }
    )
  }
}

check_arguments <- function(input, blueprint) {
  if (!is.null(input$id)) input$id <- read_ids(input$id, input$n)
  input$weights <- check_weights(
    spread_weights(input$weights, input$id), input$n,
    blueprint$arguments$weights$name %||% "weights"
  )
  if (is.list(input$known) && !is.object(input$known) && !is.null(input$id)) {
    input$known <- join_labels(input$known, input$id)
  }
  input
}

# Adds the sizes that the new rows have. With `needed`, they must have all.
read_sizes <- function(blueprint, input, needed) {
  for (name in setdiff(names(blueprint$sizes), names(input$sizes))) {
    reader <- blueprint$sizes[[name]]
    size <- input$variables[[reader$needs %||% NA_character_]] %||%
      reader$constant
    if (is.null(size) && needed) refuse_unknown_trials(reader$needs)
    input$sizes[[name]] <- size
  }
  input
}

# Adds the plain `covariates` that are `used`, and lag 0 of the `lags`. A column
# with the name of one that would be made stands for it, and without responses
# so do the columns of lags.
read_covariates <- function(blueprint, input, used) {
  variables <- input$variables
  lags <- blueprint$lags
  lagged <- intersect(used, lag_names(lags))
  if (is.null(input$responses) && is.null(input$lags)) {
    lags <- Filter(function(lag) any(lag$names %in% used), lags)
    if (all(lagged %in% names(variables))) lags <- lagged <- NULL
  }
  for (lag in lags) {
    if (!is.null(lag$response) && is.null(c(input$responses, input$lags))) {
      check_can_read(lag$response, NULL, input$label)
    }
    input$lags[[lag$names[1]]] <- input$lags[[lag$names[1]]] %||%
      lag_values(lag, input)
  }
  input$used <- used
  used <- setdiff(used, lagged)
  made <- intersect(used, names(blueprint$made))
  for (name in setdiff(made, names(variables))) {
    variables[[name]] <- read_made(blueprint$made[[name]], input, name)
  }
  check_can_read(used, variables, input$label)
  check_lengths(c(variables[used], input$lags), input$n)
  input$covariates <- Map(read_covariate, variables[used], used)
  input
}
