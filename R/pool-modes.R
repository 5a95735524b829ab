# The exact posterior of a pooled mean, and all its modes.

# The scale of each source's variance given the mean: a row for each source.
pool_scales <- function(sources, at) {
  sources$least + sources$count * outer(sources$mean, at, `-`)^2 / 2
}

# The mean's prior, as its centre and precision.
pool_prior <- function(model) {
  terms <- prior_spec(model)
  list(centre = terms$a, precision = terms$b, constant = terms$constant)
}

pool_objective <- function(model, at) {
  prior <- pool_prior(model)
  model$constant + prior$constant - prior$precision * (at - prior$centre)^2 /
    2 -
    colSums(model$sources$power * log(pool_scales(model$sources, at)))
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
  scale <- pmin(se, model$table$unit)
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

plot_pool <- function(fit, view) {
  modes <- fit$modes
  se <- trusted_laplace(fit)$se
  reach <- pmin(modes$std.error, fit$model$table$unit)
  near <- modes$mean + reach %o% seq(-5, 5, length.out = 101)
  grid <- sort(
    c(
      near, seq(
        min(near, fit$sources$mean), max(near, fit$sources$mean),
        length.out = 400
      )
    )
  )
  exact <- exp(pool_objective(fit$model, grid) - attr(modes, "log_total"))
  laplace <- stats::dnorm(grid, fit$theta, se)
  colours <- component_colours(2)
  panel(
    view, grid, c(0, exact, laplace),
    xlab = "mean", ylab = "posterior density"
  )
  graphics::matlines(
    grid, cbind(exact, laplace),
    col = colours, lty = 1:2, lwd = 2
  )
  graphics::points(
    fit$sources$mean, 0 * fit$sources$mean,
    pch = 17, col = "grey40"
  )
  top_legend(
    c("exact", "Laplace", "sources"),
    col = c(colours, "grey40"),
    lty = c(1, 2, NA), lwd = 2, pch = c(NA, NA, 17)
  )
}
