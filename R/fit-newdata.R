# The rows that a verb is asked about.

# The frame for `newdata`, or the fit's own. `given` has any arguments by row
# that came with it, and the dots go to read_rows().
frame_for <- function(fit, newdata, given = list(), ..., label = "newdata") {
  if (!is.null(newdata)) {
    if (lacks_means(fit$model)) {
      tell(
        "newdata", "The fit has no means, so `newdata` is taken as centred, ",
        "and in the units of `covmat`."
      )
    }
    input <- new_input(fit$model, newdata, given, label)
    return(read_rows(fit$model, input, ...))
  }
  for (name in names(Filter(Negate(is.null), given))) {
    fail("argument", code(name), " needs `newdata`.")
  }
  check_local(fit, "prediction without `newdata`")$frame
}

# A frame without responses, for the named designs. With `arguments`, its rows
# can be groups or sequences. Otherwise each stands alone, as in a grid, and
# brings its own lags.
covariate_frame <- function(fit, newdata, designs = names(fit$model$designs),
                            given = list(), arguments = NULL) {
  if (is.null(arguments)) {
    used <- covariates_of(fit$model$designs[designs])
    lags <- intersect(used, lag_names(fit$model$blueprint$lags))
    check_can_read(lags, as.list(newdata), "newdata")
  }
  frame_for(
    fit, newdata, given,
    responses = "none", designs = designs, arguments = arguments
  )
}

# The responses as they were given: with any that were set aside, or that have a
# level which the fit lacks.
observed_responses <- function(model, frame) {
  y <- decode_responses(model, lapply(whole_responses(frame), unshared))
  for (name in names(frame$unseen)) {
    text <- frame$unseen[[name]]
    levels(y[[name]]) <- union(levels(y[[name]]), text[!is.na(text)])
    y[[name]][!is.na(text)] <- text[!is.na(text)]
  }
  y
}

# The responses and covariates, in the input's order.
frame_table <- function(fit) {
  y <- if (is.null(fit$model$terms)) {
    fit$frame$y
  } else {
    observed_responses(fit$model, fit$frame)
  }
  to_input(as_table(c(y, fit$frame$covariates)), fit$frame)
}

# The columns in which to look up a value for each row that was fitted. A
# streamed fit has those that all its batches had.
fitted_columns <- function(fit) {
  if (isTRUE(fit$streamed)) {
    fit$columns
  } else {
    data_table(fit$inputs$data) %||% table_of(fit$inputs$x)
  }
}

# The `frame` of new rows, with a warning if they need an aliased coefficient.
note_unestimable <- function(fit, frame) {
  for (name in names(frame$designs)) {
    design <- fit$model$designs[[name]]
    lost <- setdiff(seq_along(design$columns), design$kept)
    old <- fit$frame$designs[[name]]$x
    if (length(lost) > 0 && holds_rows(fit$frame) &&
      design_rank(rbind(old, frame$designs[[name]]$x)) > design_rank(old)) {
      caution(
        "newdata", "Some new rows depend on ",
        enumerate(code(design$columns[lost]), 4), ", which the fit could not ",
        "estimate, so their predictions are arbitrary."
      )
    }
  }
  frame
}
