# New data, read with what a fit learnt from its own.

# The frame for `newdata`, or the fit's own; the number of input rows; and those
# left `unfitted`. With `optional`, responses that are absent count as missing.
frame_for <- function(fit, newdata, optional = FALSE, id = NULL) {
  if (is.null(newdata)) {
    if (!is.null(id)) fail("argument", "`id` needs `newdata`.")
    frame <- check_local(fit, "prediction without `newdata`")$frame
    frame$weights <- NULL
    return(list(frame = frame, n = fit$n_input, unfitted = fit$unfitted))
  }
  model <- fit$model
  warn_other_frequency(fit, newdata)
  if (is.data.frame(newdata)) newdata <- check_data(newdata, "newdata")
  stacked <- model_prepare(model, list(x = newdata, id = id))
  newdata <- stacked$x
  if (is.list(newdata) && !is.object(newdata) && rlang::is_named(newdata)) {
    check_lengths(newdata, NROW(newdata[[1]]))
    newdata <- list2DF(newdata)
  }
  newdata <- as_fitted(fit, newdata)
  model$designs <- frozen_designs(fit)
  columns <- lapply(new_responses(fit, newdata, optional), blank_to_missing)
  n <- length(columns[[1]])
  if (n == 0) {
    fail("empty", "`newdata` has no rows.")
  }
  # New data are split as the fit's own were, unless `id` says otherwise.
  id <- stacked$id %||% if (n > 1) {
    carried_over(fit, "id", newdata, if (has_groups(model)) {
      "has each row as a group of its own"
    } else {
      "is taken as one sequence"
    })
  }
  newdata <- with_lag_columns(newdata, frozen_lags(fit, newdata), columns, id)
  covariates <- new_covariates(model$designs, newdata)
  whole <- make_frame(model, columns, covariates, newdata, fitted = FALSE)
  frame <- model_arrange(model, whole, id, fitted = FALSE)
  list(
    frame = frame, n = n, unfitted = unfitted_rows(model, whole, frame),
    has_id = !is.null(id)
  )
}

warn_other_frequency <- function(fit, newdata) {
  old <- Find(stats::is.ts, fit$inputs[c("x", "data")])
  both <- !is.null(old) && stats::is.ts(newdata)
  if (both && model_traits(fit$model)$serial &&
    stats::frequency(newdata) != stats::frequency(old)) {
    caution(
      "newdata", "The new series has the frequency ", stats::frequency(newdata),
      ", but the model was fitted at ", stats::frequency(old), "."
    )
  }
}

# New columns of dates and durations, in the units of the fitted ones.
as_fitted <- function(fit, newdata) {
  old <- c(as.list(table_of(fit$inputs$x)), as.list(table_of(fit$inputs$data)))
  for (name in intersect(names(table_of(newdata)), names(old))) {
    if (is.object(old[[name]]) || is.object(newdata[[name]])) {
      newdata[[name]] <- in_fitted_units(newdata[[name]], old[[name]], name)
    }
  }
  newdata
}

# What freezes the calls of one of a fit's formulas. The pieces of shards were
# read row by row already, but for the status of a `Surv()`.
fit_freezer <- function(fit, formula) {
  if (!is.null(fit$shards)) {
    return(status_pinner(fit$shards))
  }
  delayedAssign(
    "freeze", freezer(formula, fit$inputs$data, fit$n_first %||% fit$n_input)
  )
  function(expr) {
    if (!is.call(expr)) {
      return(expr)
    }
    frozen <- cached(fit, paste("frozen", rlang::hash(expr)), freeze(expr))
    warn_afresh(frozen)
    frozen
  }
}

frozen_designs <- function(fit) {
  lapply(fit$model$designs, function(design) {
    with_calls(design, fit_freezer(fit, design$terms))
  })
}

# Lags as new data are to be read for them, which must have their variables.
frozen_lags <- function(fit, newdata, lags = fit$model$lags) {
  lapply(lags, function(lag) {
    if (is.null(lag$response)) {
      wanted <- find_covariates(
        lag$expr, fit$inputs$data, fit$n_first %||% fit$n_input
      )
      new_covariates(list(list(covariates = names(wanted))), newdata)
      lag$expr[[2]] <- fit_freezer(fit, lag$expr)(lag$expr[[2]])
    }
    lag
  })
}

response_columns <- function(model) {
  c(model$variables, unlist(lapply(model$terms, `[[`, "companions")))
}

# The responses that `newdata` has.
find_responses <- function(fit, newdata) {
  wanted <- response_columns(fit$model)
  formulas <- as_formulas(fit$inputs$x)
  named <- !is.null(column_names(newdata))
  if (named && !is.null(formulas)) {
    data <- check_data(newdata, "newdata")
    found <- lapply(unname(formulas), formula_responses, data, fit)
    return(unlist(found, recursive = FALSE))
  }
  if (any(wanted %in% column_names(newdata))) {
    present <- intersect(wanted, column_names(newdata))
    return(as_columns(as.data.frame(newdata)[present], "newdata"))
  }
  given <- as_columns(newdata, "newdata")
  # Without names on both sides, go by position.
  if (length(given) == length(wanted) && !(named && fit$model$named)) {
    names(given) <- wanted
    note_transformed(formulas)
  }
  given
}

note_transformed <- function(formulas) {
  calls <- Filter(is.call, unlist(lapply(formulas, response_calls)))
  calls <- Filter(
    function(call) !rlang::is_call(call, c("$", "[[", "[")), calls
  )
  if (length(calls) > 0) {
    caution(
      "newdata", "The new values have no names, so they are taken as ",
      enumerate(code(vapply(calls, deparse1, ""))), " itself.",
      hint = "To have them transformed, give a data frame."
    )
  }
}

new_responses <- function(fit, newdata, optional) {
  wanted <- response_columns(fit$model)
  given <- find_responses(fit, newdata)
  absent <- setdiff(wanted, names(given))
  if (length(absent) > 0 && !(optional && !is.null(column_names(newdata)))) {
    fail(
      "newdata", "`newdata` has no column ",
      enumerate(code(absent), last = "or"), ".",
      hint = "Supply it, filled with `NA` if it was not observed."
    )
  }
  given[absent] <- list(rep(NA, NROW(newdata)))
  check_lengths(given, NROW(newdata))
  given[wanted]
}

# Only what `data` has, or the fitted values would stand in for it.
formula_responses <- function(formula, data, fit) {
  used <- all.vars(formula[[2]])
  if (!any(used %in% names(data))) {
    return(NULL)
  }
  absent <- Filter(function(name) {
    name %in% c(names(fit$inputs$data), fit$shards$columns) ||
      NROW(get0(name, environment(formula))) == (fit$n_first %||% fit$n_input)
  }, setdiff(used, names(data)))
  data[absent] <- NA
  columns <- formula_columns(formula, data, fit_freezer(fit, formula))
  columns[!names(columns) %in% absent]
}

# What the fit's call gave for each row, worked out for new rows. If that cannot
# be done, says what happens `otherwise`.
carried_over <- function(fit, name, newdata, otherwise, argument = name) {
  written <- written_argument(fit$call[[name]])
  if (is.null(written)) {
    return(NULL)
  }
  used <- all.vars(written)
  if (length(used) > 0 && all(used %in% column_names(newdata))) {
    data <- check_data(newdata)
    if (name != "id" && depends_on_other_rows(written, data, globalenv())) {
      warn_afresh(structure(written, afresh = deparse1(written)))
    }
    quosure <- stats::setNames(
      list(rlang::new_quosure(written, globalenv())), name
    )
    return(look_up(quosure, data)[[1]])
  }
  tell(
    "newdata", "`newdata` ", otherwise, ". Use ", code(argument),
    " to say otherwise."
  )
  NULL
}

# The responses and covariates, in the input's order.
frame_table <- function(fit) {
  y <- if (is.null(fit$model$terms)) {
    fit$frame$y
  } else {
    decode_responses(fit$model, lapply(fit$frame$y, unshared))
  }
  in_input_order(as_table(c(y, fit$frame$covariates)), fit$frame, fit$n_input)
}

# The columns in which to look up a value for each row that was fitted. A
# streamed fit has those that all its batches had.
fitted_columns <- function(fit) {
  if (isTRUE(fit$streamed)) {
    fit$columns
  } else {
    fit$inputs$data %||% table_of(fit$inputs$x)
  }
}
