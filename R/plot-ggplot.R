# Rendering a figure with ggplot2. Its panels are facets, with axes of their
# own.

gg_figure <- function(figure, style = list()) {
  figure <- finish_figure(figure, style)
  tell_notes(figure)
  panels <- figure$panels
  titles <- gg_titles(panels)
  ggplot2::ggplot(figure_table(figure)) +
    gg_layers(panels) +
    gg_key(figure$key) +
    gg_facets(figure, titles$strips) +
    list(
      ggplot2::scale_colour_identity(), ggplot2::scale_fill_identity(),
      ggplot2::scale_shape_identity(), ggplot2::scale_size_identity(),
      ggplot2::scale_linetype_identity(), ggplot2::scale_linewidth_identity()
    ) +
    ggplot2::labs(
      x = titles$x, y = titles$y, title = figure$title,
      caption = if (length(figure$notes) > 0) {
        paste(strwrap(paste(figure$notes, collapse = " "), 80), collapse = "\n")
      }
    ) +
    gg_theme(figure, any(nzchar(titles$strips)))
}

# Aesthetics from the names of columns.
mapping <- function(...) do.call(ggplot2::aes, lapply(list(...), as.name))

# An axis has one title. Those that differ between panels go in their strips.
gg_titles <- function(panels) {
  own <- lapply(c(x = "x", y = "y"), function(side) {
    lapply(panels, function(panel) panel[[side]]$title)
  })
  common <- lapply(own, function(titles) {
    titles <- unique(Filter(function(x) !identical(x, ""), titles))
    if (length(titles) == 1) titles[[1]]
  })
  strips <- vapply(panels, function(panel) {
    axes <- c(
      if (is.null(common$y)) panel$y$title, if (is.null(common$x)) panel$x$title
    )
    parts <- c(panel$title, paste(axes[nzchar(axes)], collapse = " against "))
    paste(parts[nzchar(parts)], collapse = ": ")
  }, "")
  c(common, list(strips = strips))
}

# One for each kind of mark in each role, over all the panels.
gg_layers <- function(panels) {
  layers <- unlist(Map(function(panel, number) {
    lapply(panel$layers, function(layer) {
      layer$data$panel <- number
      for (side in c("x", "y")[c(panel$x$log, panel$y$log)]) {
        columns <- mark_columns(layer, side)
        layer$data[columns] <- log10(layer$data[columns])
      }
      layer
    })
  }, panels, seq_along(panels)), recursive = FALSE)
  kinds <- vapply(layers, function(layer) paste(layer$kind, layer$role), "")
  lapply(unname(split(layers, factor(kinds, unique(kinds)))), function(alike) {
    tables <- lapply(alike, `[[`, "data")
    data <- list2DF(bind_rows(tables))
    source <- rep(seq_along(tables), vapply(tables, nrow, 0L))
    data$path <- row_ids(list(source, data$path %||% source))
    data$size <- 1.9 * (data$size %||% 1)
    data$width <- 0.35 * (data$width %||% 1)
    gg_marks[[alike[[1]]$kind]](data)
  })
}

gg_marks <- list(
  point = function(data) {
    aes <- mapping(
      x = "x", y = "y", colour = "colour", shape = "shape", size = "size"
    )
    ggplot2::geom_point(aes, data, na.rm = TRUE)
  },
  line = function(data) {
    aes <- mapping(
      x = "x", y = "y", group = "path", colour = "colour", linetype = "type",
      linewidth = "width"
    )
    joined <- tabulate(data$path[!is.na(data$x + data$y)], max(data$path)) > 1
    ggplot2::geom_path(aes, data[joined[data$path], ], na.rm = TRUE)
  },
  band = function(data) {
    aes <- mapping(
      x = "x", ymin = "lower", ymax = "upper", group = "path", fill = "colour"
    )
    ggplot2::geom_ribbon(aes, data, na.rm = TRUE)
  },
  range = function(data) {
    aes <- mapping(
      x = "x", ymin = "lower", ymax = "upper", colour = "colour",
      linewidth = "width"
    )
    ggplot2::geom_linerange(aes, data, na.rm = TRUE)
  },
  span = function(data) {
    aes <- mapping(
      y = "y", xmin = "lower", xmax = "upper", colour = "colour",
      linewidth = "width"
    )
    ggplot2::geom_linerange(aes, data, na.rm = TRUE, orientation = "y")
  },
  box = function(data) {
    aes <- mapping(
      xmin = "x", xmax = "xend", ymin = "y", ymax = "yend", fill = "colour",
      colour = "border"
    )
    ggplot2::geom_rect(aes, data, na.rm = TRUE, linewidth = 0.3)
  },
  cells = function(data) {
    ggplot2::geom_raster(
      mapping(x = "x", y = "y", fill = "colour"), data, na.rm = TRUE
    )
  },
  rule = function(data) {
    style <- list(colour = "colour", linetype = "type")
    rule <- function(geom, side) {
      aes <- do.call(mapping, replace(style, paste0(side, "intercept"), side))
      own <- data[!is.na(data[[side]]), ]
      if (nrow(own) > 0) geom(aes, own, linewidth = 0.35)
    }
    list(rule(ggplot2::geom_hline, "y"), rule(ggplot2::geom_vline, "x"))
  }
)

# The marks have their colours as they are, so the legend has layers of its own.
gg_key <- function(key) {
  if (is.null(key)) {
    return(NULL)
  }
  titles <- unique(key$title)
  lone <- length(titles) == 1 && nzchar(titles)
  if (!lone) {
    opens <- !duplicated(key$title) & nzchar(key$title)
    key$label[opens] <- paste0(key$title, ": ", key$label)[opens]
  }
  key <- key_rows(key, 76 - lone * nchar(titles[1]))
  labels <- key$label
  data <- data.frame(
    x = NA_real_, y = NA_real_, entry = factor(seq_along(labels)), panel = 1L
  )
  aes <- mapping(x = "x", y = "y", alpha = "entry")
  lines <- rbind(data, data)
  guide <- ggplot2::guide_legend(
    ncol = attr(key, "columns"), byrow = TRUE,
    override.aes = list(
      colour = key$colour, shape = ifelse(key$fill, 15, key$shape),
      size = ifelse(key$fill, 4, 1.9 * key$size),
      linetype = replace(key$type, is.na(key$type), 0)
    )
  )
  list(
    ggplot2::geom_path(aes, lines, na.rm = TRUE, linewidth = 0.7),
    ggplot2::geom_point(aes, data, na.rm = TRUE),
    ggplot2::scale_alpha_manual(
      if (lone) titles, values = rep(1, nrow(key)), labels = labels,
      guide = guide
    )
  )
}

# A key in as many columns as fit in some `room`, with blank entries so that
# each title starts a row.
key_rows <- function(key, room) {
  sets <- split(key, cumsum(!duplicated(key$title) & nzchar(key$title)))
  for (columns in rev(seq_len(min(8, max(vapply(sets, nrow, 0L)))))) {
    key <- do.call(rbind, lapply(sets, function(own) {
      rbind(own, new_key(character(-nrow(own) %% columns), NA))
    }))
    widths <- tapply(nchar(key$label) + 6, seq_len(nrow(key)) %% columns, max)
    if (sum(widths) <= room) break
  }
  structure(key, columns = columns)
}

gg_scale <- function(axis, scale, count) {
  ticks <- axis_ticks(axis, count)
  place <- if (axis$log) log10 else identity
  # A few long labels have room for a second line.
  labels <- shortened(ticks$labels, if (length(ticks$at) <= 24) 80 else 50)
  for (i in which(nchar(labels) > 50)) {
    lines <- strwrap(labels[i], 0.65 * nchar(labels[i]))
    labels[i] <- paste(lines, collapse = "\n")
  }
  scale(
    breaks = place(ticks$at), labels = labels,
    limits = sort(place(axis$limits)), expand = c(0, 0),
    oob = function(x, range) x
  )
}

gg_facets <- function(figure, strips) {
  panels <- figure$panels
  columns <- min(length(panels), figure$columns)
  rows <- ceiling(length(panels) / columns)
  same <- vapply(c(x = "x", y = "y"), function(side) {
    length(
      unique(lapply(panels, function(own) own[[side]][c("limits", "items")]))
    ) == 1
  }, NA)
  strips <- vapply(
    strwrap(strips, 70 / columns, simplify = FALSE), paste, "", collapse = "\n"
  )
  facets <- ggplot2::facet_wrap(
    "panel", ncol = columns,
    scales = c("free", "free_y", "free_x", "fixed")[1 + sum(same * 1:2)],
    labeller = ggplot2::as_labeller(stats::setNames(strips, seq_along(panels)))
  )
  scales <- function(side, scale, count) {
    used <- if (same[[side]]) panels[1] else panels
    lapply(used, function(panel) gg_scale(panel[[side]], scale, max(3, count)))
  }
  own_scales <- function(layout, x_scale = NULL, y_scale = NULL, params) {
    list(
      x = if (!is.null(x_scale)) {
        scales("x", ggplot2::scale_x_continuous, 6 %/% columns)
      },
      y = if (!is.null(y_scale)) {
        scales("y", ggplot2::scale_y_continuous, 6 %/% rows)
      }
    )
  }
  ggplot2::ggproto(NULL, facets, init_scales = own_scales)
}

gg_theme <- function(figure, strips) {
  items <- function(side) {
    unlist(lapply(figure$panels, function(panel) panel[[side]]$items))
  }
  rows <- ceiling(length(figure$panels) / figure$columns)
  upright <- sum(nchar(items("x")) + 1) > 60 * rows
  crowd <- function(side) {
    max(1, lengths(lapply(figure$panels, function(panel) panel[[side]]$items)))
  }
  ggplot2::theme_bw(
    base_size = if (length(figure$panels) > 4) 9 else 11
  ) + ggplot2::theme(
    legend.position = "top", legend.margin = ggplot2::margin(),
    legend.justification = "right",
    legend.key.height = ggplot2::unit(0.8, "lines"),
    panel.spacing = ggplot2::unit(0.8, "lines"),
    plot.margin = ggplot2::margin(6, 12, 6, 6),
    panel.grid.minor = ggplot2::element_blank(),
    strip.background = ggplot2::element_blank(),
    strip.text = if (strips) {
      ggplot2::element_text(face = "bold")
    } else {
      ggplot2::element_blank()
    },
    plot.caption = ggplot2::element_text(hjust = 0, colour = "grey30"),
    plot.caption.position = "plot",
    axis.text.y = ggplot2::element_text(
      size = min(8.5, 300 / (rows * crowd("y"))), lineheight = 0.75
    )
  ) + if (upright) {
    ggplot2::theme(axis.text.x = ggplot2::element_text(
      angle = 90, hjust = 1, vjust = 0.5, size = min(8.5, 360 / crowd("x"))
    ))
  }
}
