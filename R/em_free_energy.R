#' The bound that EM climbs
#'
#' For any distribution `q` of the hidden variables, the objective is the free
#' energy plus the Kullback-Leibler divergence of `q` from their posterior. The
#' E-step closes that gap, and the M-step raises the free energy.
#'
#' @inheritParams em_objective
#' @param q Working parameters, for the posterior under them; the default is the
#'   estimate. Or, for a mixture or a chain, a matrix with a row of
#'   probabilities for each row of the data, which are taken as independent.
#'
#' @details
#' The hidden variables are the components or states, the factors of
#' [em_factor()], and the variances of [em_pool()]. Missing values and the
#' scales of a Student t are integrated out, and so are factors if `q` is a
#' matrix.
#'
#' `plot(fit, "bound")` shows EM along one parameter, with the rest at their
#' estimates. `plot(fit, "ascent")` shows the free energy after each half step.
#'
#' @return A named vector: the `expected` complete log-likelihood, the
#'   `log_prior` and the `entropy`; their sum, the `free_energy`; the gap `kl`;
#'   and the `objective`.
#' @examples
#' fit <- em_mixture(faithful$waiting, k = 2)
#' em_free_energy(fit)
#' em_free_energy(fit, q = matrix(0.5, 272, 2))
#' plot(fit, "bound", parm = "mean[1]")
#' plot(fit, "ascent")
#' @export
em_free_energy <- function(fit, q = NULL, theta = NULL) {
  fit <- open_fit(fit)
  theta <- check_theta(theta, fit)
  parts <- structure_of(fit$model)$free_energy(fit, q, theta)
  at <- evaluate_fit(fit, theta)
  log_prior <- at$objective - at$log_lik
  free <- parts$expected + log_prior + parts$entropy
  c(
    expected = parts$expected, log_prior = log_prior, entropy = parts$entropy,
    free_energy = free, kl = at$objective - free, objective = at$objective
  )
}

at_theta <- function(fit, theta) set_estimate(fit, fit$model, theta)

# The weighted sum of p times x, in which 0 times anything is 0.
expectation <- function(p, x, weights) sum((weights * p * x)[weights * p > 0])

composed_free_energy <- function(fit, q, theta) {
  check_local(fit, "`em_free_energy()`")
  weights <- frame_weights(fit$frame)
  target <- at_theta(fit, theta)
  if (is.matrix(q)) {
    prob <- check_row_probabilities(q, fit)
    pairs <- function(from) prob[-nrow(prob), from] * prob[-1, , drop = FALSE]
    return(list(
      expected = expected_joint(target, prob, pairs),
      entropy = -expectation(prob, log(prob), weights)
    ))
  }
  source <- at_theta(fit, check_theta(q, fit, "q"))
  rows <- describe_rows(
    source, fit$frame,
    c("prob", if (inherits(fit, "em_hmm")) c("filter", "predicted"))
  )
  pairs <- function(from) {
    ratio <- ifelse(rows$prob > 0, rows$prob / rows$predicted, 0)[
      -1, ,
      drop = FALSE
    ]
    rows$filter[-nrow(rows$prob), from] * moves_from(source, from) * ratio
  }
  hidden <- hidden_terms(source, target, rows$prob)
  list(
    expected = expected_joint(target, rows$prob, pairs) - hidden$kl -
      hidden$entropy,
    entropy = expectation(1, rows$log_density, weights) -
      expected_joint(source, rows$prob, pairs) + hidden$entropy
  )
}

# The probabilities of the moves out of a state, from each row but the last.
moves_from <- function(fit, from) {
  prob <- choice_probabilities(
    fit$model, natural_values(fit), fit$frame, "transition", from
  )
  for_each_row(prob, frame_size(fit$frame) - 1)
}

# `pairs(from)` gives the probabilities of that state in a row with each in the
# next.
expected_joint <- function(fit, prob, pairs) {
  frame <- fit$frame
  weights <- frame_weights(frame)
  total <- expectation(prob, describe_rows(fit, frame, "logs")$logs, weights)
  moved <- (weights * !opens_sequence(frame))[-1]
  for (from in seq_len(if (inherits(fit, "em_hmm")) fit$model$k else 0)) {
    within <- moved > 0
    total <- total + expectation(
      pairs(from)[within, ], log(moves_from(fit, from))[within, ], moved[within]
    )
  }
  total
}

# What the continuous hidden variables of families add.
hidden_terms <- function(source, target, prob) {
  model <- source$model
  total <- list(kl = 0, entropy = 0)
  for (t in seq_along(model$terms)) {
    hidden <- term_family(model$terms[[t]])$hidden
    for (component in seq_len(if (is.null(hidden)) 0 else model$k)) {
      values <- lapply(
        list(source, target),
        function(fit) component_values(model, natural_values(fit), t, component)
      )
      own <- hidden(
        do.call(cbind, source$frame$y[model$terms[[t]]$variables]), values[[1]],
        values[[2]]
      )
      total <- Map(
        function(sum, x) {
          sum + expectation(prob[, component], x, frame_weights(source$frame))
        }, total, own[names(total)]
      )
    }
  }
  total
}

check_row_probabilities <- function(q, fit) {
  if (!is.numeric(q) || !identical(dim(q), c(fit$n_input, fit$model$k))) {
    refuse_argument(
      "q", paste("a matrix of", fit$n_input, "by", fit$model$k), q
    )
  }
  prob <- q[fit$frame$row, , drop = FALSE]
  bad <- which(
    !(abs(rowSums(prob) - 1) < 1e-8 & rowSums(prob < 0) == 0) |
      is.na(rowSums(prob))
  )
  if (length(bad) > 0) {
    fail(
      "argument", "Row ", fit$frame$row[bad[1]],
      " of `q` is not probabilities that sum to 1."
    )
  }
  prob
}
