# A figure describes a plot, and draws nothing. plot-base.R and plot-ggplot.R
# render it.

# What each kind of mark has beside `x`, `y`, `colour` and the `group` that it
# shows. The rows of one `path` are joined. A "range" runs from `lower` to
# `upper` along y, and a "span" along x. The "cells" lie on a regular grid. A
# "rule" crosses the panel at its `x` or its `y`.
mark_defaults <- list(
  point = list(shape = 16, size = 1),
  line = list(path = 1L, type = 1, width = 1),
  band = list(path = 1L, lower = NA_real_, upper = NA_real_),
  range = list(lower = NA_real_, upper = NA_real_, width = 1.5),
  span = list(lower = NA_real_, upper = NA_real_, width = 1.5),
  box = list(xend = NA_real_, yend = NA_real_, border = NA_character_),
  cells = list(), rule = list(type = 3)
)

# A layer of marks, whose `role` says what they stand for. NULL if it is empty.
marks <- function(kind, role, x = NA_real_, y = NA_real_, ...) {
  given <- list(x = as.double(x), y = as.double(y), ...)
  if (any(lengths(given) == 0)) {
    return(NULL)
  }
  columns <- c(
    list(colour = "black", group = NA_character_), mark_defaults[[kind]]
  )
  columns[names(given)] <- given
  columns <- lapply(
    columns, function(own) rep_len(as.vector(own), max(lengths(given)))
  )
  list(kind = kind, role = role, data = list2DF(columns))
}

# Lines for the columns of a matrix, and bands for the two columns of `limits`.
curve_marks <- function(role, x, curves, colour, group = NA, limits = NULL,
                        width = 2, type = 1) {
  curves <- cbind(curves)
  each <- function(values) {
    rep(rep_len(values, ncol(curves)), each = nrow(curves))
  }
  path <- each(seq_len(ncol(curves)))
  list(
    marks(
      "band", "interval", x,
      lower = limits[, 1], upper = limits[, 2], path = path,
      colour = each(faint(colour, 0.2)), group = each(group)
    ),
    marks(
      "line", role, x, curves,
      path = path, colour = each(colour), group = each(group), width = width,
      type = each(type)
    )
  )
}

# An axis reaches over its marks and any further values that it should
# `include`, unless it has `limits`. With `items`, it names the places 1, 2 and
# so on, and with `labels` only some of those. `like` is an empty vector of
# dates, if it shows those.
new_axis <- function(title = "", include = NULL, limits = NULL, items = NULL,
                     labels = NULL, log = FALSE, like = NULL, tight = FALSE) {
  if (!is.null(items)) limits <- limits %||% c(0.4, length(items) + 0.6)
  list(
    title = title, include = as.double(include), limits = limits, items = items,
    labels = labels, log = log, like = like, tight = tight || !is.null(items)
  )
}

time_axis <- function(time, title, ...) {
  dated <- inherits(time, c("Date", "POSIXct"))
  new_axis(title, like = if (dated) time[0], ...)
}

# `layers` can be a nested list.
new_panel <- function(layers, x, y, title = "", notes = NULL) {
  flat <- function(x) {
    if (!is.null(x$kind)) {
      list(x)
    } else {
      unlist(lapply(x, flat), recursive = FALSE)
    }
  }
  as_axis <- function(x) if (is.character(x)) new_axis(x) else x
  list(
    layers = flat(layers), x = as_axis(x), y = as_axis(y), title = title,
    notes = notes
  )
}

# The panel with its axes exchanged, and its first item at the top.
flipped <- function(panel) {
  n <- length(panel$x$items)
  panel$layers <- lapply(panel$layers, function(layer) {
    along <- intersect(c("x", "xend"), names(layer$data))
    layer$data[along] <- n + 1 - layer$data[along]
    turned <- c(x = "y", y = "x", xend = "yend", yend = "xend")
    names(layer$data) <- renamed(names(layer$data), turned)
    replace(layer, "kind", sub("range", "span", layer$kind))
  })
  panel$x$items <- rev(panel$x$items)
  replace(panel, c("x", "y"), panel[c("y", "x")])
}

# Entries of a legend. Those with one `title` come together.
new_key <- function(label, colour, shape = NA, type = NA, fill = FALSE,
                    size = 1, title = "") {
  if (length(label) > 0) {
    data.frame(label, colour, shape, type, fill, size, title)
  }
}

most_keys <- 40

# The panels go by rows into some `columns`. Those in a row have one y axis if
# that is `shared`, and those in a column one x axis. `notes` say what is left
# out.
new_figure <- function(panels, key = NULL, notes = NULL, columns = NULL,
                       shared = NULL, heights = NULL) {
  if (!is.null(panels$layers)) panels <- list(panels)
  notes <- c(notes, unlist(lapply(panels, `[[`, "notes")))
  if (NROW(key) > most_keys) {
    notes <- c(notes, "There are too many colours for a legend.")
    key <- NULL
  }
  list(
    panels = unname(panels), key = key, notes = unique(notes), shared = shared,
    columns = columns %||% grDevices::n2mfrow(length(panels))[2],
    heights = heights
  )
}

# The columns that place a layer's marks along "x" or "y".
mark_columns <- function(layer, side) {
  ends <- if ((layer$kind == "span") == (side == "x")) c("lower", "upper")
  intersect(c(side, paste0(side, "end"), ends), names(layer$data))
}

mark_values <- function(layer, side) {
  unlist(layer$data[mark_columns(layer, side)], use.names = FALSE)
}

# The figure with the user's `style`, and limits for every axis.
finish_figure <- function(figure, style = list()) {
  for (side in c("x", "y")) {
    values <- lapply(figure$panels, function(panel) {
      own <- unlist(lapply(panel$layers, mark_values, side))
      own[is.finite(own)]
    })
    place <- seq_along(values) - 1
    line <- if (side == "x") {
      place %% figure$columns
    } else {
      place %/% figure$columns
    }
    for (i in seq_along(values)) {
      axis <- figure$panels[[i]][[side]]
      own <- if (side %in% figure$shared) {
        unlist(values[line == line[i]])
      } else {
        values[[i]]
      }
      if (any(own < min(axis$limits, Inf) | own > max(axis$limits, -Inf)) &&
        !is.null(axis$limits)) {
        figure$notes <- union(
          figure$notes, "Some of what is drawn runs beyond the axes."
        )
      }
      figure$panels[[i]][[side]] <- settle_axis(axis, own, style, side)
    }
  }
  figure$title <- style[["main"]]
  figure$notes <- c(style[["sub"]], figure$notes)
  taken <- c("main", "sub", "xlim", "ylim", "xlab", "ylab", "log")
  figure$style <- style[!rlang::names2(style) %in% taken]
  figure
}

settle_axis <- function(axis, values, style, side) {
  axis$title <- style[[paste0(side, "lab")]] %||% axis$title
  axis$log <- axis$log || grepl(side, style[["log"]] %||% "", fixed = TRUE)
  axis$whole <- all(values == round(values))
  values <- c(values, axis$include)
  values <- values[is.finite(values) & (values > 0 | !axis$log)]
  given <- if (is.null(axis$items)) style[[paste0(side, "lim")]]
  ends <- as.double(
    given %||% axis$limits %||% range(if (length(values) > 0) values else 1)
  )
  # An axis cannot be labelled if its ends differ only by rounding.
  if (abs(diff(ends)) <= 1e-12 * abs(ends[1])) {
    ends <- ends[1] + c(-0.1, 0.1) * (abs(ends[1]) + (ends[1] == 0))
  }
  if (axis$log) ends <- log(ends)
  if (!axis$tight) ends <- ends + c(-0.04, 0.04) * diff(ends)
  replace(axis, "limits", list(if (axis$log) exp(ends) else ends))
}

# About `count` places along an axis, and their labels.
axis_ticks <- function(axis, count) {
  ends <- sort(axis$limits)
  if (!is.null(axis$items)) {
    return(list(at = seq_along(axis$items), labels = axis$items))
  }
  if (!is.null(axis$labels)) {
    at <- seq_along(axis$labels)
    at <- at[at >= ends[1] & at <= ends[2]]
    at <- at[(seq_along(at) - 1) %% ceiling(length(at) / count) == 0]
    return(list(at = at, labels = axis$labels[at]))
  }
  at <- if (axis$log) {
    grDevices::axisTicks(log10(ends), TRUE, nint = count)
  } else {
    pretty(`attributes<-`(ends, attributes(axis$like)), count)
  }
  kept <- as.double(at) >= ends[1] & as.double(at) <= ends[2]
  if (!is.null(axis$like)) {
    return(list(at = as.double(at)[kept], labels = attr(at, "labels")[kept]))
  }
  whole <- kept & abs(at - round(at)) < 1e-9
  at <- at[if (axis$whole && any(whole)) whole else kept]
  if (length(at) < 2 && count < 8) {
    return(axis_ticks(axis, count + 1))
  }
  list(
    at = at,
    labels = format(
      at, trim = TRUE, scientific = 3, drop0trailing = axis$log || axis$tight,
      digits = 12
    )
  )
}

# All a figure's marks in one data frame: see ?em_plot_data.
figure_table <- function(figure) {
  tables <- Map(function(panel, number) {
    lapply(panel$layers, function(layer) {
      own <- layer$data
      item_on <- function(side) {
        far <- own[[paste0(side, "end")]] %||% own[[side]]
        panel[[side]]$items[round((own[[side]] + far) / 2)]
      }
      item <- item_on("x") %||% item_on("y")
      ends <- stats::setNames(nm = c("xend", "yend", "lower", "upper"))
      ends <- lapply(ends, function(name) own[[name]] %||% NA_real_)
      data.frame(
        panel = number, title = panel$title,
        x_title = deparse_title(panel$x$title),
        y_title = deparse_title(panel$y$title), role = layer$role,
        mark = layer$kind,
        group = as.character(own$group), path = own$path %||% NA_integer_,
        item = item %||% NA_character_, x = own$x, y = own$y, ends
      )
    })
  }, figure$panels, seq_along(figure$panels))
  structure(
    list2DF(bind_rows(unlist(tables, recursive = FALSE))), notes = figure$notes
  )
}

deparse_title <- function(title) {
  if (is.character(title)) title else deparse1(title)
}
