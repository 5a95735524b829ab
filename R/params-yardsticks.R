# The default prior takes its units from the data, through a *yardstick* for
# each set of responses. It has, with an element for each response:
#   mean, sd   its mean, and its spread about one regression on the covariates
#   coef       that regression's raw coefficients, in a column
#   errors     their standard errors in one row of data, as multiples of `sd`
#   local      the spread that the spacing of its residuals suggests, which
#              ignores any space between clusters
#   unique     its spread given the other responses too
#   step       the finest spacing of its residuals, and `rounding`, the part of
#              that which its repeated values bear out
#   exact      whether the covariates and other responses determine it
# and the `count` of rows, and the `size` of the regression.

# `y` is a list of columns, and `x` a matrix of covariates or NULL.
measure_responses <- function(y, x, offset, weights) {
  weights <- weights %||% rep(1, length(y[[1]]))
  fits <- lapply(unname(y), measure_response, x, offset %||% 0, weights)
  residuals <- vapply(fits, `[[`, weights, "residuals")
  out <- bind_rows(lapply(fits, function(own) own$measures))
  out$coef <- do.call(cbind, lapply(fits, `[[`, "coef"))
  out$errors <- do.call(cbind, lapply(fits, `[[`, "errors"))
  left <- unexplained_shares(matrix(residuals, length(weights)), weights)
  out$exact <- out$exact | left < 1e-12
  out$unique <- out$sd * sqrt(ifelse(out$exact, 1, left))
  out$size <- max(1, ncol(x))
  out
}

measure_response <- function(y, x, offset, weights) {
  seen <- is.finite(y + offset) & weights > 0
  w <- weights[seen]
  values <- (y - offset)[seen]
  total <- as.list(describe(values, w))
  own <- least_squares(values, x[seen, , drop = FALSE], w)
  sd <- sqrt(sum(w * own$residuals^2) / sum(w))
  exact <- !isTRUE(sd > 1e-10 * total$sd && total$min < total$max)
  if (exact) sd <- Find(function(s) isTRUE(s > 0), c(total$sd, 1))
  spacing <- spacings(own$residuals / sd)
  repeats <- max(0, 1 - length(unique(y[seen])) / sum(w), na.rm = TRUE)
  own$residuals <- replace(y * NA_real_, seen, own$residuals / sd)
  own$measures <- list(
    mean = if (any(seen)) total$mean else 0, sd = sd, count = sum(w),
    local = sd * spacing$local, step = sd * spacing$step,
    rounding = sd * spacing$step * repeats, exact = exact
  )
  own
}

least_squares <- function(y, x, weights) {
  if (length(x) == 0) {
    return(list(residuals = y - stats::weighted.mean(y, weights)))
  }
  own <- stats::lm.wfit(x, y, weights)
  kept <- own$qr$pivot[seq_len(own$rank)]
  errors <- rep(1, ncol(x))
  if (own$rank > 0) {
    errors[kept] <- sqrt(sum(weights) * diag(chol2inv(own$qr$qr, own$rank)))
  }
  list(
    coef = unname(replace(own$coefficients, is.na(own$coefficients), 0)),
    errors = errors, residuals = unname(own$residuals)
  )
}

# Of values with a standard deviation of one. A Gaussian's density at its
# quartiles is 1 / 3.15.
spacings <- function(values) {
  values <- sort(values)
  values <- values[c(TRUE, diff(values) > 1e-9)]
  n <- length(values)
  if (n < 2) {
    return(list(local = 1, step = 1))
  }
  near <- min(n - 1, max(3, n %/% 20))
  far <- min(n - 1, max(2, n %/% 10))
  list(
    local = min(1, stats::median(diff(values, far)) * n / far / 3.15),
    step = min(diff(values, near)) / min(3, near)
  )
}

# For each column of residuals, the share of its variance that the others leave.
# Too few complete rows cannot tell, and then it is one.
unexplained_shares <- function(residuals, weights) {
  d <- ncol(residuals)
  whole <- !is.na(rowSums(residuals))
  if (d == 1 || d > 500 || sum(weights[whole]) <= d + 1) {
    return(rep(1, d))
  }
  moments <- stats::cov.wt(
    residuals[whole, , drop = FALSE], weights[whole], method = "ML"
  )$cov
  left <- 1 / diag(chol2inv(chol(moments + diag(1e-13, d))))
  ifelse(diag(moments) > 1e-12, left / diag(moments), 1)
}

# The least spread that the prior lets k components have in common. Where the
# spread is `conditional` on covariates or other responses, it can be far below
# the spacing of one response's values. Too few rows cannot show a scale at all.
least_spread <- function(yardstick, k, conditional, rank = 1) {
  spare <- pmax(yardstick$count - k * (yardstick$size + rank), 0)
  spare[yardstick$exact & conditional] <- 0
  least <- pmax(
    yardstick$sd * 10^(-(1 + spare) / 2), yardstick$rounding,
    yardstick$step * if (conditional) 1e-3 else 1
  )
  # Rounded, so that a sample of the rows mostly gives what all of them would.
  yardstick$sd * 3^round(log(least / yardstick$sd, 3))
}

# What the defaults of a term are measured by: its values, or their logarithms
# with `scale = "log"`. A fit whose prior is fixed has no yardstick, but only
# its responses' means and spreads.
term_scale <- function(term, scale = "plain") {
  term$yardstick[[scale]] %||% term$summary
}

# The prior of a mean, which any coefficients take over.
centre_prior <- function(scale) new_prior("normal", scale$mean, 3 * scale$sd)

# A precision has a gamma prior, and a variance an inverse gamma, whose scale
# the components share. That scale is near `typical` if they do not differ in
# their means, and is at least `least`. Without a yardstick, it is `fixed`.
pooled_prior <- function(law, term, k, fixed, typical, least, rank = 1) {
  if (is.null(term$yardstick)) {
    return(new_prior(law, 1, fixed))
  }
  shape <- (term$yardstick$plain$size + 1) / (k * rank)
  prior <- new_prior(law, shape, 1)
  prior$pool_scale <- 2.5 * (shape + (rank - 1) / 2) * typical
  prior$pool_floor <- least
  prior
}

# `pool` combines the responses' spreads where they have one variance, and
# `rank` is the number of them in a covariance matrix.
variance_prior <- function(term, k, scale = term_scale(term), pool = identity,
                           rank = 1, conditional = rank > 1) {
  conditional <- conditional || !is.null(term$design)
  prior <- pooled_prior(
    "inverse_gamma", term, k,
    fixed = pool(scale$sd)^2 / (10 * k^(2 / length(scale$sd))),
    typical = pool(scale$sd)^2,
    least = pool(least_spread(scale, k, conditional, rank))^2 / 2, rank = rank
  )
  # For any coefficients that take its place.
  replace(prior, "centre", list(log(pool(scale$sd))))
}

root_mean_square <- function(x) sqrt(mean(x^2))

geometric_mean <- function(x) exp(mean(log(x)))
