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
  for_each_row(initial, n) *
    for_each_row(chains, n)[, model$classes$of, drop = FALSE]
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

# `u` has a uniform number for each row.
draw_chain <- function(model, theta, frame,
                       u = stats::runif(frame_size(frame))) {
  k <- model$k
  states <- draw_category(first_probabilities(model, theta, frame), u)
  moves <- moves_into(model, theta, frame)
  # For each row and each state of the row before, where the chain goes.
  onward <- vapply(seq_len(k), function(from) {
    draw_category(moves[, (from - 1) * k + seq_len(k), drop = FALSE], u)
  }, states)
  for (t in which(!opens_unit(frame))) states[t] <- onward[t, states[t - 1]]
  states
}

#' @export
model_simulate.hmm_model <- function(model, theta, frame, count) {
  if (!has_feedback(model)) {
    draw <- function() draw_chain(model, theta, frame)
    return(simulate_states(model, theta, frame, count, draw))
  }
  side_by_side(frame, count, function(copies) {
    draw_recursively(model, theta, copies)
  })
}

# The responses `y` and `states` of a frame's rows, time by time. With `first`,
# each sequence's first row is given, and has that state of the Markov model.
draw_recursively <- function(model, theta, frame, first = NULL) {
  markov <- with_histories(model)
  natural <- natural_at(model$parameters, theta)$value
  memory <- model_traits(model)$memory
  constant <- if (is_homogeneous(model)) moves_into(model, theta, frame)
  given <- if (is.null(first)) memory else 1
  drawn <- feed_forward(model, frame, given, function(now, before, rows, kept) {
    states <- if (is.null(before)) {
      first %||% draw_category(
        first_probabilities(model, theta, now), stats::runif(length(rows))
      )
    } else {
      moves <- constant %||% state_probabilities(
        model, theta, if (isTRUE(model$arrival)) now else before, "transition"
      )
      draw_moves(moves, before$states, model$k, memory)
    }
    list(
      states = states,
      y = if (!kept) draw_responses(markov, natural, now, states)
    )
  })
  drawn$states <- (drawn$states - 1L) %% model$k + 1L
  drawn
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
