# Users' own parameters, with any lower and upper bounds. A natural value is
# origin + span times a number on one of the standard scales.

# One bound for all, one for each, or some by name. The name of a vector in a
# list of starting values stands for all its elements.
spread_bound <- function(bound, values, default, argument) {
  bound <- unlist(bound)
  all_names <- rlang::names2(values)
  places <- lapply(names(bound), function(name) {
    rest <- substring(all_names, nchar(name) + 1)
    within <- startsWith(all_names, name) & grepl("^([0-9]+$|[.[])", rest)
    if (name %in% all_names) match(name, all_names) else which(within)
  })
  named <- rlang::is_named(bound) && all(lengths(places) > 0)
  sized <- length(bound) %in% c(1, length(values)) && is.null(names(bound))
  if (!is.numeric(bound) || anyNA(bound) || !(named || sized)) {
    refuse_argument(
      argument, "one number, one for each parameter, or named as they are",
      bound
    )
  }
  all <- rep(default, length(values))
  if (!named) {
    return(replace(all, TRUE, bound))
  }
  replace(all, unlist(places), rep(bound, lengths(places)))
}

make_bounds <- function(values, lower, upper) {
  lower <- spread_bound(lower, values, -Inf, "lower")
  upper <- spread_bound(upper, values, Inf, "upper")
  outside <- which(values <= lower | values >= upper)[1]
  if (!is.na(outside)) {
    fail(
      "start", "The start of ", code(names(values)[outside]), " is ",
      values[outside], ", but it must lie strictly between ", lower[outside],
      " and ", upper[outside], "."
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

from_working <- function(raw, bounds) {
  bounds$origin + bounds$span * to_natural(raw, bounds$scale)
}

working_derivative <- function(raw, bounds) {
  bounds$span * to_natural(raw, bounds$scale, order = 1)
}

# Values on or past a bound go to infinity.
to_working <- function(values, bounds) {
  standard <- unname((values - bounds$origin) / bounds$span)
  ends <- scale_ends[bounds$scale, , drop = FALSE]
  to_raw(pmin(pmax(standard, ends[, 1]), ends[, 2]), bounds$scale)
}

# `size` is that of a large change in an unbounded parameter.
bounded_block <- function(values, bounds, size, ...) {
  scale <- bounds$scale
  standard <- (values - bounds$origin) / bounds$span
  magnitude <- ifelse(scale == "real", size, 1)
  floor <- 1e-13 * ifelse(scale == "positive", pmin(standard, 1), 1)
  scalar_block(
    names(values), scale, standard,
    new_prior("normal", to_working(values, bounds), 3 * magnitude), ...,
    key = "theta", magnitude = magnitude,
    origin = as.double(bounds$origin), span = as.double(bounds$span),
    floor = replace(floor, scale == "real", NA),
    ceiling = ifelse(scale == "probability", 1 - 1e-13, NA),
    class = "bounded_block"
  )
}

#' @export
block_transforms.bounded_block <- function(block) {
  each <- block$each
  list(elementwise_spec(
    block$rows, each$scale, origin = each$origin, span = each$span
  ))
}

#' @export
block_ends.bounded_block <- function(block) {
  block$each$origin + block$each$span * NextMethod()
}
