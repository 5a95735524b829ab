# The rows to come, from what a forecast is told of them.

# The user's variables that h future rows are read from: those that they
# `need`, and those that they `take` if they are given.
future_variables <- function(model, past, h) {
  blueprint <- model$blueprint
  designs <- future_designs(model, h)
  used <- covariates_of(designs)
  lags <- Filter(function(lag) {
    !lag$feedback && (h > 1 || lag$names[1] %in% used)
  }, blueprint$lags)
  made <- blueprint$made[names(blueprint$made) %in% used]
  timed <- !is.null(frame_times(past))
  needs <- function(readers) unlist(lapply(readers, `[[`, "needs"))
  varying <- Filter(function(term) {
    !is.null(varying_exposure(term, past))
  }, model$terms)
  need <- c(
    setdiff(used, c(names(made), lag_names(blueprint$lags))),
    needs(Filter(
      function(own) !(timed && isTRUE(own$of_series)),
      c(made, lapply(lags, `[[`, "reader"))
    )),
    needs(blueprint$sizes[vapply(varying, function(own) own$variables[1], "")])
  )
  time <- if (timed) time_variable(blueprint)
  list(
    need = setdiff(need, time), lacks_trials = length(varying) > 0,
    afresh = !is.null(afresh_parts(unlist(lapply(designs, design_calls)))),
    take = unique(c(need, names(made), needs(blueprint$sizes), time))
  )
}

# The designs that are read in them. The last row has no move to govern.
future_designs <- function(model, h) {
  reads <- model_traits(model)$formulas
  unread <- names(reads)[reads == "first" | (reads == "departure" & h == 1)]
  model$designs[!names(model$designs) %in% unread]
}

# Whether the first sequence can be forecast without being told anything.
can_forecast <- function(model, frame, h) {
  wanted <- future_variables(model, frame, h)
  last <- subset_frame(frame, unit_sizes(frame)[1])
  holds_rows(frame) && length(wanted$need) == 0 && !wanted$lacks_trials &&
    !wanted$afresh &&
    !ends_in_gap(last, model$blueprint$lags, covariates_of(model$designs), h)
}

# The `variables` that `newdata` gives, their number of rows `n`, and any `id`,
# `time` or series' `index` that they have.
read_future <- function(model, past, h, newdata) {
  wanted <- future_variables(model, past, h)
  hint <- "To forecast from later observations, give them as `history`."
  if (!is.null(newdata) && is.null(column_names(newdata))) {
    fail(
      "newdata", "`newdata` must be a data frame of future covariates, not ",
      found(newdata), ".", hint = hint
    )
  }
  if (is.null(newdata)) {
    return(list(n = 0, needed = length(wanted$need) > 0 || wanted$afresh))
  }
  input <- new_input(model, newdata)
  # Covariates that this forecast does not reach are still no mistake.
  known <- future_variables(model, past, max(h, 2))$take
  given <- Filter(function(x) !all(is.na(x)), input$variables)
  responses <- c(model$variables, response_variables(model$blueprint))
  responses <- setdiff(intersect(responses, names(given)), known)
  for (name in utils::head(responses, 1)) {
    report <- if (length(known) == 0) fail else caution
    report(
      "newdata", "`newdata` has values of the response ", code(name),
      ", which a forecast cannot use.", hint = hint
    )
  }
  id <- future_ids(model, input)
  warn_unused(
    c(newdata = is.null(id) && length(wanted$need) == 0 &&
      !any(known %in% names(given))),
    "without covariates"
  )
  variables <- input$variables[names(input$variables) %in% wanted$take]
  timed <- !is.null(frame_times(past))
  list(
    variables = variables, n = input$n, index = if (timed) input$series$time,
    time = if (timed) argument_value(model$blueprint$arguments$time, input),
    needed = length(c(wanted$need, variables)) > 0,
    id = if (!is.null(unit_labels(past))) id
  )
}

future_ids <- function(model, input) {
  reader <- model$blueprint$arguments$id
  columns <- intersect(c(all.vars(reader$expr), "id"), names(input$variables))
  id <- argument_value(reader, input) %||%
    if (length(columns) > 0) input$variables[[columns[1]]]
  if (!is.null(id)) clean_labels(id)
}

# For each of the h rows after each sequence, its row of the future data.
future_rows <- function(future, past, h) {
  labels <- unit_keys(past)[unit_starts(past)]
  n <- future$n
  if (is.null(future$id)) {
    if (!n %in% (h * c(1, length(labels)))) {
      fail(
        "newdata", "The forecast needs the covariates or trials of ",
        counted(h, "future row"), " in `newdata`, which has ", n, "."
      )
    }
    rows <- in_chunks(rep_len(seq_len(n), h * length(labels)), h)
  } else {
    unit <- match_levels(future$id, level_text(labels))
    rows <- split(seq_len(n), factor(unit, seq_along(labels)))
  }
  odd <- which(lengths(rows) != h)[1]
  if (!is.na(odd)) {
    fail(
      "newdata", "`newdata` has ", counted(length(rows[[odd]]), "row"),
      " for the sequence ", quoted(labels[odd]), ", and needs ", h, "."
    )
  }
  time <- future$time
  if (!is.null(time)) rows <- lapply(rows, function(own) own[order(time[own])])
  rows <- unlist(rows, use.names = FALSE)
  if (!is.null(time)) {
    check_next_times(time[rows], past, h, fail)
  } else if (time_kind(future$index) == time_kind(frame_times(past))) {
    check_next_times(future$index[rows], past, h, caution)
  }
  rows
}

rows_ahead <- function(frame, h) {
  rep(cumsum(unit_sizes(frame)), each = h) - h + seq_len(h)
}

# Adds h rows without responses to each sequence.
extend_sequences <- function(model, past, h, future) {
  blueprint <- model$blueprint
  last <- last_rows(past)
  unit <- rep(seq_len(frame_size(last)), each = h)
  check_limit(
    (frame_size(past) + as.double(length(unit))) * model$k, "cells",
    "probabilities"
  )
  if (ends_in_gap(last, blueprint$lags, covariates_of(model$designs), h)) {
    fail(
      "missing", "A forecast with lags cannot start from a gap. End `history` ",
      "before the gap."
    )
  }
  from <- if (future$needed) future_rows(future, past, h)
  times <- next_times(past, h)
  input <- list(
    n = length(unit), label = "newdata", id = unit_keys(last)[unit],
    variables = lapply(future$variables, take_cells, from), time = FALSE
  )
  if (!is.null(times)) {
    input$series <- list(time = times, step = time_step(past))
    input$variables[time_variable(blueprint)] <- list(times)
  }
  # What is yet to be drawn, or is not reached, stays as it last was.
  designs <- future_designs(model, h)
  for (lag in blueprint$lags) {
    name <- lag$names[1]
    if (lag$feedback || (h == 1 && !name %in% covariates_of(designs))) {
      input$lags[[name]] <- last$lags[[name]][unit]
    }
  }
  rows <- read_rows(model, input, "none", names(designs), NULL, after = past)
  frame <- append_rows(past, rows)
  ahead <- rows_ahead(frame, h)
  check_sequence_covariates(
    frame, model,
    read = function(model, name, frame) {
      design_rows(model, name, frame) &
        (seq_len(frame_size(frame)) %in% ahead | !startsWith(name, "response"))
    },
    where = function(frame, row) {
      if (!row %in% ahead) {
        return(name_rows(frame, row))
      }
      paste("row", from[match(row, ahead)], "of `newdata`")
    }
  )
  with_usual_exposures(frame, model, past, ahead)
}

# Trials that were always the same stay so, unless they are given.
with_usual_exposures <- function(frame, model, past, ahead) {
  for (term in model$terms) {
    exposure <- term_exposure(term, frame)
    unknown <- ahead[is.na(exposure[ahead])]
    if (length(unknown) > 0) {
      if (!is.null(varying_exposure(term, past))) refuse_unknown_trials()
      exposure[unknown] <- exposure[!is.na(exposure)][1]
      frame$extra[[term$variables[1]]][[term$family$exposure]] <- exposure
    }
  }
  frame
}
