# Messages are pasted, never interpolated, so that names appear as typed.

fail <- function(cause, ..., hint = NULL, fields = list()) {
  rlang::abort(
    c(paste0(...), i = hint),
    class = c(paste0("emlaplace_error_", cause), "emlaplace_error"),
    !!!fields, call = NULL
  )
}

error_cause <- function(error) sub("emlaplace_error_", "", class(error)[1])

caution <- function(cause, ..., hint = NULL) {
  rlang::warn(
    c(paste0(...), i = hint),
    class = c(paste0("emlaplace_warning_", cause), "emlaplace_warning")
  )
}

tell <- function(cause, ...) {
  clear_progress()
  rlang::inform(
    paste0(...),
    class = c(paste0("emlaplace_message_", cause), "emlaplace_message")
  )
}

# Gives an error from other code, such as a formula's, our class and context.
explain_errors <- function(expr, cause, context) {
  withCallingHandlers(expr, error = function(e) {
    if (!inherits(e, "emlaplace_error") && !is_time_limit(e)) {
      fail(cause, context, ": ", conditionMessage(e))
    }
  })
}

is_time_limit <- function(error) {
  limits <- paste("reached", c("elapsed", "CPU"), "time limit")
  conditionMessage(error) %in% gettext(limits, domain = "R")
}
