# Intervals for new responses.

# As predict_intervals().
new_response_intervals <- function(fit, frame, type, level, restart) {
  own <- model_types(fit$model)$predictions[[type]]
  if (is.null(own$parts)) {
    fail(
      "argument", "A prediction interval is for a response, and not for ",
      "`type = ", quoted(type), "`.", hint = "Use `type = \"response\"`."
    )
  }
  categories <- categorical_variables(fit$model)
  if (length(categories) > 0) {
    fail(
      "unsupported", code(categories[1]), " is categorical, so it has no ",
      "prediction interval.",
      hint = "Use its probabilities, or `quantile()` for another response."
    )
  }
  if (type == "response") note_informed(fit, frame)
  value <- own$value(restart(fit), frame)
  laws <- function(theta) own$parts(restart(at_theta(fit, theta)), frame)
  tails <- (1 + c(-1, 1) * level) / 2
  limits <- if (is.null(fit$posterior)) {
    widened_quantiles(fit, laws, matrix(value, frame_size(frame)), tails)
  } else {
    drawn_quantiles(fit, laws, matrix(value, frame_size(frame)), tails)
  }
  if (type == "response") {
    # A gap's centre is given the rest of its row, as its limits are.
    gaps <- is.na(bind_columns(whole_responses(frame)))
    filled <- model_types(fit$model)$predictions$impute$value(
      restart(fit), frame
    )
    value[gaps] <- bind_columns(filled)[gaps]
    note_unpredicted(is.na(value[gaps]))
  }
  with_limits(value, limits, frame)
}

note_unpredicted <- function(lacking) {
  if (any(lacking)) {
    tell(
      "interval", "There is no prediction for ", counted(sum(lacking), "value"),
      ", for want of a covariate, a lag, the trials or the earlier rows of a ",
      "series. For later times use `em_forecast()`, and for trials that are ",
      "known in advance `family_binomial(size)`."
    )
  }
}

note_informed <- function(fit, frame) {
  traits <- model_traits(fit$model)
  hidden <- traits$serial || state_count(fit$model) > 1 ||
    has_random_effects(fit$model)
  if (hidden && !any(blank_rows(frame))) {
    tell(
      "interval", "Each row's own responses inform its interval, which is for ",
      "a repeat of that row. To predict them, leave them out of `newdata` or ",
      "set them to `NA`."
    )
  }
}

# The normal score of each y under some parts, from whichever tail is smaller.
# Angles are measured from their `centre`.
normal_scores <- function(parts, y, centre) {
  if (parts[[1]]$family$support == "angle") {
    turned <- lapply(parts, function(part) {
      part$p$mean <- part$p$mean - centre
      part
    })
    below <- parts_cdf(turned, pmin(pmax(y - centre, 1e-9 - pi), pi - 1e-9))
    scores <- stats::qnorm(pmin(pmax(below, 0), 1))
    return(ifelse(abs(y - centre) < pi, scores, sign(y - centre) * Inf))
  }
  tail <- function(lower) {
    log_sum(lapply(parts, function(part) {
      log(part$prob) +
        part$family$cdf(y, part$p, lower.tail = lower, log.p = TRUE)
    }))
  }
  below <- as.vector(tail(TRUE))
  above <- as.vector(tail(FALSE))
  ifelse(below < above, 1, -1) *
    stats::qnorm(pmin(below, above, 0), log.p = TRUE)
}

# For each response's parts, its values at the normal scores in a column of `z`.
at_scores <- function(laws, z, centres) {
  z <- matrix(z, nrow(centres), ncol(centres))
  unlist(lapply(seq_along(laws), function(j) {
    family <- laws[[j]][[1]]$family
    scores <- function(y) normal_scores(laws[[j]], y, centres[, j])
    y <- invert_cdf(
      scores, z[, j], centres[, j], sub("angle", "real", family$support)
    )
    if (is.null(family$atom)) {
      return(y)
    }
    ifelse(scores(family$atom + 0 * y) >= z[, j], family$atom, y)
  }))
}

# Where a value's normal score z has the standard error s, its probability
# averages to about pnorm(z / sqrt(1 + s^2)) over the parameters.
widened_quantiles <- function(fit, laws, centres, tails) {
  own <- laws(fit$theta)
  z <- stats::qnorm(tails)
  plain <- lapply(
    z, function(score) matrix(at_scores(own, score, centres), nrow(centres))
  )
  scores <- function(theta) {
    moved <- laws(theta)
    all <- unlist(lapply(plain, function(y) {
      Map(
        normal_scores, moved, matrix_columns(y, FALSE),
        matrix_columns(centres, FALSE)
      )
    }))
    # The end of a response's range is certain.
    replace(all, is.infinite(all), 0)
  }
  along <- function(directions) {
    central_derivatives(scores, fit$theta, directions)
  }
  se <- matrix(delta_errors(fit, along, gaussian_of(fit)), length(centres), 2)
  wider <- sqrt(1 + se^2)
  limits <- 0 * se + cbind(
    at_scores(own, z[1] * wider[, 1], centres),
    at_scores(own, z[2] * wider[, 2], centres)
  )
  # That goes too far into the tail if s is large. So the parameters move by
  # their part of z, in the direction that matters, and the score has the rest.
  far <- which(se > 0.5)
  root <- gaussian_of(fit)$root
  slopes <- if (length(far) > 0) along(root)
  for (i in far) {
    score <- z[col(se)[i]] / wider[i]
    cell <- arrayInd(row(se)[i], dim(centres))
    theta <- fit$theta - score * drop(root %*% slopes[i, ])
    if (!is_defined(fit, cbind(theta))) next
    parts <- laws(theta)[[cell[2]]]
    limits[i] <- at_scores(
      list(parts_in_row(parts, cell[1], nrow(centres))), score,
      matrix(centres[cell])
    )
  }
  limits
}

# Of the mixture over some of the fit's draws.
drawn_quantiles <- function(fit, laws, centres, tails) {
  count <- max(
    100, min(1000, 2e5 %/% (length(centres) * state_count(fit$model)))
  )
  each <- lapply(matrix_columns(at_draws(fit, identity, count), FALSE), laws)
  pooled <- lapply(seq_len(ncol(centres)), function(j) {
    lapply(unlist(lapply(each, `[[`, j), recursive = FALSE), function(part) {
      replace(part, "prob", list(part$prob / length(each)))
    })
  })
  do.call(
    cbind,
    lapply(stats::qnorm(tails), at_scores, laws = pooled, centres = centres)
  )
}

parts_in_row <- function(parts, row, n) {
  pick <- function(x) if (NROW(x) == n) take_cells(x, row) else x
  lapply(parts, function(part) {
    kept <- names(part$p) == "range"
    part$p[!kept] <- lapply(part$p[!kept], pick)
    replace(part, "prob", list(pick(part$prob)))
  })
}
