# The bound that EM climbs.

free_energy <- function(fit, q, theta) {
  parts <- model_free_energy(fit$model, fit, q, theta)
  at <- evaluate_fit(fit, theta)
  log_prior <- at$objective - at$log_lik
  free <- parts$expected + log_prior + parts$entropy
  c(
    expected = parts$expected, log_prior = log_prior, entropy = parts$entropy,
    free_energy = free, kl = at$objective - free, objective = at$objective
  )
}

#' @export
model_free_energy.composed_model <- function(model, fit, q, theta) {
  frame <- check_local(fit, "`em_free_energy()`")$frame
  if (is.matrix(q) && model_traits(model)$memory > 0) {
    fail("unsupported", "With `ar`, `q` must be a parameter vector.")
  }
  if (is.matrix(q)) {
    prob <- check_row_probabilities(q, fit)
    if (is_grouped(frame)) check_within_units(frame, prob, "`q`", "argument")
    return(list(
      expected = expected_rows(at_theta(fit, theta), frame, prob),
      entropy = -expectation(
        prob, log(prob), weigh(opens_unit(frame) | !is_grouped(frame), frame)
      )
    ))
  }
  source <- as_markov(at_theta(fit, check_theta(q, fit, "q")))
  rows <- describe_rows(source, frame)
  hidden <- hidden_terms(source, theta, rows$prob)
  list(
    expected = expected_joint(source, theta, frame, rows$prob) - hidden[[2]] -
      hidden[[1]],
    entropy = state_entropy(source, frame, rows) + hidden[[1]]
  )
}

# The expected log probability of each row's responses together with its state,
# less any transitions.
expected_rows <- function(fit, frame, prob) {
  logs <- describe_rows(fit, frame, "logs")$logs
  expectation(prob, logs, frame_weights(frame))
}

# With the transitions: at theta, under the fit's posterior `prob`.
expected_joint <- function(fit, theta, frame, prob) {
  spec <- model_spec(fit$model, frame, fit$control$threads)
  expected_rows(at_theta(fit, theta), frame, prob) +
    call_core(core_expected_transitions(spec, fit$theta, theta))
}

# The entropy of the posterior of all the rows' states.
state_entropy <- function(fit, frame, rows = describe_rows(fit, frame)) {
  fit <- as_markov(fit)
  expectation(1, rows$log_density, frame_weights(frame)) -
    expected_joint(fit, fit$theta, frame, rows$prob)
}

# What the families' continuous hidden variables add: the entropy of their
# posterior, and its divergence from that at theta.
hidden_terms <- function(fit, theta, prob) {
  model <- fit$model
  frame <- fit$frame
  from <- natural_at(model$parameters, fit$theta)$raw
  to <- natural_at(model$parameters, theta)$raw
  total <- c(0, 0)
  # Random effects are integrated out, and an autoregression hides nothing.
  plain <- function(term) {
    is.null(term$random) && model_traits(model)$memory == 0
  }
  for (term in Filter(plain, model$terms)) {
    spec <- term_part(model, frame, term)
    for (j in seq_len(model$k)) {
      own <- call_core(core_hidden_divergence(spec, from, to, j))
      total <- total + apply(own, 2, function(x) {
        expectation(prob[, j], x, frame_weights(frame))
      })
    }
  }
  total
}

check_row_probabilities <- function(q, fit) {
  size <- c(input_size(fit$frame), state_count(fit$model))
  if (!is.numeric(q) || any(dim(q) != size)) {
    refuse_argument("q", paste("a matrix of", size[1], "by", size[2]), q)
  }
  prob <- from_input(q, fit$frame, "q")
  sound <- abs(rowSums(prob) - 1) < 1e-8 & rowSums(prob < 0) == 0
  bad <- which(!sound %in% TRUE)
  if (length(bad) > 0) {
    fail(
      "argument", "Row ", input_rows(fit$frame)[bad[1]],
      " of `q` is not probabilities that sum to 1."
    )
  }
  prob
}
