# Users' own functions, and parameters in the shape that they gave.

# Runs a user's function, and says which one it was if it fails.
call_user <- function(name, f, ...) {
  explain_errors(f(...), "user_function", paste(code(name), "failed"))
}

check_result <- function(value, size, name) {
  if (is.list(value)) value <- unlist(value)
  if (!(is.numeric(value) || is.complex(value)) || length(value) != size) {
    fail(
      "user_function", code(name), " must return ", counted(size, "number"),
      ", not ", found(value), "."
    )
  }
  value
}

# `template` is the user's start: a vector, or a list of vectors and matrices.
flatten_start <- function(template, argument = "start") {
  values <- unlist(template)
  if (!is.numeric(values) || length(values) == 0 || !all(is.finite(values))) {
    refuse_argument(argument, "finite numbers, or a list of them", template)
  }
  names <- rlang::names2(values)
  unnamed <- !nzchar(names)
  names[unnamed] <- if (length(values) == 1) {
    "theta"
  } else {
    sprintf("theta[%d]", which(unnamed))
  }
  stats::setNames(as.double(values), make.unique(names))
}

# Values in the shape of the user's start.
as_template <- function(values, template) {
  if (is.list(template)) {
    return(utils::relist(unname(values), template))
  }
  template[] <- values
  template
}
