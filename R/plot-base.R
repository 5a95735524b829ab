# Rendering a figure with R's own graphics. It takes one cell of the user's
# layout, however many panels it has.

draw_figure <- function(figure, style = list()) {
  figure <- finish_figure(figure, style)
  tell_notes(figure)
  grDevices::dev.hold()
  before <- graphics::par(c("mar", "xpd"))
  on.exit({
    restore_margins(before)
    grDevices::dev.flush()
  })
  graphics::par(mar = numeric(4))
  graphics::plot.new()
  whole <- graphics::par("fin")
  layout <- lay_out_figure(figure, whole[1], whole[2])
  for (i in seq_along(figure$panels)) {
    graphics::par(
      plt = layout$boxes[i, ] / whole[c(1, 1, 2, 2)], new = TRUE, xpd = FALSE
    )
    draw_panel(
      figure$panels[[i]], layout$panels[[i]], layout$boxes[i, ], figure$style
    )
  }
  draw_surround(layout, whole)
}

# A cut that the user can undo is told at the console too.
tell_notes <- function(figure) {
  notes <- grep("^Showing", figure$notes, value = TRUE)
  if (length(notes) > 0) tell("plot", paste(notes, collapse = " "))
}

# What the user draws next still goes where it should in the last panel.
restore_margins <- function(before) {
  drawn <- graphics::par(c("plt", "usr"))
  graphics::par(before)
  now <- graphics::par("plt")
  scale <- diff(drawn$usr)[c(1, 1, 3, 3)] / diff(drawn$plt)[c(1, 1, 3, 3)]
  if (now[1] < now[2] && now[3] < now[4]) {
    graphics::par(usr = drawn$usr + (now - drawn$plt) * scale)
  }
}

# From inches within the figure to the open panel's coordinates.
from_inches <- function(x, y) {
  whole <- graphics::par("fin")
  list(
    x = graphics::grconvertX(x / whole[1], "nfc"),
    y = graphics::grconvertY(y / whole[2], "nfc")
  )
}

draw_text <- function(fitted, x, y, adj, ...) {
  if (count_lines(fitted$text) > 0) {
    at <- from_inches(x, y)
    graphics::text(
      at$x, at$y, fitted$text, cex = fitted$size, adj = adj, xpd = NA, ...
    )
  }
}

draw_panel <- function(panel, text, box, style) {
  settings <- list(
    x = panel$x$limits, y = panel$y$limits, xlim = panel$x$limits,
    ylim = panel$y$limits, type = "n", axes = FALSE, ann = FALSE, xaxs = "i",
    yaxs = "i",
    log = paste0("", if (panel$x$log) "x", if (panel$y$log) "y")
  )
  do.call(graphics::plot, utils::modifyList(settings, style))
  if (!is.null(panel$y$items)) graphics::abline(h = text$y$at, col = "grey92")
  if (length(panel$x$items) > 6) graphics::abline(v = text$x$at, col = "grey92")
  for (layer in panel$layers) base_marks[[layer$kind]](layer$data)
  graphics::box(bty = style[["bty"]] %||% "l", col = "grey30")
  pad <- 0.4 * line_height(text$x$size)
  draw_axis(1, text$x, box[3] - pad, style)
  draw_axis(2, text$y, box[1] - pad, style)
  centre <- c(mean(box[1:2]), mean(box[3:4]))
  draw_text(text$x$title, centre[1], box[3] - 2 * pad - text$x$depth, c(0.5, 1))
  draw_text(
    text$y$title, box[1] - 2.2 * pad - text$y$depth, centre[2], c(0.5, 0),
    srt = 90
  )
  draw_text(text$title, centre[1], box[4] + 0.8 * pad, c(0.5, 0), font = 2)
}

# Every label is drawn, from an `edge` that is in inches.
draw_axis <- function(side, labels, edge, style) {
  if (identical(style[[c("xaxt", "yaxt")[side]]], "n") ||
    isFALSE(style[["axes"]])) {
    return(invisible())
  }
  graphics::axis(
    side, labels$at, FALSE, lwd = 0, lwd.ticks = 1, tcl = -0.2, col = "grey30"
  )
  if (!is.character(labels$text) || length(labels$at) == 0) {
    return(invisible())
  }
  at <- replace(from_inches(edge, edge), side, list(labels$at))
  across <- side == 2 || labels$upright
  graphics::text(
    at$x, at$y, labels$text,
    adj = if (across) c(1, 0.5) else c(0.5, 1.2),
    srt = if (side == 1 && across) 90 else 0,
    cex = style[["cex.axis"]] %||% labels$size, xpd = NA
  )
}

draw_surround <- function(layout, whole) {
  boxes <- layout$boxes
  draw_text(
    layout$title, whole[1] / 2, whole[2] - layout$pad, c(0.5, 1), font = 2
  )
  draw_text(layout$notes, 0.02 * whole[1], layout$pad, c(0, 0), col = "grey30")
  draw_text(
    layout$common$x, mean(range(boxes[, 1:2])), layout$bottom, c(0.5, 1)
  )
  draw_text(
    layout$common$y, layout$left - 0.5 * layout$pad, mean(range(boxes[, 3:4])),
    c(0.5, 0), srt = 90
  )
  key <- layout$key
  if (is.null(key)) {
    return(invisible())
  }
  size <- layout$size
  x <- key$x + (
    whole[1] - max(
      key$x + key$indent + key$symbol +
        graphics::strwidth(key$label, "inches", size)
    )
  ) / 2
  y <- layout$under_title - (1.05 * key$row - 0.5) * line_height(size)
  draw_text(list(text = key$heading, size = size), x, y, c(0, 0.5), font = 2)
  x <- x + key$indent
  draw_text(list(text = key$label, size = size), x + key$symbol, y, c(0, 0.5))
  from <- from_inches(x, y)
  to <- from_inches(x + key$symbol - layout$pad, y)
  lined <- !is.na(key$type)
  graphics::segments(
    from$x[lined], from$y[lined], to$x[lined], to$y[lined],
    col = key$colour[lined], lty = key$type[lined], lwd = 2, xpd = NA
  )
  graphics::points(
    from_inches(x + (key$symbol - layout$pad) / 2, y),
    pch = ifelse(key$fill, 15, key$shape), col = key$colour,
    cex = ifelse(key$fill, 1.8 * size, key$size), xpd = NA
  )
}

each_path <- function(data, draw) {
  for (rows in split(seq_len(nrow(data)), data$path)) draw(
    take_rows(data, rows)
  )
}

# How each kind of mark is drawn.
base_marks <- list(
  point = function(own) {
    graphics::points(
      own$x, own$y, pch = own$shape, cex = own$size, col = own$colour
    )
  },
  line = function(data) {
    each_path(data, function(own) {
      graphics::lines(
        own$x, own$y, col = own$colour[1], lty = own$type[1], lwd = own$width[1]
      )
    })
  },
  band = function(data) {
    known <- is.finite(data$lower + data$upper)
    data$path <- paste(data$path, cumsum(!known))
    each_path(data[known, ], function(own) {
      graphics::polygon(
        c(own$x, rev(own$x)), c(own$lower, rev(own$upper)), col = own$colour[1],
        border = NA
      )
    })
  },
  range = function(own) {
    graphics::segments(
      own$x, own$lower, own$x, own$upper, col = own$colour, lwd = own$width
    )
  },
  span = function(own) {
    graphics::segments(
      own$lower, own$y, own$upper, own$y, col = own$colour, lwd = own$width
    )
  },
  box = function(own) {
    graphics::rect(
      own$x, own$y, own$xend, own$yend, col = own$colour, border = own$border
    )
  },
  cells = function(own) {
    at <- lapply(own[c("x", "y")], cell_centres)
    colours <- unique(own$colour)
    codes <- matrix(NA, length(at$x), length(at$y))
    cells <- cbind(
      findInterval(own$x, cell_edges(at$x)),
      findInterval(own$y, cell_edges(at$y))
    )
    codes[cells] <- match(own$colour, colours)
    raster <- grDevices::dev.capabilities("rasterImage")$rasterImage
    graphics::image(
      cell_edges(at$x), cell_edges(at$y), codes,
      col = colours, breaks = 0:length(colours) + 0.5, add = TRUE,
      useRaster = identical(raster, "yes")
    )
  },
  rule = function(own) {
    graphics::abline(h = own$y, v = own$x, lty = own$type, col = own$colour)
  }
)

# Some of the grid's lines may have no cells.
cell_centres <- function(x) {
  at <- sort(unique(x))
  steps <- if (length(at) > 1) round(diff(range(at)) / min(diff(at))) else 0
  seq(at[1], max(at), length.out = steps + 1)
}

cell_edges <- function(at) {
  half <- if (length(at) > 1) diff(range(at)) / (2 * length(at) - 2) else 0.5
  seq(at[1] - half, by = 2 * half, length.out = length(at) + 1)
}
