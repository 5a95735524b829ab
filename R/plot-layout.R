# Where the parts of a figure go on a device, in inches from its lower left.

# For each panel, its `box` (left, right, bottom and top) and the fitted text of
# its `title` and its axes; and the same for the figure's own text.
lay_out_figure <- function(figure, width, height) {
  count <- length(figure$panels)
  shape <- c(ceiling(count / figure$columns), min(count, figure$columns))
  cell <- c(width, height) / rev(shape)
  size <- min(
    0.9, max(0.7, 0.58 + 0.1 * min(cell)), 0.2 * min(width, height) + 0.1
  )
  out <- list(
    size = size, pad = 0.4 * line_height(size),
    title = fit_text(figure$title %||% character(), 0.96 * width, 1.1, 2),
    notes = fit_text(paste(figure$notes, collapse = " "), 0.96 * width, 0.7, 4)
  )
  if (!is.null(figure$key)) out$key <- flow_key(figure$key, 0.94 * width, size)
  out$under_title <- height - out$pad - text_height(out$title)
  top <- out$under_title - 0.5 * out$pad - 1.05 * max(
    0, out$key$row
  ) * line_height(size)
  bottom <- out$pad + text_height(out$notes)
  row <- (seq_len(count) - 1) %/% shape[2] + 1
  column <- (seq_len(count) - 1) %% shape[2] + 1
  shares <- proportions(figure$heights %||% rep(1, shape[1]))
  boxes <- cbind(0, 0.8 * cell[1], 0, 0.8 * (top - bottom) * shares[row])
  shown <- list(
    x = !"x" %in% figure$shared | seq_len(count) + shape[2] > count,
    y = !"y" %in% figure$shared | column == 1
  )
  out$common <- common_titles(figure, shape, c(width, top - bottom), size)
  bottom <- bottom + text_height(out$common$x)
  left <- out$pad + text_height(out$common$y)
  # The margins depend on the labels, and those on the room that is left.
  for (round in 1:3) {
    out$panels <- lapply(seq_len(count), function(i) {
      label_panel(
        figure$panels[[i]], diff(boxes[i, ])[c(1, 3)], lapply(shown, `[`, i),
        lengths(lapply(out$common, `[[`, "text")) == 0, size,
        if (is.null(figure$shared)) cell else c(width, height)
      )
    })
    margins <- t(vapply(out$panels, `[[`, numeric(4), "margins"))
    across <- share_room(
      left, width - out$pad, margins[, 1], margins[, 2], column,
      rep(1, shape[2])
    )
    down <- share_room(-top, -bottom, margins[, 4], margins[, 3], row, shares)
    boxes <- cbind(across, -down[, 2:1, drop = FALSE])
  }
  c(out, list(boxes = boxes, bottom = bottom, left = left))
}

# The titles that all panels have along an axis, which are then given once.
common_titles <- function(figure, shape, room, size) {
  Map(function(side, length) {
    titles <- unique(lapply(figure$panels, function(panel) panel[[side]]$title))
    once <- length(titles) == 1 && prod(shape) > 1
    fit_text(if (once) titles[[1]] else character(), 0.85 * length, size, 2)
  }, c(x = "x", y = "y"), room)
}

# The two ends of each panel, where those in one `line` have the same.
share_room <- function(from, to, before, after, line, shares) {
  before <- as.vector(tapply(before, line, max))
  after <- as.vector(tapply(after, line, max))
  squeeze <- min(1, 0.8 * (to - from) / sum(before, after))
  sizes <- (to - from - squeeze * sum(before, after)) * proportions(shares)
  ends <- from + cumsum(squeeze * (before + after) + sizes) - squeeze * after
  cbind(ends - sizes, ends)[line, , drop = FALSE]
}

# A panel's text, for an `inner` size within a `cell`, and the `margins` that it
# needs. Only the axes that are `shown` have labels, and only those that are
# also `titled` have titles.
label_panel <- function(panel, inner, shown, titled, size, cell) {
  pad <- 0.4 * line_height(size)
  x <- x_labels(panel$x, inner[1], 0.9 * size, 0.3 * cell[2])
  y <- y_labels(panel$y, inner[2], 0.9 * size, 0.48 * cell[1])
  title <- function(side, room, lines) {
    wanted <- shown[[side]] && titled[[side]]
    fit_text(
      if (wanted) panel[[side]]$title else character(), room, size, lines
    )
  }
  x$title <- title("x", inner[1] + 3 * pad, 2)
  y$title <- title("y", inner[2] + pad, 3)
  if (!shown$x) x[c("text", "depth")] <- list(FALSE, 0)
  if (!shown$y) y[c("text", "depth")] <- list(FALSE, 0)
  heading <- fit_text(panel$title, inner[1] + pad, size, 3)
  # A label near the end of an axis reaches beyond it.
  beyond <- function(side, at, half, room) {
    ends <- panel[[side]]$limits
    places <- if (panel[[side]]$log) 0.5 else (at - ends[1]) / diff(ends)
    shown[[side]] * pmax(0, half - room * c(min(1, places), 1 - max(0, places)))
  }
  half <- if (x$upright) 0 else text_width(as.character(x$text), x$size) / 2
  wide <- beyond("x", x$at, half, inner[1])
  tall <- beyond("y", y$at, pad / 2, inner[2])
  list(x = x, y = y, title = heading, margins = c(
    max(
      y$depth + text_height(y$title) + pad * (1 + shown$y), wide[1] + pad / 2
    ),
    max(pad * if (shown$x) 1.5 else 1, wide[2] + pad / 2),
    x$depth + text_height(x$title) + pad * (0.7 + shown$x) + tall[1],
    text_height(heading) + pad + tall[2]
  ))
}

# The ticks `at` which an axis has labels, their `text` and `size`, and the
# `depth` that they take from it, which should be at `most` some length.
x_labels <- function(axis, length, size, most) {
  count <- max(1, min(7, floor(length / 0.55)))
  repeat {
    ticks <- axis_ticks(axis, count)
    room <- 0.9 * length * min(1, diff(sort(ticks$at)) / abs(diff(axis$limits)))
    if (axis$log) room <- 0.9 * length / length(ticks$at)
    if (count == 1 || !is.null(axis$items) ||
      text_width(ticks$labels, size) < 0.9 * room) {
      break
    }
    count <- count - 1
  }
  own <- list(text = ticks$labels, size = size)
  upright <- FALSE
  if (!is.null(axis$items)) {
    own <- fit_text(ticks$labels, room, size, 3, 0.85 * size)
    upright <- !identical(gsub("\n", " ", own$text), ticks$labels) ||
      text_width(own$text, own$size) > room
    if (upright) own <- side_labels(ticks$labels, room / 0.9, size, most)
  }
  depth <- if (upright) text_width(own$text, own$size) else text_height(own)
  c(own, list(at = ticks$at, upright = upright, depth = depth))
}

y_labels <- function(axis, length, size, most) {
  ticks <- axis_ticks(axis, max(2, min(6, floor(length / 0.35))))
  own <- if (is.null(axis$items)) {
    list(text = ticks$labels, size = size)
  } else {
    side_labels(ticks$labels, length / length(ticks$at), size, most)
  }
  c(own, list(at = ticks$at, depth = text_width(own$text, own$size)))
}

# Labels that stand out from an axis, and lie some `room` apart.
side_labels <- function(labels, room, size, most) {
  size <- min(size, room / line_height(0.85))
  fit_text(
    labels, most, size, max(1, floor(room / line_height(size))), min(size, 0.62)
  )
}
