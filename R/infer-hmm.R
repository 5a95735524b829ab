# Inference that is a chain's own.

#' @export
model_describe.hmm_model <- function(model, fit) {
  about <- NextMethod()
  parts <- model$parameters$parts
  sizes <- lengths(chain_states(model))
  about$title <- paste(
    if (count_chains(model) == 1) {
      "Hidden Markov model of"
    } else {
      paste("Mixture of", count_chains(model), "hidden Markov chains of")
    },
    if (all(sizes == sizes[1])) {
      counted(sizes[1], "state")
    } else {
      paste(enumerate(sizes, Inf), "states")
    },
    "in",
    counted(model$n_units, "sequence")
  )
  about$lines <- c(
    about$lines, if (model$stationary) "initial law: stationary",
    if (!is.null(model$leads)) "the chains share their states' responses",
    if (isTRUE(model$arrival) && !is_homogeneous(model)) {
      "a row's covariates govern the move into it"
    }
  )
  if (model$n_units == 1 && any(estimates(fit)$boundary[parts$initial])) {
    about$boundary <-
      "With one sequence, the first state is always estimated as certain."
  }
  if (!is.null(parts$long_run) && model$k > 1) {
    about$long_run <- long_run_rows(model, estimates(fit)$value)
  }
  about
}

# The stationary law, if there is just one, and the mean dwell times.
long_run_rows <- function(model, value) {
  table <- model$parameters$table
  rows <- model$parameters$parts$long_run
  names(rows) <- paste0(
    table$key[rows], "[", state_names(model)[table$component[rows]], "]"
  )
  reach <- reachable(transition_matrix(model, value > 0))
  unique_law <- all(
    same_chain(model) %*% (colSums(reach) == colSums(same_chain(model))) > 0
  ) && !anyNA(value[rows])
  if (unique_law) rows else rows[-seq_len(model$k)]
}

# A matrix `q` takes the rows as independent, so a pair of states has the
# product of their probabilities.
#' @export
model_free_energy.hmm_model <- function(model, fit, q, theta) {
  parts <- NextMethod()
  if (!is.matrix(q)) {
    return(parts)
  }
  frame <- fit$frame
  prob <- check_row_probabilities(q, fit)
  into <- which(!opens_unit(frame))
  moves <- for_each_row(moves_into(model, theta, frame), nrow(prob))
  for (from in seq_len(model$k)) {
    parts$expected <- parts$expected + expectation(
      prob[into - 1, from] * prob[into, , drop = FALSE],
      log(moves[into, (from - 1) * model$k + seq_len(model$k), drop = FALSE]),
      frame_weights(frame)[into]
    )
  }
  parts
}

#' @export
model_restart.hmm_model <- function(model, fit, frame, initial) {
  if (is.null(initial)) note_certain_start(model, fit, frame)
  laws <- c("fitted", "stationary", "estimate")
  if (check_choice(initial %||% "fitted", "initial", laws) != "stationary") {
    return(identity)
  }
  if (!is_homogeneous(model) ||
    length(long_run_rows(model, estimates(fit)$value)) == model$k) {
    fail(
      "argument", "This chain has no single stationary law to start from, or ",
      "leaves its first state for good."
    )
  }
  model$designs$initial <- NULL
  settled <- complete_model(model, list(initial = "stationary"))
  rows <- match(settled$parameters$table$name, model$parameters$table$name)
  function(fit) {
    theta <- natural_to_theta(settled$parameters, natural_values(fit)[rows])
    set_estimate(fit, settled, theta)
  }
}

note_certain_start <- function(model, fit, frame) {
  rows <- model$parameters$parts$initial
  opening <- function(own) lapply(own$y, `[`, unit_starts(own))
  if (model$n_units == 1 && any(settled_status(fit)[rows] == "boundary") &&
    !identical(opening(frame), opening(fit$frame))) {
    tell(
      "initial",
      "The fit had one sequence, so it starts every new one in state ",
      which.max(estimates(fit)$value[rows]),
      ".", if (is_homogeneous(model)) " See `initial = \"stationary\"`."
    )
  }
}

transition_probabilities <- function(fit, frame) {
  model <- fit$model
  names <- state_names(model)
  prob <- for_each_row(
    state_probabilities(model, fit$theta, frame, "transition"),
    frame_size(frame)
  )
  if (!is_homogeneous(model)) {
    prob[lacks_covariate(frame$designs$transition), ] <- NA
  }
  `colnames<-`(prob, paste0(rep(names, each = model$k), "->", names))
}

# In a mixture of chains, each chain's own.
stationary_probabilities <- function(fit, frame) {
  model <- fit$model
  logs <- log(t(transition_probabilities(fit, frame)))
  if (is_homogeneous(model)) {
    # An estimate of zero has only a stand-in there.
    logs[t(transition_matrix(model, estimates(fit)$value == 0)) > 0, ] <- -Inf
  }
  laws <- lapply(chain_states(model), function(own) {
    each <- length(own)
    cells <- logs[outer(own, (own - 1) * model$k, `+`), , drop = FALSE]
    # The elimination ends at the first state, which all others must reach.
    known <- which(!is.na(cells[1, ]))
    reach <- if (length(known) > 0) {
      reachable(t(matrix(cells[, known[1]] > -Inf, each)))
    }
    if (!is.null(reach) && !any(colSums(reach) == each)) {
      fail("unsupported", "This chain has no single stationary law.")
    }
    turn <- order(-colSums(reach %||% diag(each)))
    law <- core_stationary(
      cells[outer(turn, (turn - 1) * each, `+`), , drop = FALSE], each
    )
    replace(law, is.nan(law), NA)[, order(turn), drop = FALSE]
  })
  `colnames<-`(do.call(cbind, laws), state_names(model))
}

# Backward, from the filter's probabilities.
#' @export
model_paths.hmm_model <- function(model, fit, frame, count) {
  k <- model$k
  rows <- describe_rows(as_markov(fit), frame, c("filter", "prob"))
  size <- ncol(rows$filter)
  moves <- for_each_row(moves_into(model, fit$theta, frame), frame_size(frame))
  ends <- cumsum(unit_sizes(frame))
  paths <- matrix(0L, frame_size(frame), count)
  paths[ends, ] <- draw_category(
    rows$prob[rep(ends, count), , drop = FALSE],
    stats::runif(length(ends) * count)
  )
  for (back in seq_len(max(unit_sizes(frame)) - 1)) {
    at <- ends[unit_sizes(frame) > back] - back
    to <- as.vector(paths[at + 1, ]) - 1
    from <- outer(to %/% k, (seq_len(k) - 1) * size / k, `+`)
    cell <- function(values, rows, columns) {
      matrix(
        values[cbind(rep_len(rows, length(from)), as.vector(columns) + 1)],
        ncol = k
      )
    }
    # The smoothed probabilities stand in where the filter's have underflowed.
    weights <- (cell(rows$filter, at, from) +
      1e-250 * cell(rows$prob, at, from)) *
      cell(moves, at + 1, from %% k * k + to %% k)
    drawn <- draw_category(weights / rowSums(weights), stats::runif(length(to)))
    paths[at, ] <- as.integer(from[cbind(seq_along(to), drawn)] + 1)
  }
  (paths - 1L) %% k + 1L
}
