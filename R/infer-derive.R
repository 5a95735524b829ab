# The uncertainty of a user's function `run` of the listed parameters, whose
# result at the estimate is `value`.

derived_errors <- function(fit, run, value) {
  rows <- fit$model$parameters$listed
  values <- listed_estimates(fit)
  held <- settled_status(fit)[rows] != "free"
  se <- if (is_wide(fit) && !has_sandwich(fit)) {
    wide_derived_errors(fit, run, rows, held)
  } else {
    delta_errors(fit, function(along) {
      along <- along[rows, , drop = FALSE] * !held
      # Flat directions can be of any length.
      typical <- pmax(
        abs(values), row_property(fit$model$parameters, "magnitude")[rows]
      )
      size <- pmax(1, apply(abs(along) / typical, 2, max, na.rm = TRUE))
      t(t(checked_derivatives(run, values, t(t(along) / size), 0.02)) * size)
    })
  }
  edge <- estimates(fit)$boundary[rows]
  if (any(edge) && any(se == 0, na.rm = TRUE)) {
    se[se %in% 0 & changes_with(run, values, which(edge), value)] <- NA
  }
  se
}

# The rows that the function depends on, where the method needs to know.
used_rows <- function(fit, method, run, value) {
  rows <- fit$model$parameters$listed
  if (!rlang::is_string(method) || !startsWith("auto", method) ||
    is_wide(fit)) {
    return(rows)
  }
  values <- listed_estimates(fit)
  rows[vapply(
    seq_along(rows), function(i) any(changes_with(run, values, i, value)), NA
  )]
}

drawn_columns <- function(value, drawn, level) {
  limits <- quantile_limits(drawn, level)
  data.frame(
    estimate = unname(value), std.error = apply(drawn, 1, stats::sd),
    conf.low = limits[, 1], conf.high = limits[, 2], row.names = NULL
  )
}
