# What the plots share.

# Okabe and Ito's colours, and beyond seven the viridis scale.
component_colours <- function(k) {
  safe <- c(
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"
  )
  if (k <= length(safe)) safe[seq_len(k)] else grDevices::hcl.colors(k)
}

component_labels <- function(fit) {
  names <- state_names(fit$model)
  ifelse(grepl("^[0-9.]+$", names), paste(state_word(fit$model), names), names)
}

state_colours <- function(model) {
  c(component_colours(model$k), if (!is.null(model$outliers)) "grey55")
}

faint <- function(colour, alpha = 0.45) grDevices::adjustcolor(colour, alpha)

# Opens empty axes. The user's graphical parameters come before ours.
panel <- function(view, x, y, ...) {
  y <- range(y, finite = TRUE)
  # R cannot label an axis whose ends differ only by rounding.
  if (diff(y) < 1e-12 * abs(y[1])) y[2] <- y[1]
  # Wide labels would run into the axis's title.
  narrow <- max(nchar(format(pretty(y)))) <= 3
  defaults <- list(
    x = range(x, finite = TRUE), y = y, type = "n",
    bty = "l", las = as.integer(narrow), ...
  )
  do.call(graphics::plot, utils::modifyList(defaults, view$style))
}

# Draws several panels, and then puts the layout back. A single panel goes into
# the user's own layout.
with_panels <- function(count, draw, shape = grDevices::n2mfrow(count), ...) {
  settings <- list(...)
  if (count > 1) {
    settings <- utils::modifyList(
      list(
        mfrow = shape, mar = c(3.6, 4, 1.6, 0.8), mgp = c(2.4, 0.7, 0),
        cex = if (count > 6) 0.66 else 0.83
      ),
      settings
    )
  }
  names <- union(names(settings), if (count > 1) c("cex", "mex"))
  before <- lapply(stats::setNames(nm = names), graphics::par)
  on.exit(graphics::par(before))
  graphics::par(settings)
  for (i in seq_len(count)) draw(i)
}

# Past this many entries, a legend would hide the data and help no one.
most_legend_entries <- 9

# In an upper corner that the marks at (x, y) leave empty, or else above them.
corner_legend <- function(x, y, labels, ...) {
  draw <- function(corner, plot) {
    graphics::legend(
      corner, legend = labels, ..., bty = "n", cex = 0.85, plot = plot
    )
  }
  if (graphics::par("xlog")) x <- log10(x)
  empty <- Find(function(corner) {
    box <- draw(corner, plot = FALSE)$rect
    !any(
      x >= box$left & x <= box$left + box$w & y >= box$top - box$h, na.rm = TRUE
    )
  }, if (length(labels) <= most_legend_entries) c("topright", "topleft"))
  if (is.null(empty)) top_legend(labels, ...) else draw(empty, plot = TRUE)
}

# In one line above the panel. Labels that differ only in a number say the rest
# once.
top_legend <- function(labels, ..., gap = 0.5) {
  if (length(labels) > most_legend_entries) {
    return(invisible())
  }
  if (length(labels) > 3) {
    labels[-1] <- sub("^[a-z]+ ([0-9]+)$", "\\1", labels[-1])
  }
  graphics::legend(
    graphics::grconvertX(1, "npc"), graphics::par("usr")[4], labels, ...,
    xjust = 1, yjust = 0.15, horiz = TRUE, bty = "n", cex = 0.8, xpd = NA,
    seg.len = 1, x.intersp = gap, text.width = NA
  )
}

# Axes for a response, with its levels named if it has any.
response_panel <- function(fit, view, x, y, variable, ...) {
  levels <- term_of(fit$model, variable)$levels[[variable]]
  panel(
    view, x, c(y, if (all(is.na(y))) 0, seq_along(levels)),
    ylab = response_label(fit, variable),
    yaxt = if (is.null(levels)) "s" else "n", ...
  )
  if (!is.null(levels)) graphics::axis(2, seq_along(levels), levels)
}

# The lines of margin that upright labels need.
label_width <- function(labels) {
  min(max(nchar(labels, "bytes")), 30) * 0.42 + 1.2
}

dodge <- function(component, k) (component - (k + 1) / 2) * min(0.15, 0.6 / k)

shade <- function(x, limits, colour) {
  if (!is.null(limits)) {
    graphics::polygon(
      c(x, rev(x)), c(limits[, 1], rev(limits[, 2])), col = faint(colour, 0.2),
      border = NA
    )
  }
}

draw_points <- function(x, y, limits, colour) {
  if (!is.null(limits)) {
    graphics::segments(x, limits[, 1], x, limits[, 2], col = colour, lwd = 2)
  }
  graphics::points(x, y, pch = 19, col = colour)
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
  # On a log scale, the interval of a value that is nearly zero can be vast.
  if (range[2] == Inf) {
    reach <- 3 * stats::qnorm((1 + level) / 2) * se
    limits[, 2] <- pmin(limits[, 2], value + reach)
  }
  ifelse(is.na(limits), value, limits)
}

# The part of a band that belongs to the j-th of several curves of n points.
band_of <- function(band, j, n) band[(j - 1) * n + seq_len(n), , drop = FALSE]

# Where each row goes along an axis: at its time, if the sequences follow one
# another in time, and otherwise at its place among them.
row_times <- function(frame) {
  time <- frame_times(frame)
  rising <- !is.null(time) && isFALSE(is.unsorted(time, strictly = TRUE))
  if (rising) as_axis(time) else seq_len(frame_size(frame))
}

# Sequences whose times overlap are drawn one after another, by row.
time_label <- function(frame) {
  overlap <- isTRUE(is.unsorted(frame_times(frame), strictly = TRUE))
  if (is_serial(frame) && !overlap) "time" else "row"
}

# Only dates keep their class, from which R labels an axis.
as_axis <- function(time) {
  if (inherits(time, c("Date", "POSIXct"))) time else as.double(unclass(time))
}

state_symbols <- function(model) {
  c(rep_len(c(16, 17, 15, 18), model$k), if (!is.null(model$outliers)) 4)
}

# Opaque, so that cells which overlap show no seams.
paled <- function(colours, strength) {
  grDevices::rgb(t(1 - strength * (1 - grDevices::col2rgb(colours) / 255)))
}

# Points that cover the open panel.
panel_grid <- function(size) {
  ends <- graphics::par("usr")
  x <- seq(ends[1], ends[2], length.out = size)
  y <- seq(ends[3], ends[4], length.out = size)
  list(x = x, y = y, points = cbind(rep(x, size), rep(y, each = size)))
}

# The safe colours, and then the same again with other kinds of line.
line_styles <- function(count) {
  list(
    col = rep_len(component_colours(min(count, 7)), count),
    lty = (seq_len(count) - 1) %/% 7 %% 6 + 1
  )
}
