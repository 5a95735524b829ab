# Whether one model contains another, by computation. It does if some parameters
# of its own give any responses the densities that the other gives them.

# NULL if the `large` fit's model cannot match the `small` one's, and otherwise
# whether it does so only `on_boundary`. `frames` are from common_frames().
embed_fit <- function(small, large, frames) {
  frames <- lapply(frames, unweighted)
  small <- at_general_point(small, frames[[1]])
  trial <- seeded(1, trial_rows(small, frames, length(large$theta)))
  frames <- trial$frames
  given <- lapply(frames, given_rows)
  # Only the sum over a group is a log-density.
  grouped <- max(0, which(vapply(frames, is_grouped, NA)))
  by_term <- function(x, side) {
    x <- cbind(x)[given[[side]], , drop = FALSE]
    if (grouped == 0) {
      return(x)
    }
    rowsum(x, unit_index(frames[[grouped]])[given[[grouped]]])
  }
  wanted <- by_term(row_logs(small, frames[[1]]), 1)
  model <- large$model
  spec <- model_spec(model, frames[[2]], large$control$threads)
  gaps <- function(theta) {
    logs <- model_rows(model, frames[[2]], spec, theta, character())
    drop(by_term(logs$log_density, 2) - wanted)
  }
  slopes <- function(theta) {
    by_term(sized_scores(at_theta(large, theta), frames[[2]]), 2)
  }
  sizes <- model$parameters$spec$magnitudes
  for (start in embedding_starts(small, large, frames[[2]], trial$states)) {
    theta <- tryCatch(
      solve_gaps(seeded(1, start()), gaps, slopes, sizes),
      emlaplace_error = function(e) NULL
    )
    if (!is.null(theta)) {
      own <- by_term(sized_scores(small, frames[[1]]), 1)
      still <- c(count_still(own, small), count_still(slopes(theta), large))
      return(list(on_boundary = still[2] > still[1]))
    }
  }
  NULL
}

# Copies of both `frames` with responses that the fit draws, so many that they
# far outnumber the parameters; and the `states` behind those of the second.
trial_rows <- function(fit, frames, parameters) {
  model <- fit$model
  # Lags stay as they are, like any other covariate.
  if (model_traits(model)$memory == 0) model$blueprint$lags <- NULL
  cases <- min(vapply(frames, count_cases, 0))
  count <- ceiling(max(20 * parameters, 500) / cases)
  draws <- tryCatch(
    model_simulate(model, fit$theta, frames[[1]], count),
    emlaplace_error = function(e) list(frames[[1]]["y"])
  )
  place <- lapply(frames, function(frame) {
    rank <- match(seq_len(frame_size(frame)), given_rows(frame))
    given_rows(frames[[1]])[rank]
  })
  copies <- Map(function(frame, place) {
    join_copies(lapply(draws, function(draw) {
      with_exact_responses(frame, take_columns(draw$y, place))
    }))
  }, frames, place)
  states <- lapply(draws, function(draw) draw$states[place[[2]]])
  list(frames = copies, states = unlist(states))
}

# An estimate may lie in the other model by chance, as one on a boundary can.
at_general_point <- function(fit, frame) {
  sizes <- fit$model$parameters$spec$magnitudes
  offsets <- sizes * golden_offsets(length(sizes))
  for (share in 0.05 / 8^(0:3)) {
    moved <- at_theta(fit, softened_theta(fit) + share * offsets)
    logs <- tryCatch(row_logs(moved, frame), emlaplace_error = function(e) NA)
    if (all(is.finite(logs))) {
      return(moved)
    }
  }
  fit
}

# Each row's scores, for a large change in each working parameter.
sized_scores <- function(fit, frame) {
  sizes <- fit$model$parameters$spec$magnitudes
  if (length(sizes) == 0) {
    return(matrix(0, frame_size(frame), 0))
  }
  model_scores(fit$model, fit, frame, diag(sizes, length(sizes)))$scores
}

# The parameters that have gone so far towards a boundary as to have no effect.
# A sphere's axes have none either, but lie on no boundary.
count_still <- function(scores, fit) {
  still <- which(sqrt(colMeans(scores^2)) < 1e-4)
  length(setdiff(still, unlist(rotation_elements(fit$model$parameters))))
}

# Functions that give a theta for the large model. If it contains the small one,
# its fit to a `frame` of that one's draws lies near the answer.
embedding_starts <- function(small, large, frame, states) {
  model <- large$model
  control <- em_control(
    max_iter = 60, tol = 1e-2, threads = large$control$threads
  )
  frame$known <- NULL
  climbed <- function(theta) {
    run <- optimise_from(
      model_spec(model, frame, control$threads), theta, control
    )
    soften(
      model$parameters, if (all(is.finite(run$theta))) run$theta else theta
    )
  }
  from_states <- function() {
    shares <- outer(states, seq_len(state_count(model)), `==`) + 0
    shares[is.na(shares)] <- 1 / ncol(shares)
    theta_from_shares(model, frame, shares, control)
  }
  by_name <- function() {
    parameters <- model$parameters
    values <- listed_values(small$model$parameters, small$theta)
    natural <- natural_at(parameters, neutral_theta(parameters))$value
    rows <- match(names(values), parameters$table$name)
    natural[rows[!is.na(rows + values)]] <- values[!is.na(rows + values)]
    natural_to_theta(parameters, with_fixed_values(parameters, natural))
  }
  c(
    if (model_traits(model)$has_states && !is.null(states)) {
      c(function() climbed(from_states()), from_states)
    },
    by_name, function() climbed(by_name()),
    function() climbed(softened_theta(large))
  )
}

# The theta at which all the gaps vanish, by Levenberg and Marquardt's method;
# or NULL. `slopes` are along changes of the given `sizes`.
solve_gaps <- function(theta, gaps, slopes, sizes) {
  gap <- gaps(theta)
  damping <- 1e-4
  history <- numeric()
  while (all(is.finite(gap)) && max(abs(gap)) > 1e-7) {
    history <- c(sum(gap^2), history)
    if (isTRUE(history[1] > 0.9 * history[8]) || length(history) > 300) {
      return(NULL)
    }
    scores <- slopes(theta)
    curvature <- cross_products(scores)
    pull <- crossprod(scores, gap)
    repeat {
      # The damping fades with the gaps, so that a boundary can be reached.
      ridge <- damping * history[1] + 1e-12 * diag(curvature) + 1e-300
      move <- solve(curvature + diag(ridge, length(ridge)), pull, tol = 0)
      next_theta <- theta - sizes * drop(move)
      next_gap <- gaps(next_theta)
      if (isTRUE(sum(next_gap^2) < history[1])) break
      damping <- 10 * damping
      if (damping > 1e8) {
        return(NULL)
      }
    }
    damping <- max(damping / 10, 1e-6)
    theta <- next_theta
    gap <- next_gap
  }
  if (all(is.finite(gap))) theta
}
