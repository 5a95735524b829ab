# New data, read with what a fit learnt from its own.

# The frame for `newdata`, or the fit's own, and the number of input rows. With
# `optional`, responses that are absent count as missing.
frame_for <- function(fit, newdata, optional = FALSE, ...) {
  if (is.null(newdata)) {
    frame <- fit$frame
    frame$weights <- NULL
    return(list(frame = frame, n = fit$n_input))
  }
  model <- fit$model
  columns <- new_responses(fit, newdata, optional)
  n <- length(columns[[1]])
  if (n == 0) {
    fail("empty", "`newdata` has no rows.")
  }
  frame <- list(
    y = encode_responses(model$terms, lapply(columns, blank_to_missing), TRUE),
    row = seq_len(n)
  )
  frame <- structure_of(model)$arrange_new(frame, fit, newdata, ...)
  list(frame = frame, n = n)
}

# The responses that `newdata` has.
find_responses <- function(fit, newdata) {
  wanted <- fit$model$variables
  formulas <- as_formulas(fit$inputs$x)
  named <- !is.null(colnames(newdata))
  if (named && !is.null(formulas)) {
    data <- check_data(newdata, "newdata")
    return(unlist(lapply(unname(formulas), function(formula) {
      if (any(all.vars(formula[[2]]) %in% names(data))) {
        formula_columns(formula, data)
      }
    }), recursive = FALSE))
  }
  if (any(wanted %in% colnames(newdata))) {
    present <- intersect(wanted, colnames(newdata))
    return(as_columns(as.data.frame(newdata)[present], "newdata"))
  }
  given <- as_columns(newdata, "newdata")
  # Without names on both sides, go by position.
  if (length(given) == length(wanted) && !(named && fit$model$named)) {
    names(given) <- wanted
  }
  given
}

new_responses <- function(fit, newdata, optional) {
  wanted <- fit$model$variables
  given <- find_responses(fit, newdata)
  absent <- setdiff(wanted, names(given))
  if (length(absent) > 0 && !(optional && !is.null(colnames(newdata)))) {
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
