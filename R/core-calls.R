# What all calls into the C++ core share.

# Failures of the core itself, such as running out of memory.
call_core <- function(expr) {
  show_progress()
  withCallingHandlers(expr, "C++Error" = function(e) {
    if (inherits(e, "std::bad_alloc")) {
      fail("memory", "There is not enough memory for this model.")
    }
    fail("core", "The model cannot be evaluated: ", conditionMessage(e), ".")
  })
}

describe <- function(column, weights = NULL) {
  core_describe(column, weights %||% numeric())
}
