# What the plots share.

# The responses that the user chose, or else the first few of the `usual` ones,
# with a `note` on the rest.
chosen_variables <- function(view, usual, most, what = "responses") {
  names <- view$variables %||% utils::head(usual, most)
  note <- if (is.null(view$variables)) {
    cut_note(length(names), length(usual), what, "variables")
  }
  list(names = names, note = note)
}

# `argument` lets the user choose others.
cut_note <- function(shown, all, what, argument = NULL) {
  if (shown < all) {
    paste0(
      if (is.null(argument)) "A sample of " else "Showing ",
      format_count(shown), " of the ",
      format_count(all), " ", what, if (is.null(argument)) " is drawn.",
      if (!is.null(argument)) {
        paste0(". Choose others with ", code(argument), ".")
      }
    )
  }
}

in_level <- function(level) squeeze(percent(level))

# An axis for a response, with its levels named if it has any.
response_axis <- function(fit, variable) {
  new_axis(
    response_label(fit, variable),
    items = term_of(fit$model, variable)$levels[[variable]]
  )
}

probability_axis <- function(title = "probability", ...) {
  new_axis(title, 0:1, ...)
}

dodge <- function(component, k) (component - (k + 1) / 2) * min(0.15, 0.6 / k)

# Points, with any `limits` in two columns.
estimate_marks <- function(x, y, limits, colour, group = NA, ...) {
  list(
    marks(
      "range", "interval", x,
      lower = limits[, 1], upper = limits[, 2], colour = colour, group = group
    ),
    marks("point", "estimate", x, y, colour = colour, group = group, ...)
  )
}

# Standard errors for a plot, or NULL where they are costly or not to be
# trusted.
plot_errors <- function(fit) {
  if (has_cheap_hessian(fit, 1000) && is.null(off_mode(fit))) laplace_of(fit)$se
}

# Pointwise intervals for f(theta), whose values lie within `range`.
plot_band <- function(fit, f, level, range) {
  if (!is.null(fit$posterior)) {
    return(quantile_limits(at_draws(fit, f, 400), level))
  }
  if (is.null(plot_errors(fit)) || "flat" %in% laplace_of(fit)$status ||
    length(fit$theta) > 200) {
    return(NULL)
  }
  value <- as.vector(f(fit$theta))
  root <- gaussian_of(fit)$root
  se <- sqrt(rowSums(
    (central_derivatives(f, fit$theta, root) %||% cbind(0 * value))^2
  ))
  limits <- bounded_interval(value, se, range[1], range[2], level)
  # The interval of a value that is nearly at the end of its range can be vast.
  reach <- 3 * stats::qnorm((1 + level) / 2) * se
  reach[is.finite(diff(range)) & se > 1e-4] <- Inf
  limits <- cbind(
    pmax(limits[, 1], value - reach), pmin(limits[, 2], value + reach)
  )
  ifelse(is.na(limits), value, limits)
}

# Where each row goes along an axis: at its time, if the sequences follow one
# another in time, and otherwise at its place among them.
row_times <- function(frame) {
  time <- frame_times(frame)
  rising <- !is.null(time) && isFALSE(is.unsorted(time, strictly = TRUE))
  if (rising) {
    return(as_axis(time))
  }
  seq_len(frame_size(frame)) + over_units(cumsum(lost_rows(frame)), frame)
}

# Sequences whose times overlap are drawn one after another, by row.
time_label <- function(frame) {
  overlap <- isTRUE(is.unsorted(frame_times(frame), strictly = TRUE))
  if (overlap) "rows, one sequence after another" else "time"
}

# Only dates keep their class, from which R labels an axis.
as_axis <- function(time) {
  if (inherits(time, c("Date", "POSIXct"))) time else as.double(unclass(time))
}

row_axis <- function(frame, ...) {
  time_axis(row_times(frame), time_label(frame), ...)
}

# Points that cover a little more than the values `x` and `y`, and axes for
# them.
plane_grid <- function(x, y, titles, size, room = 0.05) {
  along <- lapply(list(x, y), function(own) {
    ends <- grDevices::extendrange(own[is.finite(own)], f = room)
    seq(ends[1], ends[2], length.out = size)
  })
  list(
    points = cbind(rep(along[[1]], size), rep(along[[2]], each = size)),
    x = new_axis(titles[1], tight = TRUE), y = new_axis(titles[2], tight = TRUE)
  )
}

# Each state's name with its share: of the groups, or else of the rows.
state_captions <- function(fit) {
  model <- fit$model
  shares <- if (is.null(share_rows(model))) {
    occupied_shares(fit)
  } else {
    state_shares(fit)
  }
  rounded <- ifelse(shares < 0.005, "<1", round(100 * shares))
  paste0(state_names(model), " (", rounded, "%)")
}

# A lone state needs no legend.
state_key <- function(fit, ...) {
  model <- fit$model
  if (state_count(model) > 1) {
    new_key(
      state_captions(fit), state_colours(model), ..., title = state_word(model)
    )
  }
}

# Says what a figure's bars or bands are, unless its own text does.
with_interval_note <- function(figure, level) {
  kinds <- unlist(lapply(figure$panels, function(panel) {
    lapply(panel$layers, function(layer) {
      if (layer$role == "interval" && !all(is.na(layer$data$lower))) layer$kind
    })
  }))
  text <- unlist(
    lapply(figure$panels, function(own) c(own$x$title, own$y$title))
  )
  said <- grep("interval|band", c(text, figure$key$label, figure$notes))
  if (length(kinds) > 0 && length(said) == 0) {
    figure$notes <- c(paste(
      if ("band" %in% kinds) "Bands are pointwise" else "Bars are",
      in_level(level), "intervals."
    ), figure$notes)
  }
  figure
}

# The rows' weights in a picture of a response's whole distribution. The
# components' shares are those of the groups, so each group counts once.
drawn_weights <- function(fit, variable) {
  frame <- fit$frame
  sizes <- if (is_grouped(frame)) {
    over_units(unit_sums(0 + !is.na(frame$y[[variable]]), frame), frame)
  }
  frame_weights(frame) / pmax(sizes %||% 1, 1)
}

group_note <- function(fit) {
  if (is_grouped(fit$frame)) "Each group counts once, whatever its size."
}

# Angles go on the turn where their fitted values are.
as_drawn <- function(y, term) {
  if (term$family$support == "angle") wrap_angle(y) else y
}
