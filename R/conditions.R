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
  rlang::inform(
    paste0(...),
    class = c(paste0("emlaplace_message_", cause), "emlaplace_message")
  )
}

# Gives an error from other code, such as a formula's, our class and context.
explain_errors <- function(expr, cause, context) {
  withCallingHandlers(expr, error = function(e) {
    if (!inherits(e, "emlaplace_error")) {
      fail(cause, context, ": ", conditionMessage(e))
    }
  })
}

code <- function(x) paste0("`", x, "`")

quoted <- function(x) paste0("\"", x, "\"")

enumerate <- function(x, most = 6, last = "and") {
  if (length(x) > most) {
    x <- c(x[seq_len(most - 1)], paste(length(x) - most + 1, "more"))
  }
  if (length(x) < 2) {
    return(as.character(x))
  }
  paste(paste(x[-length(x)], collapse = ", "), last, x[length(x)])
}

format_count <- function(n) format(n, big.mark = ",", scientific = FALSE)

counted <- function(n, one, many = paste0(one, "s")) {
  paste(format_count(n), if (n == 1) one else many)
}

# What an argument turned out to be, for the end of a message.
found <- function(x) {
  if (is.null(x)) {
    "NULL"
  } else if (is.atomic(x) && length(x) == 1 && !is.object(x)) {
    if (is.character(x)) quoted(x) else format(x)
  } else {
    paste0(
      if (grepl("^[aeiou]", class(x)[1])) "an " else "a ", class(x)[1],
      " of length ", length(x)
    )
  }
}
