# The printed table of items by component, which has every item.

# The `tables` for some `rows` of the estimates, and those of them that are
# `hidden` for want of room. The items' probabilities or means come first.
item_exhibits <- function(fit, rows, items) {
  more <- max(0, length(items) - most_items)
  owners <- row_items(fit$model)[rows]
  of_items <- owners %in% items
  profiles <- profile_values(fit, utils::head(items, most_items))
  shares <- owners %in% share_variables(fit$model)
  rest <- setdiff(rows[of_items & !shares], profiles$row)
  counts <- level_counts(profiles)
  # Of two levels, one says it all.
  last <- !duplicated(profiles[c("item", "component")], fromLast = TRUE)
  profiles <- profiles[counts != 2 | last, ]
  cells <- lapply(
    list(rows[!of_items], rest), function(own) parameter_cells(fit, own)
  )
  lines <- function(...) length(unique(c(...)))
  packed <- lines(cells[[1]]$label, item_cells(profiles)$label) > most_lines + 5
  apart <- packed & level_counts(profiles) > 1
  cells <- list(cells[[1]], item_cells(profiles[!apart, ]), cells[[2]])
  full <- do.call(lines, lapply(cells, `[[`, "label")) +
    lines(profiles$item[apart]) > most_lines
  hidden <- if (full) rest
  if (full) cells[[3]] <- NULL
  if (lines(cells[[1]]$label) > most_lines / 2) {
    hidden <- c(hidden, setdiff(cells[[1]]$row, share_rows(fit$model)))
    cells[[1]] <- take_rows(cells[[1]], !cells[[1]]$row %in% hidden)
  }
  cells <- bind_rows(cells)
  tables <- c(
    if (length(cells$row) > 0) list(state_table(fit, cells)),
    if (any(apart)) packed_table(fit, profiles[apart, ])
  )
  if (more > 0) {
    last <- length(tables)
    attr(tables[[last]], "key") <- c(
      paste0(
        "... and ", counted(more, "more item"), ": see `em_parameters()`."
      ),
      attr(tables[[last]], "key")
    )
  }
  list(tables = tables, hidden = hidden)
}

# For each line of profile_values(), the number of its item's levels.
level_counts <- function(profiles) {
  own <- row_ids(profiles[c("item", "component")])
  tabulate(own)[own]
}

item_cells <- function(profiles) {
  head <- ifelse(is.na(profiles$level), "mean[", "prob[")
  level <- ifelse(
    profiles$level %in% c(NA, ""), "", paste0(",", profiles$level)
  )
  list(
    label = sprintf("%s%s%s]", head, profiles$item, level),
    state = profiles$component, value = profiles$value, row = profiles$row
  )
}

# A line for each item. A cell has the percentage of each level, or if there is
# no room for that, the number of the commonest level and its percentage.
packed_table <- function(fit, profiles) {
  items <- unique(profiles$item)
  by <- list(factor(profiles$item, items), profiles$component)
  forms <- list(
    "Percentage of each level" = function(p) {
      paste0(" ", paste(sprintf("%2.0f", 100 * p), collapse = " "))
    },
    "The number of the commonest level, and its percentage" = function(p) {
      sprintf("%d:%3.0f", which.max(p), 100 * max(p))
    }
  )
  for (title in names(forms)) {
    out <- unname(tapply(profiles$value, by, forms[[title]]))
    colnames(out) <- state_names(fit$model)[seq_len(ncol(out))]
    if (label_room(out) >= min(max(nchar(items)), 24)) break
  }
  out <- with_row_labels(out, items)
  levels <- unique(lapply(split(profiles$level, by[[1]]), unique))
  attr(out, "key") <- paste0(
    if (length(levels) == 1) {
      paste0("The levels are ", enumerate(levels[[1]], 12), ".")
    } else {
      "The levels are in their own order."
    }, " `summary()` has them all, with their standard errors."
  )
  stats::setNames(list(out), paste(title, "in each", state_word(fit$model)))
}
