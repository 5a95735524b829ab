# A panel of sequences, wave by wave.

# Many short sequences are better seen together than one after another.
plot_chain <- function(fit, view) {
  sizes <- unit_sizes(fit$frame)
  panel <- length(sizes) > 30 && stats::median(sizes) <= 100
  if (panel && is.null(view$style$xlim)) {
    plot_waves(fit, view)
  } else {
    plot_series(fit, view)
  }
}

plot_waves <- function(fit, view) {
  frame <- fit$frame
  variables <- view$variables %||% utils::head(fit$model$variables, 2)
  prob <- state_prob(fit, frame)
  waves <- frame_waves(frame)
  wave <- waves$wave
  axis <- wave_axis(waves)
  colours <- component_colours(fit$model$k)
  shares <- function(x) {
    totals <- matrix(0, max(wave), ncol(x))
    totals[sort(unique(wave)), ] <- rowsum(
      weigh(replace(x, is.na(x), 0), frame), wave
    )
    totals / pmax(rowSums(totals), 1e-300)
  }
  stack <- function(x, colours, ylab, labels) {
    probability_panel(view, axis$at, shares(x), colours, axis$label, ylab, TRUE)
    top_legend(labels, fill = colours, border = NA)
  }
  count <- length(variables) + 1
  with_panels(count, shape = c(count, 1), function(i) {
    if (i == count) {
      view$style[c("main", "ylim")] <<- NULL
      return(stack(prob, colours, "share of states", component_labels(fit)))
    }
    y <- frame$y[[variables[i]]]
    levels <- term_of(fit$model, variables[i])$levels[[variables[i]]]
    if (is.null(levels)) {
      wave_panel(
        fit, view, variables[i], waves, colours[max.col(prob, "first")]
      )
    } else {
      stack(
        outer(y, seq_along(levels), `==`),
        grDevices::grey.colors(length(levels)),
        paste("share of", response_label(fit, variables[i])), levels
      )
    }
  })
}

# Up to 2,000 values, in the colours of their most probable states.
wave_panel <- function(fit, view, variable, waves, colours) {
  y <- fit$frame$y[[variable]]
  shown <- scattered(length(y), 2000)
  axis <- wave_axis(waves)
  half <- half_step(axis$at)
  response_panel(
    fit, view, range(axis$at) + c(-half, half), y, variable, xlab = axis$label
  )
  x <- as.double(axis$at)[waves$wave[shown]]
  graphics::points(
    x + 0.6 * half * golden_offsets(length(shown)), y[shown],
    col = faint(colours[shown], 0.6), pch = 16, cex = 0.6
  )
}

wave_axis <- function(waves) {
  if (is.null(waves$times)) {
    list(at = seq_len(max(waves$wave)), label = "wave")
  } else {
    list(at = as_axis(waves$times), label = "time")
  }
}

# A line for each of up to 500 sequences, sorted by its most probable states.
plot_sequences <- function(fit, view) {
  frame <- take_units(fit$frame, scattered(length(unit_starts(fit$frame)), 500))
  waves <- frame_waves(frame)
  axis <- wave_axis(waves)
  cells <- cbind(waves$wave, unit_index(frame))
  as_grid <- function(codes) {
    replace(matrix(NA, max(cells[, 1]), max(cells[, 2])), cells, codes)
  }
  states <- as_grid(describe_rows(fit, frame, "viterbi")$viterbi + 1)
  turn <- do.call(order, unname(
    asplit(states[rev(evenly_spaced(nrow(states), 50)), , drop = FALSE], 1)
  ))
  variables <- utils::head(
    intersect(
      view$variables %||% fit$model$variables, categorical_variables(fit$model)
    ), 2
  )
  draw <- function(codes, colours, labels, title) {
    panel(
      view, range(axis$at) + c(-1, 1) * half_step(axis$at),
      c(0.5, ncol(codes) + 0.5),
      xlab = axis$label, ylab = paste("sequences:", title)
    )
    graphics::image(
      time_edges(axis$at), 0:ncol(codes) + 0.5, codes[, turn, drop = FALSE],
      col = colours, breaks = 0:length(colours) + 0.5, add = TRUE
    )
    top_legend(labels, fill = colours, border = NA)
  }
  count <- length(variables) + 1
  with_panels(count, shape = c(1, count), function(i) {
    if (i == count) {
      return(draw(
        states, state_colours(fit$model), component_labels(fit),
        "most probable states"
      ))
    }
    levels <- term_of(fit$model, variables[i])$levels[[variables[i]]]
    draw(
      as_grid(whole_responses(frame)[[variables[i]]]),
      grDevices::hcl.colors(length(levels), "Set 2"),
      levels, response_label(fit, variables[i])
    )
  })
}
