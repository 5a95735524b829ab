# A user's model on the working scale, and its derivatives. Working parameters
# may be complex.

user_steps <- function(model) {
  user <- model$user
  bounds <- model$bounds
  size <- length(bounds$scale)
  run <- function(name, n, ...) {
    check_result(call_user(name, user[[name]], ..., user$data), n, name)
  }
  shaped <- function(theta) as_template(from_working(theta, bounds), user$start)
  # A result that has the parameters' names is matched by them.
  in_order <- function(values) {
    wanted <- names(unlist(user$start))
    if (rlang::is_dictionaryish(values) && setequal(names(values), wanted)) {
      values <- values[wanted]
    }
    as.vector(values)
  }
  list(
    expect = function(theta) {
      call_user("e_step", user$e_step, shaped(theta), user$data)
    },
    maximise = function(expected) {
      values <- Re(in_order(run("m_step", size, expected)))
      theta <- to_working(values, bounds)
      outside <- abs(from_working(theta, bounds) - values) > 1e-8 *
        (abs(values) + abs(bounds$span))
      replace(
        pmin(
          pmax(theta, ifelse(bounds$scale == "real", -Inf, -700)),
          ifelse(bounds$scale == "real", Inf, 700)
        ), outside, NaN
      )
    },
    log_lik = if (!is.null(user$log_lik)) {
      function(theta) as.vector(run("log_lik", 1, shaped(theta)))
    },
    q = if (!is.null(user$q)) {
      function(theta, expected) as.vector(run("q", 1, shaped(theta), expected))
    },
    gradient = if (!is.null(user$gradient)) {
      function(theta, expected) {
        in_order(run("gradient", size, shaped(theta), expected)) *
          working_derivative(theta, bounds)
      }
    }
  )
}

# Each way to the gradient at `theta` with the E-step at `from`, best first.
gradient_sources <- function(model) {
  steps <- user_steps(model)
  of <- function(f, theta) {
    sizes <- model$step %||% (1e-3 * model$unit)
    as.vector(checked_derivatives(f, theta, diag(sizes, length(sizes)))) / sizes
  }
  sources <- list(
    gradient = function(theta, from, expected = steps$expect(from)) {
      steps$gradient(theta, expected)
    },
    q = function(theta, from, expected = steps$expect(from)) {
      force(expected)
      of(function(at) steps$q(at, expected), theta)
    },
    log_lik = function(theta, from, expected) of(steps$log_lik, theta)
  )
  sources[!vapply(steps[names(sources)], is.null, NA)]
}

# For each parameter, about a standard error of the complete data.
smooth_steps <- function(model, theta) {
  gradient <- gradient_sources(model)[[1]]
  expected <- seeded(1, user_steps(model)$expect(theta))
  most <- ifelse(model$bounds$scale == "real", 1e6 * model$unit, 0.3)
  steps <- 1e-4 * model$unit
  for (round in 1:3) {
    derivatives <- tryCatch(
      suppressWarnings(
        central_derivatives(
          function(at) gradient(at, theta, expected), theta,
          diag(steps, length(steps)), 0.1
        )
      ),
      emlaplace_error = function(e) diag(NaN, length(steps))
    )
    sizes <- sqrt(steps / abs(diag(derivatives)))
    steps <- pmin(ifelse(is.na(sizes), steps / 100, sizes), most, 1000 * steps)
    model$step <- steps
    gradient <- gradient_sources(model)[[1]]
  }
  steps
}

custom_information <- function(model, theta) {
  if (model$stochastic) {
    return(simulated_information(model, theta))
  }
  steps <- user_steps(model)
  gradient <- gradient_sources(model)[[1]]
  sizes <- smooth_steps(model, theta)
  # A gradient that is itself a complex step cannot take another.
  derivatives <- if (is.null(steps$gradient)) richardson_derivatives else checked_derivatives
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

symmetric <- function(x) matrix((x + t(x)) / 2, nrow(x))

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
      best$objective + integrate_gradient(
        gradient, best$theta, theta, model$step
      )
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
