# The posterior that the evidence integrates: its distinct `modes`, its symmetry
# `maps`, which parameters are `angles`, and its `objectives` at any points.

# The fit under a proper prior, as a density of the working parameters.
with_proper_prior <- function(fit) {
  prior <- fit$model$prior %||% em_prior()
  prior$jacobian <- TRUE
  if (inherits(fit, "em_pool")) {
    y <- fit$frame$y[[1]]
    prior$blocks$mean <- prior$blocks$mean %||%
      prior_normal(mean(y), 3 * fit$model$table$unit)
    model <- pool_model(fit$frame, prior)
    fit$optima <- as.list(bracket_modes(model)$modes)
  } else {
    model <- fit$model
    model$prior <- prior
    model$problem <- NULL
  }
  table <- model$table
  coupled <- which(
    table$constrained & (!is.na(table$joint) | table$scale == "correlation")
  )
  if (length(coupled) > 0) {
    fail(
      "unsupported",
      "The evidence needs a normalised prior, and the constraint on ",
      enumerate(code(table$name[coupled])), " cuts into a joint one.",
      hint = "Compare by `BIC()` or `em_lrt()`."
    )
  }
  set_estimate(fit, model, fit$theta)
}

posterior_modes <- function(fit) {
  proper <- with_proper_prior(fit)
  spec <- fit_spec(proper)
  group <- symmetries(proper)
  maps <- if (!is.null(group$orders) && group$log_size < log(5041)) {
    symmetry_maps(proper$model, group)
  }
  # A relabelling that is no symmetry may still lead to a mode.
  others <- lapply(
    utils::head(group$broken, 120), permuted_theta,
    theta = fit$theta,
    model = fit$model
  )
  control <- em_control(tol = 1e-5, progress = FALSE)
  runs <- lapply(
    c(list(fit$theta), proper$optima, others),
    function(theta) call_core(core_optimise(spec, theta, control, NULL))
  )
  runs <- Filter(function(run) run$outcome == 1, runs)
  if (length(runs) == 0) {
    fail("not_at_mode", "No mode of the posterior was found from this fit.")
  }
  heights <- vapply(runs, `[[`, 0, "objective")
  angles <- proper$model$table$scale[free_rows(proper$model$table)] == "angle"
  modes <- list()
  for (run in runs[order(-heights)][sort(heights, TRUE) > max(heights) - 15]) {
    if (!any(vapply(modes, is_same_mode, NA, run, maps, angles))) {
      modes <- c(modes, list(describe_mode(run, spec, group, maps, angles)))
    }
  }
  list(
    modes = modes, maps = maps, angles = angles,
    objectives = function(thetas) fit_objectives(proper, thetas),
    prior = paste0(
      if (is.null(fit$model$prior)) "the default ",
      format_prior(proper$model$prior)
    ),
    problem = evidence_problem(fit, proper, modes[[1]])
  )
}

# The distances, in standard errors, from a mode to the images of a point.
image_distances <- function(mode, theta, maps, angles) {
  gaps <- vapply(
    maps, function(map) apply_map(map, theta) - mode$theta, mode$theta
  )
  gaps <- matrix(gaps, length(theta), length(maps))
  gaps[angles, ] <- wrap_angle(gaps[angles, ])
  sqrt(pmax(colSums(gaps * mode$information %*% gaps), 0))
}

is_same_mode <- function(mode, run, maps, angles) {
  abs(mode$objective - run$objective) < 1e-5 &&
    (is.null(maps) || ncol(mode$flat) > 0 || min(
      image_distances(mode, run$theta, maps, angles)
    ) < 0.1)
}

describe_mode <- function(run, spec, group, maps, angles) {
  information <- call_core(core_information(spec, run$theta, TRUE))
  mode <- c(
    run[c("theta", "objective")], information$laplace,
    list(information = information$observed)
  )
  distances <- if (is.null(maps)) {
    0
  } else {
    image_distances(mode, mode$theta, maps, angles)
  }
  # Components that coincide give fewer copies.
  c(
    mode,
    log_copies = group$log_size - log(sum(distances < 0.1)),
    nearest = min(Inf, distances[distances >= 0.1])
  )
}

evidence_problem <- function(fit, proper, mode) {
  flat <- names_with_status(
    proper, laplace_of(at_theta(proper, mode$theta))$status, "flat"
  )
  if (length(flat) == 0 && is.null(fit$model$prior) && is.null(off_mode(fit))) {
    flat <- names_with_status(fit, laplace_of(fit)$status, "flat")
  }
  if (length(flat) > 0) {
    paste0(
      "The data do not determine ", enumerate(code(flat)),
      ", so Laplace's evidence cannot be trusted."
    )
  } else if (ncol(mode$root) < length(mode$theta)) {
    "The mode is on a boundary, so Laplace's evidence cannot be trusted."
  } else if (mode$nearest < 2 ||
    mode$log_copies < symmetries(proper)$log_size) {
    paste0(
      "The mode overlaps its own relabellings, ",
      "so Laplace's evidence cannot be trusted."
    )
  }
}

custom_posterior <- function(fit, log_prior) {
  model <- fit$model
  log_lik <- user_steps(model)$log_lik
  if (is.null(log_lik) || !is.function(log_prior)) {
    fail(
      "unsupported",
      "The evidence for a custom model needs ",
      "`log_lik` in the fit, and `log_prior` here."
    )
  }
  objective <- function(theta) {
    values <- as_template(from_working(theta, model$bounds), model$user$start)
    prior <- check_result(
      call_user("log_prior", log_prior, values), 1, "log_prior"
    )
    as.vector(
      log_lik(theta) + prior + sum(log(abs(working_derivative(theta, model$bounds))))
    )
  }
  safely <- function(theta) {
    tryCatch(suppressWarnings(objective(theta)),
      emlaplace_error = function(e) NaN
    )
  }
  start <- ifelse(estimates(fit)$boundary, model$theta, fit$theta)
  objective(start)
  steps <- smooth_steps(model, start)
  best <- stats::optim(
    0 * start, function(x) -safely(start + x * steps),
    method = "BFGS",
    control = list(reltol = 1e-15, maxit = 1000)
  )
  theta <- start + best$par * steps
  information <- matrix(0, length(theta), length(theta))
  information[upper.tri(information, TRUE)] <- -expand_function(
    objective, theta, steps / 20
  )[-seq_len(1 + length(theta))]
  factor <- tryCatch(chol(information), error = function(e) {
    fail("not_at_mode", "No mode of the posterior was found from this fit.")
  })
  list(
    modes = list(list(
      theta = theta, objective = -best$value,
      root = backsolve(factor, diag(length(theta))),
      log_determinant = 2 * sum(log(diag(factor))), log_copies = 0
    )),
    maps = symmetry_maps(model, list(orders = list(1L))),
    angles = logical(length(theta)),
    objectives = function(thetas) apply(thetas, 2, safely),
    prior = "`log_prior`"
  )
}
