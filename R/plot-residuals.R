# Checks of the pseudo-residuals.

plot_residuals <- function(fit, view) {
  if (is.null(view$variables) && length(fit$model$variables) %in% 2:100 &&
    has_cell_table(fit)) {
    return(pairs_figure(fit))
  }
  chosen <- chosen_variables(view, fit$model$variables, 3)
  stepped <- vapply(chosen$names, function(name) {
    length(step_ends(fit$model, fit$frame, name)) == 2
  }, NA)
  serial <- model_traits(fit$model)$serial
  # Each of a row's repeats needs a random residual of its own.
  if (any(stepped) && !serial && !is_survey(fit$frame) && fit$nobs <= 1e6) {
    fit$frame <- seeded(1, repeat_units(fit$frame))
  }
  residuals <- seeded(1, pseudo_residuals(fit, randomised = TRUE))[chosen$names]
  colour <- faint(component_colours(1), 0.6)
  panels <- unlist(Map(function(z, name) {
    known <- which(is.finite(z) & frame_weights(fit$frame) > 0)
    shown <- union(
      known[evenly_spaced(length(known), 5000)],
      known[c(which.min(z[known]), which.max(z[known]))]
    )
    scatter <- function(x) {
      marks(
        "point", "data", x[shown], z[shown],
        size = 0.7 * crowd_size(length(shown)), colour = colour
      )
    }
    title <- if (length(fit$model$variables) > 1) name else ""
    axis <- new_axis("pseudo-residual", c(-2, 2))
    normal <- weighted_rankits(z, frame_weights(fit$frame))
    ends <- range(normal, -2, 2, na.rm = TRUE)
    c(list(
      new_panel(
        list(
          scatter(if (serial) row_times(fit$frame) else input_rows(fit$frame)),
          marks("rule", "reference", y = c(-1.96, 1.96), type = 2)
        ),
        if (serial) row_axis(fit$frame) else "row", axis, title,
        cut_note(min(length(known), 5000), length(known), "residuals")
      ),
      new_panel(
        list(scatter(normal), marks("line", "reference", ends, ends, type = 2)),
        "normal quantile", axis, title
      )
    ), if (serial) list(correlation_panel(z, fit$frame, title)))
  }, residuals, chosen$names), recursive = FALSE)
  new_figure(
    panels, NULL,
    c(
      chosen$note,
      if (any(stepped)) "Discrete or censored residuals are randomised."
    ),
    columns = if (length(residuals) > 1) 2 + serial else 1
  )
}

# The normal quantile at the middle of each value's share of the weights.
weighted_rankits <- function(z, weights) {
  rows <- order(replace(z, !is.finite(z), NA), na.last = NA)
  shares <- proportions(weights[rows])
  replace(NA * z, rows, stats::qnorm(cumsum(shares) - shares / 2))
}

# For latent classes, the pairs of items that they explain worst.
pairs_figure <- function(fit) {
  pairs <- pair_residuals(fit, fit$frame)
  worst <- pairs[utils::head(order(-pairs$residual), 25), ]
  x <- seq_len(nrow(worst))
  new_figure(flipped(new_panel(
    marks(
      "box", "residual", x - 0.4, 0, xend = x + 0.4, yend = worst$residual,
      colour = paled(component_colours(1), 0.7)
    ),
    new_axis(items = paste(worst$item, "with", worst$other)),
    "bivariate residual"
  )), notes = if (nrow(worst) < nrow(pairs)) {
    paste("These are the largest 25 of", format_count(nrow(pairs)), "pairs.")
  })
}

# Pairs of rows count only within a sequence.
correlation_panel <- function(z, frame, title) {
  own <- unit_index(frame)
  z <- replace(z, !is.finite(z), NA)
  weights <- frame_weights(frame)
  z <- z - stats::weighted.mean(z, weights, na.rm = TRUE)
  lags <- seq_len(max(1, min(20, max(unit_sizes(frame)) - 1)))
  correlation <- vapply(lags, function(lag) {
    at <- which(own[-seq_len(lag)] == utils::head(own, -lag))
    sum(weights[at] * z[at] * z[at + lag], na.rm = TRUE) /
      sum(weights * z^2, na.rm = TRUE)
  }, 0)
  bound <- c(-1.96, 1.96) / sqrt(max(1, sum(weights[!is.na(z)])))
  new_panel(list(
    marks(
      "range", "estimate", lags, lower = 0, upper = correlation, width = 2,
      colour = component_colours(1)
    ),
    marks("rule", "reference", y = c(0, bound), type = c(1, 2, 2))
  ), new_axis("lag", 0), new_axis("autocorrelation", 1.5 * bound), title)
}
