# Intervals that stay within a range.

# A Wald interval on the scale on which the range becomes the whole line.
bounded_interval <- function(value, se, lower, upper, level, df = Inf) {
  tails <- c(1 - level, 1 + level) / 2
  below <- value - lower
  above <- upper - value
  out <- vapply(stats::qt(tails, df), function(z) {
    move <- z * se
    odds <- log(abs(below / above)) + move * (1 / below + 1 / above)
    limit <- ifelse(
      is.finite(below) & is.finite(above),
      lower + (upper - lower) * stats::plogis(odds),
      ifelse(is.finite(below), lower + below * exp(move / below),
        ifelse(
          is.finite(above), upper - above * exp(-move / above), value + move
        )
      )
    )
    unname(ifelse(is.na(se), NA_real_, ifelse(se == 0, value, limit)))
  }, numeric(length(value)))
  matrix(out, ncol = 2, dimnames = list(names(value), percent(tails)))
}

estimate_columns <- function(value, se, level, lower = -Inf, upper = Inf) {
  limits <- bounded_interval(
    value, rep_len(se, length(value)), lower, upper, level
  )
  data.frame(
    estimate = unname(value), std.error = se, conf.low = limits[, 1],
    conf.high = limits[, 2], row.names = NULL
  )
}

# Values on the scale of line_scale(), and its slopes, for a row of `ranges`
# each.
on_line <- function(x, ranges) {
  logs <- ifelse(is.finite(ranges), log(abs(x - ranges)), 0)
  ifelse(rowSums(is.finite(ranges)) > 0, logs[, 1] - logs[, 2], x)
}

line_slopes <- function(x, ranges) {
  ifelse(rowSums(is.finite(ranges)) > 0, rowSums(1 / abs(x - ranges)), 1)
}

# The scale on which a range becomes the whole line.
line_scale <- function(range) {
  finite <- is.finite(range)
  list(
    to = function(x) on_line(x, rbind(range, deparse.level = 0)),
    slope = function(x) line_slopes(x, rbind(range, deparse.level = 0)),
    from = function(t) {
      switch(1 + finite[1] + 2 * finite[2],
        t,
        range[1] + exp(t),
        range[2] - exp(-t),
        range[1] + diff(range) * stats::plogis(t)
      )
    }
  )
}

# Quantiles by bisection, from brackets about `centre` that widen until they
# hold.
invert_cdf <- function(cdf, p, centre, support) {
  if (support == "angle") {
    # The circle is cut opposite the mean.
    whole <- cdf
    turns <- function(y) whole(y) + round((y - wrap_angle(y)) / (2 * pi))
    cdf <- function(y) turns(y) - turns(centre - pi)
  }
  centre[is.infinite(centre)] <- 0
  width <- 1e-9 * abs(centre) + (centre == 0) * 1e-9
  for (i in 1:200) {
    short <- which(cdf(centre - width) >= p | cdf(centre + width) < p)
    if (length(short) == 0) break
    width[short] <- 16 * width[short]
  }
  low <- centre - width
  high <- centre + width
  for (i in 1:45) {
    middle <- (low + high) / 2
    reached <- cdf(if (support == "count") floor(middle) else middle) >= p
    high <- ifelse(reached, middle, high)
    low <- ifelse(reached, low, middle)
  }
  if (support %in% c("positive", "non_negative", "proportion")) {
    high <- refine_near_zero(cdf, p, low, high)
  } else if (any(abs(centre) > 1e4 * (abs(high) + 1), na.rm = TRUE)) {
    # A centre that was so far off has left few digits.
    return(invert_cdf(cdf, p, high, support))
  }
  switch(support, count = round(high), angle = wrap_angle(high), high)
}

# A bracket that is close to zero has few digits, so it is bisected again on the
# scale of logarithms.
refine_near_zero <- function(cdf, p, low, high) {
  near <- (high > 0 & high < 1e8 * (high - low)) %in% TRUE
  low <- ifelse(near, 1e-300, high)
  if (!any(near) || !any(near & cdf(low) < p, na.rm = TRUE)) {
    return(high)
  }
  for (i in 1:45) {
    middle <- high
    middle[near] <- sqrt(low[near]) * sqrt(high[near])
    reached <- !near | cdf(middle) >= p
    high <- ifelse(reached, middle, high)
    low <- ifelse(reached, low, middle)
  }
  high
}
