# Pointwise intervals for predictions.

# Whether an interval is wanted, of one of some `kinds`.
wants_interval <- function(interval, given, kinds = "confidence") {
  wanted <- check_choice(interval, "interval", c("none", kinds)) != "none"
  warn_unused(given & !wanted, "without `interval`")
  wanted
}

predict_intervals <- function(fit, frame, type, level, restart = identity) {
  own <- model_types(fit$model)$predictions[[type]]
  if (is.null(own$range)) {
    fail(
      "argument", "A prediction of `type = ", quoted(type), "` has no interval."
    )
  }
  value <- own$value(restart(fit), frame)
  check_limit(
    length(value) * as.double(length(fit$theta)), "cells", "derivatives"
  )
  scale <- if (is.function(own$range)) {
    own$range(fit$model, frame)
  } else {
    new_scale(length(value), own$range[1], own$range[2])
  }
  moved <- function(theta) {
    other <- own$value(restart(at_theta(fit, theta)), frame)
    ifelse(scale$periodic, value + wrap_angle(other - value), other)
  }
  spread <- function(theta) {
    if (!is.null(own$spread)) as.vector(own$spread(at_theta(fit, theta), frame))
  }
  hidden <- spread(fit$theta)
  limits <- if (is.null(fit$posterior)) {
    se <- delta_errors(
      fit, function(along) central_derivatives(moved, fit$theta, along),
      gaussian_of(fit)
    )
    # The hidden quantity's own variance stands, even where no parameter has
    # one.
    if (!is.null(hidden)) {
      se <- sqrt(hidden + if (ncol(gaussian_of(fit)$root) > 0) se^2 else 0)
    }
    prediction_limits(
      as.vector(value), rep_len(se, length(value)), scale, level
    )
  } else {
    quantile_limits(at_draws(fit, function(theta) {
      if (is.null(hidden)) {
        return(moved(theta))
      }
      moved(theta) + sqrt(spread(theta)) * stats::rnorm(length(value))
    }), level)
  }
  with_limits(value, limits, frame)
}

# As predict() gives them.
with_limits <- function(value, limits, frame) {
  out <- lapply(
    list(fit = value, lwr = limits[, 1], upr = limits[, 2]),
    function(x) to_input(replace(value, TRUE, x), frame)
  )
  if (is.matrix(value)) out else do.call(cbind, out)
}

prediction_limits <- function(value, se, scale, level) {
  se[value < scale$lower + 1e-200 | value > scale$upper - 1e-12] <- 0
  limits <- bounded_interval(value, se, scale$lower, scale$upper, level)
  for (name in setdiff(scale$link, NA)) {
    at <- which(scale$link == name & se > 0)
    if (name %in% c("log", "identity")) next
    link <- stats::make.link(name)
    if (length(at) == 0) next
    eta <- link$linkfun(value[at] / scale$upper[at])
    reach <- stats::qnorm((1 + level) / 2) * se[at] /
      (scale$upper[at] * link$mu.eta(eta))
    ends <- c(eta - reach, eta + reach)
    limits[at, ] <- scale$upper[at] * link$linkinv(ends)
  }
  limits
}
