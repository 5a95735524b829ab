# The search of a structural model, by way of its differences. The core's
# DifferencedModel says how that works.

# The polynomial in the lag that removes the level, any slope and one whole
# season.
differencing <- function(form) {
  period <- setdiff(form$period, 1)
  factors <- c(
    rep(list(c(1, -1)), 1 + isTRUE(form$slope)),
    if (length(period) == 1) list(rep(1, period))
  )
  Reduce(function(a, b) filter_values(c(0 * b[-1], a, 0 * b[-1]), b), factors)
}

# Those values of a one-sided filter that need nothing before the series.
filter_values <- function(x, weights) {
  rows <- length(weights):length(x)
  out <- 0
  for (lag in which(weights != 0)) out <- out + weights[lag] * x[rows - lag + 1]
  out
}

# Whether a spec is of one complete response, with only variances to estimate.
is_plain_series <- function(spec) {
  entries <- spec$entries
  own <- entries$kind == "noise" |
    (entries$kind == "shock" & entries$row == entries$column)
  all(
    length(spec$y) == 1, !anyNA(spec$y[[1]]), length(spec$x) == 0,
    is.na(spec$carried), spec$diffuse > 0, own, length(spec$group) > 0
  )
}

#' @export
model_quick_spec.state_space_model <- function(model, spec) {
  form <- model$form
  weights <- if (is_plain_series(spec)) differencing(form)
  m <- spec$states
  sizes <- diff(c(spec$starts, spec$rows + 1L))
  # The differences of a long series are too nearly collinear.
  most <- min(10^(7 / (1 + isTRUE(form$slope))), 1e7 / m)
  if (length(weights) != m + 1 || min(sizes) <= m || max(sizes) > most) {
    return(NULL)
  }
  # Each state's effect on the response, after 0 to m steps.
  transition <- matrix(spec$transition, m)
  effects <- matrix(spec$loadings, m, m + 1)
  for (lag in seq_len(m)) effects[, lag + 1] <- effects[, lag] %*% transition
  if (max(abs(effects %*% rev(weights))) > 1e-8) {
    return(NULL)
  }
  covariances <- Map(function(kind, state) {
    own <- if (kind == "noise") c(1, numeric(m)) else effects[state, ]
    own <- filter_values(c(numeric(m), own), weights)
    filter_values(c(own, numeric(m)), rev(own))
  }, spec$entries$kind, spec$entries$row, USE.NAMES = FALSE)
  kept <- sequence(sizes) > m
  c(spec[c("threads", "parameters", "prior", "metric_cap")], list(
    points = spec$points, type = "differenced", rows = sum(kept),
    weights = spec$weights[kept],
    starts = cumsum(sizes - m) - (sizes - m) + 1L, lags = m + 1L,
    y = filter_values(c(numeric(m), spec$y[[1]]), weights)[kept],
    covariances = covariances
  ))
}

# The search's result; or NULL if its best is no mode of the model itself.
search_differences <- function(model, spec, plan, control) {
  quick <- if (plan$effort > 0 && is.null(control$observe)) {
    model_quick_spec(model, spec)
  }
  result <- if (!is.null(quick)) run_search(quick, quick, plan, NULL, control)
  if (!is_converged(result$best)) {
    return(NULL)
  }
  exact <- call_core(core_slopes(spec, cbind(result$best$theta)))
  shift <- exact[1] - result$best$objective
  heights <- c("objective", "log_lik", "trace")
  result$best[heights] <- lapply(result$best[heights], `+`, shift)
  result$traces <- lapply(result$traces, `+`, shift)
  result$starts$objective <- result$starts$objective + shift
  if (!isTRUE(max(abs(exact[-1])) < 0.1 * control$tol)) {
    result$best <- optimise_from(spec, result$best$theta, control)
    result$traces[[result$chosen]] <- c(
      result$traces[[result$chosen]], result$best$trace[-1]
    )
  }
  if (is_converged(result$best)) result
}
