# Inference that is a chain's own.

#' @export
model_describe.hmm_model <- function(model, fit) {
  about <- NextMethod()
  parts <- model$parameters$parts
  about$title <- paste(
    "Hidden Markov model of", counted(model$k, "state"), "in",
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
  names(rows) <- paste0(table$key[rows], "[", table$component[rows], "]")
  reach <- reachable(transition_matrix(model, value > 0))
  unique_law <- any(colSums(reach) == nrow(reach)) && !anyNA(value[rows])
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
