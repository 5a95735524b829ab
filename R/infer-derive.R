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
  rows_that_matter(fit, rows, run, value)
}

drawn_columns <- function(value, drawn, level) {
  limits <- quantile_limits(drawn, level)
  data.frame(
    estimate = unname(value), std.error = apply(drawn, 1, stats::sd),
    conf.low = limits[, 1], conf.high = limits[, 2], row.names = NULL
  )
}

derived_columns <- function(fit, run, value, level, lower, upper) {
  se <- derived_errors(fit, run, value)
  out <- estimate_columns(
    value, replace(se, is.nan(se), NA), level, lower, upper
  )
  if (is_wide(fit)) {
    return(out)
  }
  rough <- intersect(fit$model$parameters$listed, which(is_rough(fit)))
  note_rough(fit, rows_that_matter(fit, rough, run, value))
  within_attained(fit, run, out, level)
}

# The delta method can give an end that the function never takes, such as a
# negative ratio of spreads. So each function is followed along the line on
# which the parameters move with it. If it does not get to an end even far out,
# the interval is its range within the usual number of standard errors.
within_attained <- function(fit, run, columns, level) {
  root <- gaussian_of(fit)$root
  open <- which(columns$std.error > 0)
  if (length(open) == 0) {
    return(columns)
  }
  parameters <- fit$model$parameters
  at <- function(theta) {
    p <- estimates_at(parameters, theta)$value[parameters$listed]
    own <- if (is_defined(fit, cbind(theta))) {
      tryCatch(suppressWarnings(run(p)), emlaplace_error = function(e) NULL)
    }
    if (length(own) == nrow(columns)) own else NA_real_ * columns$estimate
  }
  slopes <- central_derivatives(at, fit$theta, root)
  z <- stats::qnorm((1 + level) / 2)
  for (i in open[is.finite(rowSums(slopes))[open]]) {
    line <- drop(root %*% slopes[i, ]) / sqrt(sum(slopes[i, ]^2))
    if (anyNA(line)) next
    along <- function(t) at(bent_step(fit, t * z * line))[[i]]
    if (!reaches(along, columns$conf.high[i]) ||
      !reaches(function(t) -along(-t), -columns$conf.low[i])) {
      columns[i, c("conf.low", "conf.high")] <-
        as.list(range(vapply(seq(-1, 1, 0.02), along, 0), na.rm = TRUE))
    }
  }
  columns
}

# Whether f(t) gets up to `end`.
reaches <- function(f, end) {
  !is.null(Find(function(t) isTRUE(f(t) >= end), c(1.5, 1, 3, 6, 12, 24)))
}

# Those of some listed rows that the function depends on.
rows_that_matter <- function(fit, rows, run, value) {
  values <- listed_estimates(fit)
  Filter(function(row) {
    any(
      changes_with(run, values, match(row, fit$model$parameters$listed), value)
    )
  }, rows)
}

# Theta after a step, which for a correlation is taken on Fisher's scale. Its
# working value grows so fast near 1 that a straight step would cross zero.
bent_step <- function(fit, step) {
  parameters <- fit$model$parameters
  theta <- fit$theta
  bent <- is_correlation(parameters)[free_rows(parameters)]
  ifelse(bent, sinh(asinh(theta) + step / sqrt(1 + theta^2)), theta + step)
}
