# Drawing a chain's states, and responses that depend on earlier ones.

# The law of the first state: for each row of a frame, or one row for all.
first_probabilities <- function(model, theta, frame) {
  initial <- if (model$stationary) {
    law <- model$parameters$parts$long_run[seq_len(model$k)]
    rbind(natural_at(model$parameters, theta)$value[law])
  } else {
    state_probabilities(model, theta, frame, "initial")
  }
  if (count_chains(model) == 1) {
    return(initial)
  }
  n <- frame_size(frame)
  chains <- state_probabilities(model, theta, frame, "membership")
  for_each_row(
    initial, n
  ) * for_each_row(chains, n)[, model$classes$of, drop = FALSE]
}

# A row for each row of a frame, or one for all: the transition matrix into it,
# by rows.
moves_into <- function(model, theta, frame) {
  moves <- state_probabilities(model, theta, frame, "transition")
  if (isTRUE(model$arrival)) {
    moves
  } else {
    moves[pmax(seq_len(nrow(moves)) - 1, 1), , drop = FALSE]
  }
}

#' @export
model_draw.hmm_model <- function(model, theta, frame) {
  k <- model$k
  u <- stats::runif(frame_size(frame))
  states <- draw_category(first_probabilities(model, theta, frame), u)
  moves <- moves_into(model, theta, frame)
  # For each row and each state of the row before, where the chain goes.
  onward <- vapply(seq_len(k), function(from) {
    draw_category(moves[, (from - 1) * k + seq_len(k), drop = FALSE], u)
  }, states)
  for (t in which(!opens_unit(frame))) states[t] <- onward[t, states[t - 1]]
  states
}

# All the draws go side by side, so that each time is visited once.
#' @export
model_simulate.hmm_model <- function(model, theta, frame, count) {
  if (length(feedback_lags(model$lags)) == 0) {
    return(NextMethod())
  }
  n <- frame_size(frame)
  drawn <- draw_recursively(
    model, theta, take_units(frame, rep(seq_along(unit_starts(frame)), count))
  )
  lapply(
    seq_len(count) - 1,
    function(before) subset_frame(drawn, before * n + seq_len(n))
  )
}

# The responses `y` and `states` of a frame's rows, time by time. With `first`,
# each sequence's first row is given, and has that state of the Markov model.
draw_recursively <- function(model, theta, frame, first = NULL) {
  markov <- model_markov(model)
  natural <- natural_at(model$parameters, theta)$value
  lags <- feedback_lags(model$lags)
  memory <- model_traits(model)$memory
  starts <- unit_starts(frame)
  sizes <- unit_sizes(frame)
  constant <- if (is_homogeneous(model)) moves_into(model, theta, frame)
  steps <- vector("list", max(sizes))
  # Where the past is unknown, the series goes on from a typical value.
  typical <- lapply(frame$lags[lag_names(lags)], typical_value)
  filled <- function(now) {
    now$lags[names(typical)] <- Map(
      function(x, value) replace(x, is.na(x), value), now$lags[names(typical)],
      typical
    )
    check_drawn_lags(refresh_designs(now, model$designs), model$designs, lags)
  }
  for (t in seq_along(steps)) {
    rows <- starts[sizes >= t] + t - 1L
    now <- subset_frame(frame, rows)
    if (t == 1) {
      now <- filled(now)
      states <- first %||% draw_category(
        first_probabilities(model, theta, now), stats::runif(length(rows))
      )
    } else {
      going <- sizes[sizes >= t - 1] >= t
      before <- subset_frame(before, going)
      for (lag in lags) {
        now$lags[lag$names[-1]] <- before$lags[utils::head(
          lag$names, -1
        )]
      }
      now <- filled(now)
      moves <- constant %||% state_probabilities(
        model, theta, if (isTRUE(model$arrival)) now else before, "transition"
      )
      states <- draw_moves(moves, states[going], model$k, memory)
    }
    given <- if (is.null(first)) t <= memory else t == 1
    y <- if (given) {
      whole_responses(now)
    } else {
      draw_responses(markov, natural, now, states)
    }
    before <- if (given) now else feed_back(model, now, y)
    steps[[t]] <- list(
      y = y, states = (states - 1L) %% model$k + 1L, row = rows
    )
  }
  drawn <- bind_frames(steps)

  subset_frame(drawn[c("y", "states")], order(drawn$row))
}

# From states that also hold those of `memory` earlier rows.
draw_moves <- function(moves, states, k, memory) {
  n <- length(states)
  from <- (states - 1L) %% k
  prob <- matrix(
    moves[cbind(
      rep_len(seq_len(nrow(moves)), n), from * k + rep(seq_len(k), each = n)
    )], n
  )
  as.integer(
    draw_category(prob, stats::runif(n)) + k * ((states - 1L) %% k^memory)
  )
}
