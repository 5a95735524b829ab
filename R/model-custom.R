# A model whose E-step and M-step are the user's.

custom_model <- function(user, lower, upper) {
  values <- flatten_start(user$start)
  check_limit(length(values), "dense", "parameters")
  model <- new_model(
    "custom", user = user, bounds = make_bounds(values, lower, upper)
  )
  model$theta <- to_working(values, model$bounds)
  steps <- user_steps(model)
  seed <- random_state()
  expected <- steps$expect(model$theta)
  model$stochastic <- !identical(seed, random_state()) &&
    !identical(expected, steps$expect(model$theta))
  moved <- steps$maximise(expected)
  if (anyNA(moved)) {
    fail(
      "user_function",
      "The first M-step gave a missing value, or one outside the bounds."
    )
  }
  real <- model$bounds$scale == "real"
  size <- pmax(abs(model$theta), abs(moved))
  model$magnitude <- ifelse(real & size > 0, size, 1)
  model$step <- smooth_steps(model, model$theta)
  model$magnitude[real] <- pmax(model$magnitude, 10 * model$step)[real]
  complete_model(model, list())
}

#' @export
model_traits.custom_model <- function(model) {
  with_traits(NextMethod(), stochastic = model$stochastic, calls_user = TRUE)
}

#' @export
model_parameters.custom_model <- function(model, inputs) {
  values <- flatten_start(model$user$start)
  block <- bounded_block(values, model$bounds, model$magnitude)
  model$parameters <- make_parameters(list(theta = list(block)))
  model
}

#' @export
model_spec.custom_model <- function(model, frame, threads) custom_spec(model)

# The functions of src/models/user_model.h. `log` learns of any EM step that
# fell.
custom_spec <- function(model, log = new.env()) {
  steps <- user_steps(model)
  gradient <- gradient_sources(model)[[1]]
  best <- model$origin %||% list(theta = model$theta, objective = 0)
  last <- NULL
  evaluate <- function(theta) {
    expected <- steps$expect(theta)
    objective <- if (is.null(steps$log_lik)) {
      best$objective +
        integrate_gradient(gradient, best$theta, theta, model$step)
    } else {
      steps$log_lik(theta)
    }
    list(
      theta = theta, objective = objective,
      gradient = gradient(theta, theta, expected),
      update = steps$maximise(expected)
    )
  }
  guarded <- function(theta) {
    # Errors at EM's own points are the user's. Accelerated ones may be out of
    # range.
    own <- is.null(last) || identical(theta, last$update)
    at <- if (own) {
      evaluate(theta)
    } else {
      tryCatch(suppressWarnings(evaluate(theta)),
        emlaplace_error = function(e) NULL
      )
    }
    if (is.null(at)) {
      return(rep(NaN, 1 + 2 * length(theta)))
    }
    fall <- last$objective - at$objective
    if (own && isTRUE(fall > 1e-6 + 1e-10 * abs(at$objective))) {
      log$fell <- max(log$fell, fall)
    }
    if (isTRUE(at$objective >= best$objective)) best <<- at
    last <<- at
    c(at$objective, at$gradient, at$update)
  }
  list(
    type = "user", parameters = model$parameters$spec,
    evaluate = if (model$stochastic) {
      function(theta) simulated_evaluation(model, theta)
    } else {
      guarded
    },
    information = function(theta) {
      unlist(custom_information(model, theta)[c("complete", "observed")])
    }
  )
}

# The rise in the objective along a straight line, by Gauss-Legendre quadrature.
integrate_gradient <- function(gradient, from, to, steps) {
  nodes <- c(-1, 1) %o% (sqrt(5 + c(-2, 2) * sqrt(10 / 7)) / 3)
  weights <- c(128 / 225, rep((322 + c(13, -13) * sqrt(70)) / 900, each = 2)) /
    2
  move <- to - from
  pieces <- min(ceiling(max(abs(move) / steps) / 4), 20)
  places <- outer((c(0, nodes) + 1) / 2, seq_len(pieces) - 1, `+`) / pieces
  derivatives <- vapply(places, function(place) {
    at <- from + place * move
    sum(gradient(at, at) * move)
  }, 0)
  sum(derivatives * weights) / max(pieces, 1)
}

custom_information <- function(model, theta) {
  if (model$stochastic) {
    return(simulated_information(model, theta))
  }
  steps <- user_steps(model)
  gradient <- gradient_sources(model)[[1]]
  sizes <- smooth_steps(model, theta)
  # A gradient that is itself a complex step cannot take another.
  derivatives <- if (is.null(steps$gradient)) {
    richardson_derivatives
  } else {
    checked_derivatives
  }
  jacobian <- function(f, derivatives) {
    out <- derivatives(f, theta, diag(sizes, length(sizes)))
    structure(t(t(out) / sizes), exact = attr(out, "exact"))
  }
  observed <- -jacobian(function(at) gradient(at, at), derivatives)
  expected <- steps$expect(theta)
  complete <- if (is.null(c(steps$gradient, steps$q))) {
    # EM's map has the derivative I - complete^-1 observed.
    rates <- jacobian(
      function(at) steps$maximise(steps$expect(at)), richardson_derivatives
    )
    tryCatch(observed %*% solve(diag(length(theta)) - rates),
      error = function(e) observed
    )
  } else {
    -jacobian(function(at) gradient(at, theta, expected), derivatives)
  }
  list(
    complete = symmetric(complete), observed = symmetric(observed),
    exact = isTRUE(attr(observed, "exact"))
  )
}

# Fits the model, and returns it with what the run learnt of it.
run_custom <- function(model, control) {
  if (model$stochastic) {
    return(run_stochastic(model, control))
  }
  log <- new.env()
  result <- run_from(custom_spec(model, log), model$theta, control)
  if (is.null(result$best)) {
    fail(
      "user_function", "The likelihood, its gradient or the M-step is not ",
      "finite at `start`, or after some steps from it."
    )
  }
  model$fell <- log$fell
  model$origin <- result$best[c("theta", "objective")]
  model$step <- smooth_steps(model, result$best$theta)
  c(result, list(model = model))
}
