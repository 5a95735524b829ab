# Class profiles, in the form that suits their items.

plot_profiles <- function(fit, view) {
  chosen <- chosen_variables(view, profile_variables(fit$model), 50, "items")
  items <- intersect(chosen$names, profile_variables(fit$model))
  if (length(items) == 0) {
    fail("argument", "Profiles need a response without covariates.")
  }
  table <- profile_table(fit, items, view$level)
  shares <- table[!is.na(table$level), ]
  means <- table[is.na(table$level), ]
  levels <- lapply(
    split(shares$level, factor(shares$item, unique(shares$item))), unique
  )
  alike <- length(levels) > 1 && length(unique(levels)) == 1
  if (alike && nrow(means) == 0 && length(levels[[1]]) > 2) {
    return(stacked_profiles(fit, shares, chosen$note))
  }
  panels <- c(
    if (nrow(means) > 0) list(mean_panel(means, fit)),
    if (length(levels) > 1 && all(lengths(levels) <= 2)) {
      list(binary_panel(shares, fit))
    } else if (length(levels) > 0) {
      level_panels(shares, fit, names(levels))
    }
  )
  upright <- any(vapply(panels, function(own) !is.null(own$y$items), NA))
  new_figure(
    panels, state_key(fit, state_symbols(fit$model), 1)[seq_len(fit$model$k), ],
    chosen$note,
    columns = if (upright) length(panels) else 1
  )
}

# As profile_values(), with any intervals.
profile_table <- function(fit, items, level) {
  table <- profile_values(fit, items)
  table$lower <- table$upper <- NA_real_
  known <- !is.na(table$row)
  if (any(known) && !is.null(fit$posterior %||% plot_errors(fit))) {
    table[known, c("lower", "upper")] <- row_intervals(
      fit, table$row[known], level, display = TRUE
    )
  }
  table
}

# A line for each component over some `labels`, which is broken between `runs`.
# Long labels go down the side.
profile_panel <- function(table, fit, labels, axis, title = "", runs = 1) {
  if (length(fit$model$variables) == 1 && all(labels == table$item)) {
    labels[] <- response_label(fit, labels[1])
  }
  items <- unique(labels)
  j <- table$component
  k <- fit$model$k
  x <- match(labels, items) + dodge(j, k) / 2
  colour <- component_colours(k)[j]
  group <- state_names(fit$model)[j]
  panel <- new_panel(list(
    marks(
      "line", "profile", x, table$value,
      path = row_ids(list(j, rep_len(runs, length(j)))),
      colour = faint(colour, 0.7), group = group, width = 1.5
    ),
    estimate_marks(
      x, table$value, cbind(table$lower, table$upper), colour, group,
      shape = symbols_for(k)[j], size = if (length(items) > 15) 0.8 else 1
    )
  ), new_axis(title, items = items), axis)
  if (anyNA(table$lower) && !all(is.na(table$lower))) {
    panel$notes <- "A point without a bar has no interval."
  }
  if (max(nchar(items)) > 4 && sum(nchar(items)) > 50) flipped(panel) else panel
}

# Items on different scales are standardised.
mean_panel <- function(table, fit) {
  at <- match(table$item, unlist(lapply(fit$model$terms, `[[`, "variables")))
  field <- function(name) {
    unlist(lapply(fit$model$terms, function(term) {
      rep_len(term$summary[[name]] %||% NA_real_, length(term$variables))
    }))[at]
  }
  centre <- field("mean")
  sd <- field("sd")
  alike <- max(sd) < 3 * min(sd) && diff(range(centre)) < 5 * max(sd)
  if (!isFALSE(alike) || !all(sd > 0)) {
    return(profile_panel(table, fit, table$item, new_axis("mean")))
  }
  numbers <- c("value", "lower", "upper")
  table[numbers] <- (table[numbers] - centre) / sd
  profile_panel(
    table, fit, table$item, new_axis("mean, as a z-score of the item")
  )
}

# The last level of each item.
binary_panel <- function(table, fit) {
  table <- table[!duplicated(table[c("item", "component")], fromLast = TRUE), ]
  same <- all(table$level == table$level[1])
  profile_panel(
    table, fit, if (same) table$item else level_labels(table),
    probability_axis(paste0("probability", if (same && nzchar(table$level[1])) {
      paste(" of", quoted(table$level[1]))
    }))
  )
}

level_labels <- function(table) {
  ifelse(nzchar(table$level), paste0(table$item, ": ", table$level), table$item)
}

# Every level of every item, in up to three panels.
level_panels <- function(table, fit, items) {
  if (length(items) == 1) {
    labels <- ifelse(nzchar(table$level), table$level, "success")
    return(
      list(
        profile_panel(
          table, fit, labels, probability_axis(), response_label(fit, items)
        )
      )
    )
  }
  ends <- cumsum(tabulate(match(table$item, items))) / fit$model$k
  count <- min(3, ceiling(max(ends) / 36))
  page <- ceiling(ends / min(max(ends), 135) * count)
  panels <- lapply(split(table, page[match(table$item, items)]), function(own) {
    profile_panel(
      own, fit, level_labels(own), probability_axis(), runs = own$item
    )
  })
  panels <- utils::head(panels, count)
  shown <- sum(page <= sort(unique(page))[length(panels)])
  panels[[1]]$notes <- cut_note(shown, length(items), "items", "variables")
  panels
}

# For items with the same levels: a panel of stacked bars for each component.
stacked_profiles <- function(fit, table, note) {
  items <- unique(table$item)
  levels <- unique(table$level)
  ordered <- term_of(fit$model, items[1])$family$ordered ||
    all(grepl("^[0-9]", levels))
  colours <- level_colours(length(levels), ordered)
  titles <- state_captions(fit)
  if (fit$model$k <= 4) titles <- paste(state_word(fit$model), titles)
  panels <- lapply(seq_len(fit$model$k), function(j) {
    own <- table[table$component == j, ]
    x <- match(own$item, items)
    top <- pmin(stats::ave(own$value, x, FUN = cumsum), 1)
    flipped(new_panel(marks(
      "box", "estimate", x - 0.42, pmax(top - own$value, 0), xend = x + 0.42,
      yend = top,
      colour = colours[match(own$level, levels)], group = own$level
    ), new_axis(items = items), probability_axis(tight = TRUE), titles[j]))
  })
  new_figure(
    panels, new_key(levels, colours, fill = TRUE), note,
    columns = min(length(panels), 8), shared = "y"
  )
}
