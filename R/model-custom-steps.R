# A user's model on the working scale, and its gradient. Working parameters may
# be complex.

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
    sizes <- model$step %||% (1e-3 * model$magnitude)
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
  most <- ifelse(model$bounds$scale == "real", 1e6 * model$magnitude, 0.3)
  steps <- 1e-4 * model$magnitude
  for (round in 1:3) {
    derivatives <- tryCatch(
      suppressWarnings(central_derivatives(
        function(at) gradient(at, theta, expected), theta,
        diag(steps, length(steps)), 0.1
      )),
      emlaplace_error = function(e) diag(NaN, length(steps))
    )
    sizes <- sqrt(steps / abs(diag(derivatives)))
    steps <- pmin(ifelse(is.na(sizes), steps / 100, sizes), most, 1000 * steps)
    model$step <- steps
    gradient <- gradient_sources(model)[[1]]
  }
  steps
}
