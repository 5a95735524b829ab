# Which parameters' Laplace intervals cannot be trusted. The thresholds were set
# on the models of tools/coverage/models.R, with other seeds than the study's.

# For each row of the table: why its interval is rough, or NA.
roughness <- function(fit) {
  cached(
    fit, "roughness", lasting = needs_outside(fit),
    model_roughness(fit$model, without_sandwich(fit))
  )
}

#' @export
model_roughness.default <- function(model, fit) {
  status <- laplace_of(fit)$status
  rows <- public_rows(model$parameters)
  rows <- rows[status[rows] == "free"]
  why <- rep(NA_character_, length(status))
  if (length(rows) > 0 && has_shape(fit)) {
    skew <- skew_of_worst(fit, rows)
    why[rows[skew >= 0.2]] <- "skewed"
    why[rows[leans_on_boundary(fit, rows)]] <- "edge"
    why[rows[is_weak(fit, rows, skew)]] <- "weak"
    if (is_short_series(fit, why)) why[rows] <- "short"
    why[rows[differs_in_rivals(fit, rows)]] <- "rival"
  }
  # Parameters that are equal are one.
  tie <- model$parameters$table$tie
  why[!is.na(why)][match(tie, tie[!is.na(why)])]
}

# The rows are tested from the least precise, for as long as any is skewed.
skew_of_worst <- function(fit, rows) {
  parameters <- fit$model$parameters
  size <- max(count_rows(fit), 100) * as.double(length(fit$theta))
  relative <- line_errors(fit, rows) /
    row_property(parameters, "magnitude")[rows]
  skew <- numeric(length(rows))
  for (at in in_chunks(order(-relative), max(8, 1e7 %/% size))) {
    skew[at] <- skew_along(fit, rows[at])
    if (max(skew[at]) < 0.12) break
  }
  skew
}

line_errors <- function(fit, rows) {
  ranges <- interval_ranges(fit$model$parameters, rows)
  laplace_of(fit)$se[rows] * line_slopes(natural_values(fit)[rows], ranges)
}

# Goes two standard errors each way along each parameter, with the others
# following. The objective's fall, and the fall after a Newton step in the
# others, each imply a distance. This is the worst logarithm of its ratio to the
# Gaussian's.
skew_along <- function(fit, rows) {
  laplace <- laplace_of(fit)
  root <- gaussian_of(fit)$root
  along <- t(laplace$root[rows, , drop = FALSE] / laplace$se[rows])
  along <- cbind(along, -along)
  thetas <- fit$theta + cbind(0, 2 * multiply(root, along))
  at <- call_core(core_slopes(fit_spec(replace(fit, "quick", TRUE)), thetas))
  fall <- at[1, 1] - at[1, -1]
  slopes <- t(multiply(t(at[-1, -1, drop = FALSE]), root))
  regained <- (colSums(slopes^2) - colSums(slopes * along)^2) / 2
  values <- drawn_values(fit, thetas)[rows, , drop = FALSE]
  ranges <- interval_ranges(fit$model$parameters, rows)
  own <- seq_along(rows)
  line <- function(columns) on_line(values[cbind(own, columns)], ranges)
  moved <- abs(cbind(line(1 + own), line(1 + own + length(own))) - line(1)) /
    line_errors(fit, rows)
  ratios <- cbind(
    matrix(pmax(fall, 0) / 2, ncol = 2), 2 * pmax(fall - regained, 0) / moved^2
  )
  apply(replace(abs(log(ratios)) / 2, is.na(ratios), Inf), 1, max)
}

# Errors hold a parameter on a boundary still, but a spread or a weight of tail
# can trade against the others. The default prior draws it about a standard
# error inside, and this is whether a row's estimate or error then changes much.
leans_on_boundary <- function(fit, rows) {
  parameters <- fit$model$parameters
  trades <- row_property(parameters, "edge_power") == 2 |
    (!is.na(row_property(parameters, "upper")) &
      is.na(row_property(parameters, "lower")))
  if (!any(estimates(fit)$boundary & trades) || !is.null(fit$model$prior)) {
    return(logical(length(rows)))
  }
  inside <- replace(under_prior(fit, em_prior()), "quick", TRUE)
  run <- optimise_from(
    fit_spec(inside), soften(parameters, fit$theta, 0),
    em_control(tol = 1e-2)
  )
  if (run$outcome != "converged") {
    return(logical(length(rows)))
  }
  inside <- at_theta(inside, run$theta)
  se <- laplace_of(fit)$se[rows]
  moved <- abs(natural_values(inside) - natural_values(fit))[rows] / se
  (moved > 0.75 | laplace_of(inside)$se[rows] > 1.3 * se) %in% TRUE
}

# In a short series, what is uncertain of its memory bears on all else. `why`
# has the other reasons.
is_short_series <- function(fit, why) {
  model <- fit$model
  doubt <- any(!is.na(why), estimates(fit)$boundary[model$parameters$listed])
  doubt && model_traits(model)$serial && !model_traits(model)$has_states &&
    fit$nobs * length(model$variables) <= 20 * length(fit$theta)
}

# With few rows or much overlap, the optimum itself strays in ways that its
# neighbourhood does not show.
is_weak <- function(fit, rows, skew) {
  model <- fit$model
  if (model$k == 1) {
    return(logical(length(rows)))
  }
  sizes <- component_totals(fit) / pmax(needed_rows(model), 1)
  # Only the hidden states count here, and not a family's own hidden variables.
  # Where the states are clear, lost information is that of a rare value.
  lost <- state_overlap(fit)
  if (model_traits(model)$judges_information) {
    if (!isTRUE(lost < 0.2 && min(sizes) > 25)) lost <- missing_rate(fit)
  }
  if (!isTRUE(lost >= 0.2)) {
    return(model$parameters$table$component[rows] %in% which(sizes <= 12))
  }
  least <- min(sizes)
  clear <- least > 12 && lost < if (any(needed_rows(model, TRUE) > 0)) {
    0.6
  } else {
    0.7
  }
  regular <- least > 40 && max(skew) < 0.2
  !(clear | regular | (least > 75 & skew < 0.12))
}

component_totals <- function(fit) {
  rows <- supporting_rows(fit)
  apart <- if (!is.null(fit$model$outliers)) utils::tail(state_shares(fit), 1)
  proportions(colSums(rows$shares)) * fit$nobs * (1 - sum(apart))
}

state_overlap <- function(fit) {
  rows <- supporting_rows(fit)
  prob <- rows$shares / pmax(rowSums(rows$shares), 1e-300)
  min(1, 4 *
    max(1 - colSums(rows$shares * prob) / colSums(rows$shares), na.rm = TRUE))
}

# Whether each row is rough. None is where that cannot be judged: in a wide
# model, away from a mode, or when the data are no longer to be had.
is_rough <- function(fit) {
  judged <- !is_wide(fit) && is.null(off_mode(fit))
  why <- if (judged) from_outside(fit, roughness(fit))
  !is.na(why %||% rep(NA, length(fit$model$parameters$table$name)))
}

rough_sentence <- function(names) {
  paste0(
    "Laplace's ", if (length(names) == 1) "interval is" else "intervals are",
    " rough for ", enumerate(code(names), 4), "."
  )
}

rough_remedy <- function(fit, purpose = NULL) {
  how <- if (has_posterior(fit)) {
    "method = \"auto\""
  } else {
    "confint(method = \"bootstrap\")"
  }
  paste0("Use ", code(how), if (!is.null(purpose)) " ", purpose, ".")
}

has_posterior <- function(fit) {
  !is_survey(fit$frame) && !is_stepwise(fit)
}
