# Users' own parameters, with any lower and upper bounds. A natural value is
# origin + span times a number on one of the standard scales.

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

# One bound for all, one for each, or some by name.
spread_bound <- function(bound, values, default, argument) {
  bound <- unlist(bound)
  named <- rlang::is_named(bound) && all(names(bound) %in% names(values))
  sized <- length(bound) %in% c(1, length(values)) && is.null(names(bound))
  if (!is.numeric(bound) || anyNA(bound) || !(named || sized)) {
    refuse_argument(
      argument, "one number, one for each parameter, or named as they are",
      bound
    )
  }
  all <- rep(default, length(values))
  replace(all, if (named) match(names(bound), names(values)) else TRUE, bound)
}

make_bounds <- function(values, lower, upper) {
  lower <- spread_bound(lower, values, -Inf, "lower")
  upper <- spread_bound(upper, values, Inf, "upper")
  outside <- which(values <= lower | values >= upper)[1]
  if (!is.na(outside)) {
    fail(
      "start", "The start of ", code(names(values)[outside]), " is ",
      values[outside],
      ", but it must lie strictly between ", lower[outside], " and ",
      upper[outside], "."
    )
  }
  sides <- is.finite(lower) + is.finite(upper)
  list(
    scale = c("real", "positive", "probability")[sides + 1],
    origin = ifelse(
      is.finite(lower), lower, ifelse(is.finite(upper), upper, 0)
    ),
    span = ifelse(sides == 2, upper - lower, ifelse(is.finite(upper), -1, 1))
  )
}

# For complex values too.
from_working <- function(raw, bounds) {
  positive <- bounds$scale == "positive"
  between <- bounds$scale == "probability"
  raw[positive] <- exp(raw[positive])
  raw[between] <- 1 / (1 + exp(-raw[between]))
  bounds$origin + bounds$span * raw
}

# The derivative of from_working().
working_derivative <- function(raw, bounds) {
  slope <- raw * 0 + 1
  positive <- bounds$scale == "positive"
  between <- bounds$scale == "probability"
  slope[positive] <- exp(raw[positive])
  slope[between] <- 1 / (2 + exp(raw[between]) + exp(-raw[between]))
  bounds$span * slope
}

# Values on or past a bound go to infinity.
to_working <- function(values, bounds) {
  standard <- unname((values - bounds$origin) / bounds$span)
  ends <- vapply(scales[bounds$scale], `[[`, numeric(2), "range")
  to_raw(pmin(pmax(standard, ends[1, ]), ends[2, ]), bounds$scale)
}

# `size` is that of a large change in an unbounded parameter.
bounded_rows <- function(values, bounds, size, ...) {
  raw <- to_working(values, bounds)
  bind_rows(lapply(seq_along(values), function(i) {
    scale <- bounds$scale[i]
    standard <- (values[[i]] - bounds$origin[i]) / bounds$span[i]
    unit <- if (scale == "real") rep_len(size, length(values))[i] else 1
    parameter_rows(
      names(values)[i], scale, standard,
      block_prior("normal", raw[i], 3 * unit),
      unit = unit, origin = bounds$origin[i], span = bounds$span[i],
      floor = switch(scale,
        real = NA,
        positive = 1e-13 * min(standard, 1),
        1e-13
      ),
      ceiling = if (scale == "probability") 1 - 1e-13 else NA, ...
    )
  }))
}

# Runs a user's function, and says which one it was if it fails.
call_user <- function(name, f, ...) {
  explain_errors(f(...), "user_function", paste(code(name), "failed"))
}

check_function <- function(f, name, optional = FALSE) {
  check_supplied(f, name)
  if (!is.function(f) && !(optional && is.null(f))) {
    refuse_argument(name, "a function", f)
  }
  f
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
