# Inference that is a chain's own.

#' @export
model_describe.hmm_model <- function(model, fit) {
  about <- NextMethod()
  parts <- model$parameters$parts
  about$title <- paste(
    if (count_chains(model) == 1) {
      "Hidden Markov model of"
    } else {
      paste("Mixture of", count_chains(model), "hidden Markov chains of")
    },
    counted(model$k / count_chains(model), "state"), "in",
    counted(model$n_units, "sequence")
  )
  about$lines <- c(about$lines, if (model$stationary) "initial law: stationary")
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
  left <- which(design_rows(model, "transition", frame))
  for (from in seq_len(model$k)) {
    onward <- state_probabilities(model, theta, frame, "transition", from)
    parts$expected <- parts$expected + expectation(
      prob[left, from] * prob[left + 1, , drop = FALSE],
      log(for_each_row(onward, nrow(prob))[left, , drop = FALSE]),
      frame_weights(frame)[left]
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
    fail("argument", "This chain has no single stationary law to start from.")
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
