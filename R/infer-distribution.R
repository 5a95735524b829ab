# The distribution that a fit gives one response.

only_response <- function(model, variable, what) {
  if (is.null(variable) && length(model$variables) > 1) {
    fail(
      "argument", what, " is for one response, and this fit has ",
      length(model$variables), ".",
      hint = "`quantile()` and `em_hdr()` take its name as `variable`."
    )
  }
  check_choice(variable %||% model$variables, "variable", model$variables)
}

# Its parts for the rows of a frame, before their responses are seen.
predictive_parts <- function(fit, frame, variable) {
  model_parts(fit$model, fit, frame, variable)[[1]]
}

#' @export
model_parts.composed_model <- function(model, fit, frame, variables) {
  fit <- as_markov(fit)
  prob <- describe_rows(fit, frame, "predicted")$predicted
  lapply(
    stats::setNames(nm = variables), response_parts,
    model = fit$model, natural = natural_values(fit), frame = frame, prob = prob
  )
}

# The states' shares of the fitted rows, or of groups.
state_shares <- function(fit) {
  rows <- share_rows(fit$model)
  if (!is.null(rows)) {
    return(natural_values(fit)[rows])
  }
  prob <- describe_rows(fit, fit$frame, "predicted")$predicted
  proportions(
    colSums(at_cases(prob, fit$frame) * classified_weights(fit$frame))
  )
}

has_one_distribution <- function(fit, variable) {
  term <- term_of(fit$model, variable)
  traits <- model_traits(fit$model)
  traits$has_states && traits$memory == 0 &&
    is.null(c(term$design, varying_exposure(term, fit$frame)))
}

# Its parts for a row taken at random.
marginal_parts <- function(fit, variable) {
  if (!has_one_distribution(fit, variable)) {
    fail(
      "newdata", "The distribution of ", code(variable),
      " differs from row to row.",
      hint = "Give the covariates to `quantile()` or `predict()` as `newdata`."
    )
  }
  response_parts(
    fit$model, natural_values(fit), subset_frame(fit$frame, 1), variable,
    rbind(state_shares(fit))
  )
}

parts_cdf <- function(parts, y) {
  average_parts(parts, function(part) part$family$cdf(y, part$p))
}

parts_density <- function(parts, y) {
  average_parts(parts, function(part) part$family$density(y, part$p))
}

# Of each row by itself, or in a chain given the earlier ones.
row_densities <- function(fit, frame) {
  if (is_grouped(frame)) frame$y <- whole_responses(frame)
  frame <- ungroup(frame)
  replace(exp(row_logs(fit, frame)), blank_rows(frame), NA)
}

response_cdf <- function(fit, frame) {
  variable <- only_response(fit$model, NULL, "The distribution function")
  pmin(
    parts_cdf(predictive_parts(fit, frame, variable), frame$y[[variable]]), 1
  )
}

# For `n` rows, each with its element of `p`.
parts_quantile <- function(parts, p, n = length(p)) {
  support <- parts[[1]]$family$support
  if (support == "category") {
    fail("unsupported", "A categorical response has no quantiles.")
  }
  centre <- real_mean(
    average_parts(parts, function(part) response_mean(part, n))
  )
  values <- invert_cdf(function(y) {
    show_progress()
    parts_cdf(parts, y)
  }, p, centre, support)
  atom <- parts[[1]]$family$atom
  if (is.null(atom)) {
    values
  } else {
    ifelse(parts_cdf(parts, atom + 0 * values) >= p, atom, values)
  }
}

# The highest-density regions of one response, as a table of intervals.
dense_intervals <- function(parts, prob) {
  if (parts[[1]]$family$support == "count") {
    return(dense_counts(parts, prob))
  }
  tails <- 10^-(9:4)
  # A value with a probability of its own is denser than any other.
  atom <- parts[[1]]$family$atom
  lump <- if (is.null(atom)) 0 else parts_cdf(parts, atom)
  shares <- lump + (1 - lump) * c(tails, stats::ppoints(2000), 1 - tails)
  points <- sort(parts_quantile(parts, shares))
  points <- points[!points %in% atom]
  heights <- parts_density(parts, points)
  ends_at <- function(level) {
    above <- heights >= level
    cuts <- vapply(which(diff(above) != 0), function(i) {
      stats::uniroot(
        function(y) (parts_density(parts, y) >= level) - 0.5, points[i + 0:1],
        tol = 1e-9 * diff(points[i + 0:1])
      )$root
    }, 0)
    last <- length(points)
    matrix(c(points[1][above[1]], cuts, points[last][above[last]]), 2)
  }
  # An angle's distribution function starts again at each turn.
  mass <- function(ends) {
    lump + sum(diff(matrix(parts_cdf(parts, c(ends)), 2)) %% (1 + 1e-9))
  }
  do.call(rbind, lapply(prob, function(wanted) {
    if (wanted <= lump) {
      return(data.frame(prob = lump, density = Inf, lower = atom, upper = atom))
    }
    level <- level_holding(function(at) mass(ends_at(at)), wanted, heights)
    ends <- ends_at(level)
    held <- mass(ends)
    if (abs(held - wanted) > 1e-4) {
      warn_flat_region(wanted, held)
    } else {
      held <- wanted
    }
    data.frame(
      prob = held, density = level, lower = c(atom, ends[1, ]),
      upper = c(atom, ends[2, ])
    )
  }))
}

# The highest density above which lies at least the mass wanted.
level_holding <- function(mass_above, wanted, heights) {
  ends <- log(pmax(range(heights), 1e-300)) + c(-1e-9, -1e-9)
  if (mass_above(exp(ends[2])) >= wanted) {
    return(exp(ends[2]))
  }
  if (mass_above(exp(ends[1])) <= wanted) {
    return(exp(ends[1]))
  }
  exp(stats::uniroot(
    function(at) mass_above(exp(at)) - wanted, ends, tol = 1e-9
  )$root - 1e-8)
}

dense_counts <- function(parts, prob) {
  ends <- parts_quantile(parts, c(1e-9, 1 - 1e-9))
  check_limit(100 * diff(ends), "cells", "probabilities")
  values <- seq(ends[1], ends[2])
  mass <- parts_density(parts, values)
  sorted <- sort(mass, decreasing = TRUE)
  do.call(rbind, lapply(prob, function(wanted) {
    level <- sorted[min(sum(cumsum(sorted) < wanted) + 1, length(sorted))]
    steps <- diff(c(FALSE, mass >= level, FALSE))
    data.frame(
      prob = wanted, density = level, lower = values[which(steps > 0)],
      upper = values[which(steps < 0) - 1]
    )
  }))
}

# The log-density of some responses alone, at the points in a list of them. Each
# point is a unit of its own.
marginal_log_density <- function(fit, y) {
  n <- length(y[[1]])
  frame <- new_frame(n)
  frame$y <- lapply(fit$frame$y, function(own) rep(NA_real_, n))
  frame$y[names(y)] <- y
  row_logs(fit, frame)
}

has_one_density <- function(fit) {
  is.null(c(fit$model$designs, fit$frame$extra)) && !has_units(fit$frame)
}

# Each `density` that a share `prob` of simulated rows lie above.
density_levels <- function(fit, variables, prob, draws) {
  if (!has_one_density(fit)) {
    fail(
      "unsupported",
      "Regions for several responses need independent rows without covariates."
    )
  }
  frame <- simulation_frame(fit, draws)
  y <- model_simulate(fit$model, fit$theta, frame, 1)[[1]]$y[variables]
  logs <- marginal_log_density(fit, y)
  levels <- stats::quantile(logs, 1 - prob, names = FALSE)
  # A region cannot end within a plateau, such as that of the outliers, so it
  # stops above it.
  flat <- vapply(levels, function(at) mean(abs(logs - at) < 1e-3), 0) > 0.01
  levels[flat] <- levels[flat] + 1e-3
  held <- vapply(levels, function(at) mean(logs >= at), 0)
  list(prob = ifelse(flat, round(held, 3), prob), density = exp(levels))
}

warn_flat_region <- function(wanted, held) {
  caution(
    "region", "The density is flat at the edge of the ", 100 * wanted,
    "% region, so the region given holds ", signif(100 * held, 3), "%."
  )
}
