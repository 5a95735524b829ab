# What a forecast is told of the rows to come.

# The `data` of the future rows, and their `id` if they have one.
read_future <- function(fit, past, newdata) {
  if (is.null(newdata)) {
    return(NULL)
  }
  hint <- "To forecast from later observations, give them as `history`."
  if (is.null(column_names(newdata))) {
    fail(
      "newdata", "`newdata` must be a data frame of future covariates, not ",
      found(newdata), ".",
      hint = hint
    )
  }
  data <- as_fitted(fit, check_data(newdata, "newdata"))
  needed <- future_inputs(fit$model, past)
  covariates <- unlist(lapply(needed$designs, `[[`, "covariates"))
  responses <- c(fit$model$variables, unlist(lapply(
    as_formulas(fit$inputs$x), function(formula) all.vars(formula[[2]])
  )))
  given <- setdiff(intersect(responses, names(data)), covariates)
  given <- Filter(function(name) !all(is.na(data[[name]])), given)
  if (length(given) > 0) {
    report <- if (length(needed) == 0) fail else caution
    report(
      "newdata", "`newdata` has values of the response ", code(given[1]),
      ", which a forecast cannot use.",
      hint = hint
    )
  }
  id <- future_ids(fit, data)
  warn_unused(
    c(newdata = length(needed) == 0 && is.null(id)), "without covariates"
  )
  list(data = data, id = if (!is.null(past$id)) id)
}

future_ids <- function(fit, data) {
  used <- all.vars(written_argument(fit$call$id))
  id <- if (length(used) > 0 && all(used %in% names(data))) {
    carried_over(fit, "id", data, "")
  } else {
    data[[c(intersect(c(used, "id"), names(data)), "id")[1]]]
  }
  if (!is.null(id)) clean_labels(id)
}

# For each of the rows `ahead`, its row of the future data.
future_rows <- function(future, frame, ahead, h) {
  n <- NROW(future$data)
  if (is.null(future$id)) {
    if (!n %in% c(h, sum(ahead))) {
      fail(
        "newdata", "The forecast needs the covariates or trials of ",
        counted(h, "future row"), " in `newdata`, which has ", n, "."
      )
    }
    return(rep_len(seq_len(n), sum(ahead)))
  }
  labels <- frame$id[unit_starts(frame)]
  rows <- split(seq_len(n), factor(match(future$id, labels), seq_along(labels)))
  odd <- which(lengths(rows) != h)[1]
  if (!is.na(odd)) {
    fail(
      "newdata", "`newdata` has ", counted(length(rows[[odd]]), "row"),
      " for the sequence ", quoted(labels[odd]), ", and needs ", h, "."
    )
  }
  unlist(rows, use.names = FALSE)
}

# The designs, and the responses' extra row data, that future rows must be
# given.
future_inputs <- function(model, frame) {
  extra <- lapply(model$terms, varying_exposure, frame)
  names(extra) <- vapply(model$terms, function(term) term$variables[1], "")
  first <- names(which(model_traits(model)$formulas == "first"))
  feedback <- lag_names(feedback_lags(model$lags))
  # Such a design needs nothing that the forecast does not make itself.
  own <- function(design) {
    length(design$covariates) > 0 && all(design$covariates %in% feedback)
  }
  Filter(length, list(
    designs = Filter(
      Negate(own), model$designs[!names(model$designs) %in% first]
    ),
    extra = Filter(length, extra)
  ))
}

# The designs whose next row the last row's covariates do not give.
unknown_ahead <- function(designs, model) {
  if (!isTRUE(model$arrival)) designs$transition <- NULL
  Filter(
    function(design) !all(design$covariates %in% lag_names(model$lags)), designs
  )
}

fill_future <- function(fit, frame, ahead, h, future) {
  model <- fit$model
  newdata <- future$data
  if (!is.null(newdata)) model$designs <- frozen_designs(fit)
  needed <- future_inputs(model, frame)
  designs <- needed$designs
  varying <- needed$extra
  if (all(is.null(newdata), h == 1)) designs <- unknown_ahead(designs, model)
  if (length(designs) + length(varying) == 0) {
    return(frame)
  }
  n <- NROW(newdata)
  from <- future_rows(future, frame, ahead, h)
  # The lags are worked out later, from each row's own values.
  newdata[names(frame$lags)] <- lapply(frame$lags, `[`, rep(NA_integer_, n))
  for (lag in frozen_lags(
    fit, newdata, Filter(function(own) !own$feedback, model$lags)
  )) {
    frame$lags[[lag$names[1]]] <- with_cells(
      frame$lags[[lag$names[1]]], ahead,
      lag_values(lag, list(seq_len(n)), newdata)[from]
    )
  }
  covariates <- new_covariates(designs, newdata)
  for (name in names(covariates)) {
    frame$covariates[[name]] <- with_cells(
      frame$covariates[[name]], ahead, take_cells(covariates[[name]], from)
    )
  }
  for (name in names(designs)) {
    values <- apply_design(designs[[name]], covariates, n)
    frame$designs[[name]]$x[ahead, ] <- values$x[from, ]
    if (!is.null(values$offset)) {
      frame$designs[[name]]$offset[ahead] <- values$offset[from]
    }
  }
  for (name in names(varying)) {
    term <- term_of(model, name)
    extra <- term$family$row_data(term, rep(NA, n), NULL, newdata, FALSE)
    frame$extra[[name]] <- Map(
      function(old, new) replace(old, ahead, new[from]), varying[[name]], extra
    )
  }
  frame$row[ahead] <- paste(from, "of `newdata`")
  frame
}

history_frame <- function(fit, history) {
  withCallingHandlers(
    frame_for(fit, history)$frame,
    emlaplace_error_newdata = function(e) {
      e$message <- gsub("`newdata`", "`history`", e$message, fixed = TRUE)
      stop(e)
    },
    emlaplace_message_newdata = function(m) {
      if (grepl("one sequence", conditionMessage(m), fixed = TRUE)) {
        tell(
          "history", "`history` is taken as one sequence. For several, give a ",
          "named list of them."
        )
        rlang::cnd_muffle(m)
      }
    }
  )
}
