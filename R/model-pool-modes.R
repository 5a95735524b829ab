# All the modes of a pooled mean's exact posterior.

# The mean's prior, as its centre and precision.
pool_prior <- function(model) {
  prior <- model$prior$blocks$mean
  list(centre = prior$first %||% 0, precision = 1 / (prior$second %||% Inf)^2)
}

# A source pulls the mean by height * u / (1 + u^2) at u widths from it, so its
# range over an interval is known. Intervals where the sum keeps one sign go.
bracket_modes <- function(model) {
  sources <- model$sources
  prior <- pool_prior(model)
  width <- sqrt(2 * sources$least / sources$count)
  height <- 2 * sources$power / width
  pull <- function(at) {
    u <- outer(sources$mean, at, `-`) / width
    list(
      u = u, value = u / (1 + u^2),
      prior = prior$precision * (prior$centre - at)
    )
  }
  ends <- range(sources$mean, if (prior$precision > 0) prior$centre) +
    c(-1, 1.01) * min(width)
  finest <- max(1e-3 * min(width / sqrt(sources$power)), 1e-15 * abs(ends))
  left <- ends[1]
  size <- diff(ends)
  while (size > finest) {
    size <- size / 2
    left <- sort(c(left, left + size))
    a <- pull(left)
    b <- pull(left + size)
    most <- ifelse(a$u >= 1 & b$u <= 1, 0.5, pmax(a$value, b$value))
    least <- ifelse(a$u >= -1 & b$u <= -1, -0.5, pmin(a$value, b$value))
    left <- left[
      colSums(height * most) + a$prior >= 0 & colSums(height * least) +
        b$prior <= 0
    ]
  }
  points <- sort(c(ends, left, left + size))
  at <- pull(points)
  turns <- diff(colSums(height * at$value) + at$prior > 0)
  middles <- (points[-1] + points[-length(points)]) / 2
  # Rounding can show one mode as several.
  modes <- middles[turns < 0]
  modes <- modes[c(TRUE, diff(modes) > 4 * size)]
  valleys <- vapply(seq_along(modes[-1]), function(i) {
    between <- middles[middles > modes[i] & middles < modes[i + 1]]
    between[which.min(pool_objective(model, between))]
  }, 0)
  list(modes = modes, valleys = valleys)
}

describe_modes <- function(model, spec, runs, valleys) {
  mean <- vapply(runs, function(run) run[[1]]$theta, 0)
  objective <- pool_objective(model, mean)
  information <- vapply(
    mean, function(at) core_information(spec, at, FALSE)$observed[1], 0
  )
  se <- 1 / sqrt(pmax(information, 0))
  scale <- pmin(se, model$spread)
  ends <- c(-Inf, valleys, Inf)
  # With the mean at sinh(x) standard errors from the mode, the tails fall fast.
  mass <- vapply(seq_along(mean), function(i) {
    reach <- pmin(pmax(asinh((ends[i + 0:1] - mean[i]) / scale[i]), -30), 30)
    x <- reach[1] + diff(reach) * (seq_len(1000) - 0.5) / 1000
    density <- exp(
      pool_objective(model, mean[i] + scale[i] * sinh(x)) - max(objective)
    )
    mean(density * cosh(x)) * diff(reach) * scale[i]
  }, 0)
  structure(
    data.frame(
      mean = mean, std.error = se, objective = objective,
      mass = proportions(mass)
    ),
    log_total = max(objective) + log(sum(mass))
  )
}
