# What the default prior needs to know of a model's data: see
# params-yardsticks.R.

# The model with the yardsticks that a `prior` needs, and without any others.
# Priors that were made before version 0.3.0 have fixed scales.
with_yardsticks <- function(model, frame, prior) {
  if (!inherits(prior, "em_prior")) {
    return(model)
  }
  model_measure(model, frame, isTRUE(prior$learns))
}

#' @export
model_measure.default <- function(model, frame, learns) model

#' @export
model_measure.composed_model <- function(model, frame, learns) {
  model$terms <- lapply(model$terms, function(term) {
    term$yardstick <- if (learns) {
      term$yardstick %||% term_yardstick(term, model, frame)
    }
    if (learns) term else learn_noise(term, frame)
  })
  model
}

term_yardstick <- function(term, model, frame) {
  support <- term$family$support
  if (support == "category") {
    return(NULL)
  }
  y <- frame$y[term$variables]
  design <- if (!is.null(term$design)) design_spec(model, frame, term$design)
  # Censored values show less than the whole spread.
  exact <- if (isTRUE(term$censored)) {
    known <- cbind(!is.na(exact_values(frame, term$variables)), !is.na(y[[1]]))
    counts <- weighted_sums(known + 0, frame)
    max(counts[1] / counts[2], 0.01)
  } else {
    1
  }
  measure <- function(y) {
    own <- measure_responses(y, design$x, design$offset, frame$weights)
    replace(own, "sd", list(own$sd / exact))
  }
  trials <- term_exposure(term, frame)
  plain <- measure(y)
  # The frame of shards is only a sample, but their summary is of all the rows.
  if (!holds_rows(frame) && is.null(design) && !any(plain$exact)) {
    plain[c("mean", "sd")] <- list(term$summary$mean, term$summary$sd / exact)
  }
  list(
    plain = plain,
    log = if (support %in% c("positive", "non_negative")) {
      measure(lapply(y, log))
    },
    trials = if (!is.null(trials)) max(trials, 1, na.rm = TRUE),
    outline = if (!is.null(design) && !is.null(link_ends(term))) {
      outline_rows(design, !is.na(y[[1]]))
    }
  )
}

# The rows of a design at which a linear predictor is likeliest to be extreme.
outline_rows <- function(design, used) {
  rows <- unique(cbind(design$offset %||% 0, design$x)[used, , drop = FALSE])
  leverage <- stats::hat(rows[, -1, drop = FALSE])
  ends <- c(apply(rows, 2, which.min), apply(rows, 2, which.max))
  kept <- unique(c(ends, utils::head(order(-leverage), 60)))
  rows <- unname(rows[kept, , drop = FALSE])
  rows <- rows[do.call(order, asplit(rows, 2)), , drop = FALSE]
  list(x = rows[, -1, drop = FALSE], offset = rows[, 1])
}

# A diffuse level leaves only the changes in a series to be explained, so those
# are what is measured.
#' @export
model_measure.state_space_model <- function(model, frame, learns) {
  model$yardstick <- if (learns) {
    model$yardstick %||% series_yardstick(model, frame)
  }
  model
}

series_yardstick <- function(model, frame) {
  x <- state_covariates(model, frame)
  own <- seq_len(ncol(x) %||% 0)
  carriers <- state_carriers(list(carried = carried_columns(model)), frame)
  if (length(carriers) > 0) x <- cbind(x, carriers)
  y <- lapply(frame$y, `-`, state_offset(frame))
  if (has_diffuse_level(model)) {
    each <- lapply(unname(y), measure_changes, x, frame, model$form)
    out <- bind_rows(lapply(each, `[`, "sd"))
    for (name in c("coef", "errors", "sizes")) {
      out[[name]] <- do.call(cbind, lapply(each, `[[`, name))
    }
  } else {
    out <- measure_responses(y, x, NULL, frame$weights)
  }
  for (name in if (length(carriers) > 0) c("coef", "errors")) {
    out[[name]] <- out[[name]][own, , drop = FALSE]
  }
  carried <- 1 / as.double(model$column_spreads[carried_columns(model)])
  sizes <- rbind(out$sizes, carried %o% (out$sizes[1, ] %||% out$sd))
  out$log_start <- vapply(seq_along(y), function(j) {
    start_log_density(y[[j]], sizes[, j], frame)
  }, 0)
  out[names(out) != "sizes"]
}

# Over all the sequences, where each diffuse state of a response is uniform over
# eight times its typical size.
start_log_density <- function(y, sizes, frame) {
  settled <- pmin(unit_sums(as.double(!is.na(y)), frame), length(sizes))
  -sum(unit_weights(frame) * c(0, cumsum(log(8 * sizes)))[settled + 1])
}

# `sizes` are those of the level, any slope and the seasons' states.
measure_changes <- function(y, x, frame, form) {
  x <- x %||% matrix(0, length(y), 0)
  seen <- which(!is.na(y))
  weights <- frame_weights(frame)
  within <- diff(unit_index(frame)[seen]) == 0
  later <- seen[-1][within]
  earlier <- seen[-length(seen)][within]
  steps <- y[later] - y[earlier]
  moves <- cbind(
    x[later, , drop = FALSE] - x[earlier, , drop = FALSE],
    form$slope * (later - earlier)
  )
  turn <- c(ncol(moves), seq_len(ncol(x)))
  own <- least_squares(steps, moves[, turn, drop = FALSE], weights[later])
  spread <- function(e, rows) sqrt(stats::weighted.mean(e^2, weights[rows]))
  sd <- max(spread(own$residuals, later), 1e-8 * spread(steps, later))
  left <- y[seen] - drop(x[seen, , drop = FALSE] %*% own$coef[-1])
  level <- spread(left - stats::weighted.mean(left, weights[seen]), seen)
  sizes <- c(
    max(level, sd), if (form$slope) sqrt(sd^2 + own$coef[1]^2),
    rep(sd, length(unlist(lapply(season_parts(form), `[[`, "loadings"))))
  )
  list(sd = sd, coef = own$coef[-1], errors = own$errors[-1], sizes = sizes)
}
