# The estimates with their intervals.

plot_estimates <- function(fit, view) {
  parameters <- fit$model$parameters
  rows <- choose_rows(parameters, view$parm)
  rows <- rows[is.finite(estimates(fit)$value[rows])]
  if (!is.null(view$variables)) {
    rows <- rows[parameters$table$variable[rows] %in% view$variables]
  }
  loading <- parameters$table$key[rows] == "loading"
  crowded <- is.null(view$parm) && sum(loading) > 36
  if (crowded) rows <- rows[!loading]
  if (is.null(view$parm)) rows <- telling_rows(fit, rows)
  if (length(rows) == 0) fail("argument", "There is no such estimate to draw.")
  if (is.null(fit$posterior)) trusted_laplace(fit)
  layout <- within_budget(estimate_places(fit, rows))
  colours <- c(state_colours(fit$model), "grey20")
  panels <- lapply(layout$panels, function(own) {
    limits <- row_intervals(fit, own$row, view$level, display = TRUE)
    items <- unique(own$label)
    line <- match(own$label, items)
    place <- stats::ave(line, line, FUN = seq_along)
    sizes <- tabulate(line)[line]
    state <- replace(own$component, is.na(own$component), length(colours))
    flipped(new_panel(
      list(estimate_marks(
        line + (place - (sizes + 1) / 2) * pmin(0.25, 0.7 / sizes),
        estimates(fit)$value[own$row], limits, colours[state],
        state_names(fit$model)[own$component],
        shape = ifelse(is.na(limits[, 1]), 1, 16), size = 0.8
      ), if (row_property(parameters, "coefficient")[own$row[1]]) {
        marks("rule", "zero", y = 0)
      }),
      new_axis(items = items),
      paste0("estimate, with ", in_level(view$level), " interval"),
      own$title[1]
    ))
  })
  shown <- sum(vapply(layout$panels, nrow, 0L))
  bare <- anyNA(
    unlist(lapply(panels, function(own) own$layers[[1]]$data$lower))
  )
  new_figure(
    panels, if (model_traits(fit$model)$has_states) state_key(fit, 16),
    c(
      cut_note(shown, length(rows), "estimates", "parm"),
      if (crowded) "For the loadings, use the type \"loadings\".",
      if (bare) "An open circle has no interval.",
      if (any(parameters$table$key[rows] == "loading")) {
        "Loadings here are neither rotated nor standardised."
      }
    ),
    columns = layout$columns, heights = layout$heights
  )
}

# Those that were estimated, with any loadings first.
telling_rows <- function(fit, rows) {
  free <- rows[settled_status(fit)[rows] != "fixed"]
  if (length(free) > 0) rows <- free
  # A second step is about what it added.
  added <- setdiff(rows, held_rows(fit))
  if (length(added) > 0) rows <- added
  keys <- fit$model$parameters$table$key[rows]
  rows[order(match(keys, c("loading", "factor_cor", "uniqueness")))]
}

# For each row, the `title` of its panel, whose parameters have like sizes, and
# the `label` of its line. One line has all components' values of a parameter.
estimate_places <- function(fit, rows) {
  parameters <- fit$model$parameters
  table <- take_rows(parameters$table, rows)
  block <- sub("\\[.*", "", table$name)
  inside <- ifelse(
    block == table$name, block, sub("^[^[]*\\[(.*)\\]$", "\\1", table$name)
  )
  component <- if (model_traits(fit$model)$has_states) {
    table$component
  } else {
    NA_integer_
  }
  state <- paste0(state_names(fit$model)[component], ",")
  rest <- substring(inside, nchar(state) + 1)
  label <- ifelse(
    startsWith(inside, state) & grepl("[^0-9.,]", rest), rest, inside
  )
  moves <- !is.na(row_property(parameters, "target")[rows])
  label[moves] <- sub(",", " to ", inside[moves], fixed = TRUE)
  label <- gsub(",", ", ", label, fixed = TRUE)
  sizes <- abs(estimates(fit)$value[rows])
  sizes[is.finite(rowSums(row_ranges(parameters, rows)))] <- 1
  own <- stats::ave(sizes, row_ids(list(block, table$variable)), FUN = max)
  apart <- stats::ave(own, block, FUN = function(x) max(x) > 10 * min(x)) == 1 &
    row_property(parameters, "labelled")[rows] & fit$model$k > 1
  named <- apart & startsWith(label, paste0(table$variable, ", "))
  label[named] <- substring(label, nchar(table$variable) + 3)[named]
  lone <- apart & label == table$variable
  title <- ifelse(apart, paste(block, "of", table$variable), block)
  # Covariates in unlike units get a panel each.
  term <- stats::ave(sizes, row_ids(list(title, label)), FUN = max)
  split <- row_property(parameters, "coefficient")[rows] & !moves &
    fit$model$k > 1 &
    stats::ave(term, title, FUN = function(x) {
      max(x) > 20 * min(x) && length(unique(x)) <= 8
    }) == 1
  data.frame(
    row = rows, component,
    label = ifelse(lone | split, substring(state, 1, nchar(state) - 1), label),
    title = ifelse(split, paste0(title, ": ", label), title)
  )
}

# As many `panels` as can be read, with the `heights` of their rows in lines.
within_budget <- function(places, lines = 40) {
  panels <- unname(split(places, factor(places$title, unique(places$title))))
  depth <- function(own) max(1, max(table(own$label)) / 2.5)
  panels <- lapply(panels, function(own) {
    own[match(own$label, unique(own$label)) <= (lines - 4) / depth(own), ]
  })
  needs <- vapply(
    panels, function(own) length(unique(own$label)) * depth(own), 0
  )
  columns <- 1 + (sum(needs + 4) > 0.8 * lines && length(panels) > 1)
  row <- (seq_along(panels) - 1) %/% columns + 1
  heights <- as.vector(tapply(needs, row, max))
  kept <- max(1, sum(cumsum(heights + 4) <= lines + 4))
  list(
    panels = panels[row <= kept], columns = columns,
    heights = heights[1:kept] + 0.5
  )
}
