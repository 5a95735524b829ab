# A panel of sequences, wave by wave.

# Many short sequences are better seen together than one after another.
plot_chain <- function(fit, view) {
  sizes <- unit_sizes(fit$frame)
  panel <- length(sizes) > 30 && stats::median(sizes) <= 100
  if (panel && is.null(view$xlim)) {
    plot_waves(fit, view)
  } else {
    plot_series(fit, view)
  }
}

plot_waves <- function(fit, view) {
  frame <- fit$frame
  chosen <- chosen_variables(view, fit$model$variables, 3)
  prob <- state_prob(fit, frame)
  waves <- wave_places(fit, frame)
  colours <- component_colours(fit$model$k)
  names <- state_names(fit$model)
  stack <- function(x, role, colours, names, title) {
    totals <- matrix(0, length(waves$at), ncol(x))
    totals[sort(unique(waves$wave)), ] <- rowsum(
      weigh(replace(x, is.na(x), 0), frame), waves$wave
    )
    shares <- totals / pmax(rowSums(totals), 1e-300)
    new_panel(
      stack_marks(role, waves$at, shares, colours, names), waves$axis,
      probability_axis(title, tight = TRUE)
    )
  }
  keys <- level_keys(fit, chosen$names)
  panels <- lapply(chosen$names, function(name) {
    y <- whole_responses(frame)[[name]]
    key <- keys[[name]]
    if (!is.null(key)) {
      title <- paste("share of", key$title[1])
      return(
        stack(
          outer(y, seq_len(nrow(key)), `==`), "data", key$colour, key$label,
          title
        )
      )
    }
    shown <- scattered(length(y), 3000)
    state <- max.col(prob, "first")[shown]
    x <- as.double(waves$at)[waves$wave[shown]]
    points <- marks(
      "point", "data",
      x + 0.6 * half_step(waves$at) * golden_offsets(length(shown)), y[shown],
      colour = colours[state], group = names[state], size = 0.5
    )
    new_panel(
      points, waves$axis, response_label(fit, name),
      notes = cut_note(length(shown), length(y), "rows")
    )
  })
  new_figure(
    c(
      panels,
      list(stack(prob, "probability", colours, names, "share of states"))
    ),
    do.call(rbind, c(unname(keys), list(state_key(fit, fill = TRUE)))),
    chosen$note,
    columns = 1, shared = "x"
  )
}

# For those responses that are categorical. No two levels have the same colour.
level_keys <- function(fit, variables) {
  levels <- lapply(stats::setNames(nm = variables), function(name) {
    term_of(fit$model, name)$levels[[name]]
  })
  levels <- Filter(length, levels)
  colours <- split(
    level_colours(sum(lengths(levels))), rep(seq_along(levels), lengths(levels))
  )
  Map(function(own, colours, name) {
    new_key(own, colours, fill = TRUE, title = response_label(fit, name))
  }, levels, colours, names(levels))
}

# Each row's `wave`, and where those are `at` on an `axis`. Wide tables lend it
# their columns' names.
wave_places <- function(fit, frame) {
  waves <- frame_waves(frame)
  count <- max(waves$wave)
  at <- if (is.null(waves$times)) seq_len(count) else as_axis(waves$times)
  labels <- wide_labels(fit$inputs)
  if (!all(at %in% seq_along(labels))) labels <- NULL
  title <- if (is.null(c(waves$times, labels))) "wave" else "time"
  list(
    wave = waves$wave, at = at,
    axis = time_axis(
      at, title, labels = if (!is.null(labels)) labels[seq_len(max(at))],
      tight = TRUE
    )
  )
}

# A line for each sequence, sorted by its most probable states.
plot_sequences <- function(fit, view) {
  count <- length(unit_starts(fit$frame))
  most <- max(1, 5e5 %/% max(unit_sizes(fit$frame)))
  frame <- take_units(fit$frame, scattered(count, min(most, 5000)))
  waves <- wave_places(fit, frame)
  unit <- unit_index(frame)
  state <- describe_rows(fit, frame, "viterbi")$viterbi + 1
  categories <- categorical_variables(fit$model)
  chosen <- chosen_variables(view, categories, 3)
  keys <- level_keys(fit, intersect(chosen$names, categories))
  codes <- c(whole_responses(frame)[names(keys)], list(state))
  ranks <- lapply(rev(codes), function(own) {
    grid <- replace(
      matrix(NA, length(waves$at), max(unit)), cbind(waves$wave, unit), own
    )
    asplit(grid[rev(evenly_spaced(nrow(grid), 50)), , drop = FALSE], 1)
  })
  line <- order(do.call(order, unname(unlist(ranks, recursive = FALSE))))[unit]
  keys <- c(unname(keys), list(
    new_key(
      state_captions(fit), state_colours(fit$model), fill = TRUE,
      title = "state"
    )
  ))
  edges <- range(time_edges(waves$at))
  ids <- level_text(
    unit_keys(first_rows(frame))
  )[order(line[!duplicated(unit)])]
  axis <- if (length(ids) <= 30) {
    new_axis("sequence", items = ids)
  } else {
    new_axis(
      "sequences, sorted by their states", c(0.5, max(unit) + 0.5), tight = TRUE
    )
  }
  panels <- Map(function(own, key, title) {
    new_panel(
      marks(
        "cells", "data",
        seq(
          min(as.double(waves$at)), max(as.double(waves$at)),
          length.out = length(waves$at)
        )[waves$wave],
        line, colour = key$colour[own], group = key$label[own]
      ),
      replace(waves$axis, "include", list(edges)),
      axis, title
    )
  }, codes, keys, c(vapply(
    keys[-length(keys)], function(key) key$title[1], ""
  ), "most probable states"))
  new_figure(
    panels, do.call(rbind, keys),
    c(
      chosen$note, cut_note(max(unit), count, "sequences"),
      if (length(unique(unit_weights(frame))) > 1) {
        "Each sequence has one line, whatever its weight."
      }
    ),
    columns = length(panels), shared = "y"
  )
}
