# Checks of single arguments. Each returns the value to use, or stops.

check_no_dots <- function(...) {
  if (...length() == 0) {
    return(invisible())
  }
  names <- ...names() %||% character(...length())
  refuse_peer_models(names)
  named <- !is.na(names) & nzchar(names)
  fail(
    "argument", "Unknown argument: ",
    enumerate(ifelse(named, code(names), "one without a name")), ".",
    hint = peer_hint(names) %||%
      "Check the spelling. Arguments after `...` must be named in full."
  )
}

# For the methods that other packages call with arguments of their own, where an
# error would stop them.
warn_dots <- function(...) {
  names <- ...names() %||% character(...length())
  names[is.na(names) | !nzchar(names)] <- "..."
  warn_unused(stats::setNames(!logical(...length()), names), "here")
}

is_number <- function(x) is.numeric(x) && length(x) == 1 && is.finite(x)

refuse_argument <- function(name, wanted, x) {
  fail("argument", code(name), " must be ", wanted, ", not ", found(x), ".")
}

is_whole <- function(x) is_number(x) && x == round(x)

check_count <- function(x, name, min = 1, max = .Machine$integer.max) {
  if (is_whole(x) && x >= min && x <= max) {
    return(as.integer(x))
  }
  range <- if (max < .Machine$integer.max || (is_number(x) && x > max)) {
    paste("from", min, "to", format_count(max))
  } else {
    paste("of at least", min)
  }
  refuse_argument(name, paste("a whole number", range), x)
}

check_numbers <- function(x, name, positive = FALSE) {
  valid <- is.numeric(x) && length(x) > 0 && all(is.finite(x))
  if (!valid || (positive && any(x <= 0))) {
    refuse_argument(name, if (positive) "positive and finite" else "finite", x)
  }
  stats::setNames(as.double(x), names(x))
}

check_positive <- function(x, name) {
  check_supplied(x, name)
  check_numbers(x, name, positive = TRUE)
}

check_level <- function(x, name = "level") {
  if (!is_number(x) || x <= 0 || x >= 1) {
    refuse_argument(name, "a number between 0 and 1", x)
  }
  x
}

check_flag <- function(x, name) {
  if (!isTRUE(x) && !isFALSE(x)) {
    refuse_argument(name, "TRUE or FALSE", x)
  }
  x
}

# A choice may be shortened, but not to one of the `foreign` names, which mean
# something else in R.
check_choice <- function(x, name, choices, foreign = NULL) {
  at <- if (!rlang::is_string(x)) {
    NA
  } else if (x %in% foreign) {
    match(x, choices)
  } else {
    pmatch(x, choices)
  }
  if (is.na(at)) {
    refuse_argument(name, enumerate(quoted(choices), Inf, "or"), x)
  }
  choices[at]
}

# Warns of the arguments that were `given`, but have no effect here.
warn_unused <- function(given, why) {
  if (any(given)) {
    caution(
      "unused", enumerate(code(names(given)[given])),
      if (sum(given) == 1) " has" else " have", " no effect ", why, "."
    )
  }
}

check_made_by <- function(x, name, class, maker = class) {
  if (!inherits(x, class)) {
    refuse_argument(name, paste0("the result of `", maker, "()`"), x)
  }
  x
}

check_supplied <- function(x, name) {
  if (missing(x)) {
    fail("argument", code(name), " is missing, and has no default.")
  }
  if (name == "x") {
    explain_errors(
      x, "argument",
      "Cannot evaluate `x` (a column of `data` needs a formula, as in `y ~ 1`)"
    )
  }
}

check_function <- function(f, name, optional = FALSE) {
  check_supplied(f, name)
  if (!is.function(f) && !(optional && is.null(f))) {
    refuse_argument(name, "a function", f)
  }
  f
}

check_one_sided <- function(formula, argument) {
  if (!is.null(formula) && !(is_formula(formula) && length(formula) == 2)) {
    refuse_argument(argument, "a one-sided formula, such as `~ x`", formula)
  }
  formula
}

# Values in the order of the `wanted` names, if they have any of them. Names
# that mean nothing here, such as those of quantiles, leave the order as it is.
by_names <- function(values, wanted, what) {
  given <- rlang::names2(values)
  if (!any(given %in% wanted)) {
    return(values)
  }
  if (!setequal(given, wanted) || anyDuplicated(given)) {
    fail(
      "names", what, " has the names ", enumerate(code(given)),
      ", but needs ", enumerate(code(unique(wanted))), ", each once."
    )
  }
  values[match(wanted, given)]
}

check_probabilities <- function(x, name) {
  if (!is.numeric(x) || length(x) == 0 || !isTRUE(all(x > 0 & x < 1))) {
    refuse_argument(name, "numbers strictly between 0 and 1", x)
  }
  as.double(x)
}

check_replicates <- function(replicates, min = 2) {
  check_count(replicates, "replicates", min = min, max = limits$replicates)
}
