# The posterior that the evidence integrates: its distinct `modes`, its symmetry
# `maps`, which parameters are `angles`, and its `objectives` at any points.

#' @export
model_posterior.default <- function(model, fit, log_prior) {
  posterior_modes(fit, with_proper_prior(fit, log_prior))
}

# The fit under a proper prior, as a density of the working parameters.
with_proper_prior <- function(fit, log_prior, prior = fit$model$prior) {
  if (!is.null(log_prior)) {
    fail(
      "argument", "`log_prior` is for `em_custom()`. Give ",
      "this model's prior when you fit it."
    )
  }
  table <- fit$model$parameters$table
  coupled <- table$constrained & row_property(fit$model$parameters, "coupled")
  if (any(coupled)) {
    fail(
      "unsupported",
      "The evidence needs a normalised prior, and the constraint on ",
      enumerate(code(table$name[coupled])), " cuts into a joint one.",
      hint = "Compare by `BIC()` or `em_lrt()`."
    )
  }
  under_prior(fit, replace(prior %||% em_prior(), "normalised", TRUE))
}

# Its objective is then the posterior density of the working parameters.
under_prior <- function(fit, prior) {
  fit$inputs$prior <- if (!is.null(prior)) {
    replace(prior, c("jacobian", "whole"), TRUE)
  }
  fit$problem <- NULL
  model <- with_yardsticks(fit$model, fit$frame, prior)
  set_estimate(fit, complete_model(model, fit$inputs), fit$theta)
}

# For integrals, the objective needs the volume element of any rotations.
with_volume <- function(fit) {
  rotations <- parameter_rotations(fit$model$parameters)
  if (length(rotations) > 0) {
    fit$model$parameters$log_prior$rotations <- rotations
  }
  fit
}

# The elements of theta that give rotations.
rotation_elements <- function(parameters) {
  parameters$table$free[unlist(lapply(
    parameter_rotations(parameters),
    function(own) own$first + seq_len(choose(own$size, 2)) - 1
  ))]
}

runs_to_modes <- function(fit, proper, spec, group) {
  # A relabelling that is no symmetry may still lead to a mode.
  others <- lapply(
    group$broken, permuted_theta, fit$theta, proper$model$parameters
  )
  if (length(others) > 120) {
    heights <- fit_objectives(proper, do.call(cbind, others))
    others <- others[utils::head(order(-heights), 120)]
  }
  control <- em_control(tol = 1e-5)
  runs <- lapply(
    c(list(fit$theta), near_optima(proper), others),
    function(theta) optimise_from(spec, theta, control)
  )
  runs <- Filter(function(run) run$outcome == "converged", runs)
  if (length(runs) == 0) {
    fail("not_at_mode", "No mode of the posterior was found from this fit.")
  }
  runs
}

posterior_modes <- function(fit, proper) {
  spec <- fit_spec(proper)
  parameters <- proper$model$parameters
  group <- symmetries(proper)
  maps <- if (!is.null(group$orders) && group$log_size < log(5041)) {
    symmetry_maps(parameters, group)
  }
  runs <- runs_to_modes(fit, proper, spec, group)
  untried <- isTRUE(group$partial) || length(group$broken) > 120
  heights <- vapply(runs, `[[`, 0, "objective")
  angles <- periodic_rows(parameters)[free_rows(parameters)]
  turning <- rotation_elements(parameters)
  whole <- with_volume(proper)
  modes <- list()
  for (run in runs[order(-heights)][sort(heights, TRUE) > max(heights) - 15]) {
    # The same axes can come in any order, so their height must identify them.
    copies <- if (length(turning) == 0) maps
    if (!any(vapply(modes, is_same_mode, NA, run, copies, angles))) {
      mode <- describe_mode(run, spec, group, maps, angles)
      if (length(turning) > 0) {
        mode$log_volume <- fit_objectives(whole, cbind(run$theta)) -
          run$objective
      }
      modes <- c(modes, list(mode))
    }
  }
  list(
    modes = modes, maps = maps, angles = angles, fit = proper,
    objectives = function(thetas) fit_objectives(whole, thetas),
    obstacle = if (any(rowSums(modes[[1]]$root^2)[turning] > 0.25^2)) {
      paste(
        "A component is too nearly round for its axes to be known, so the",
        "evidence cannot be trusted."
      )
    },
    prior = paste0(
      if (is.null(fit$model$prior)) "the default ",
      format_prior(proper$model$prior)
    ),
    problem = modes_problem(fit, proper, modes) %||%
      if (untried && length(modes) > 1) {
        paste(
          "The constraints leave too many relabellings to try, so the evidence",
          "may miss some modes."
        )
      }
  )
}

# The distances, in standard errors, from a mode to those images of a point that
# may lie within two of it.
image_distances <- function(mode, theta, maps, angles) {
  gaps_in <- function(elements, which) {
    gaps <- apply_maps(take_maps(maps, which, elements), theta) -
      mode$theta[elements]
    gaps[angles[elements], ] <- wrap_angle(gaps[angles[elements], ])
    gaps
  }
  near <- seq_len(count_maps(maps))
  # An image is at least as far away as it is in any one element.
  if (ncol(mode$root) == length(theta)) {
    se <- sqrt(rowSums(mode$root^2))
    for (elements in in_chunks(order(se / pmax(abs(theta), se)), 8)) {
      if (length(near) < 30) break
      near <- near[colSums(abs(gaps_in(elements, near)) > 2 * se[elements]) ==
        0]
    }
  }
  gaps <- gaps_in(seq_along(theta), near)
  sqrt(pmax(colSums(gaps * mode$information %*% gaps), 0))
}

is_same_mode <- function(mode, run, maps, angles) {
  abs(mode$objective - run$objective) < 1e-5 &&
    (is.null(maps) || ncol(mode$flat) > 0 ||
    any(image_distances(mode, run$theta, maps, angles) < 0.1))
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
    mode, log_copies = group$log_size - log(sum(distances < 0.1)),
    nearest = min(Inf, distances[distances >= 0.1])
  )
}

# The highest mode must be sound, and so must any that adds much to the sum.
modes_problem <- function(fit, proper, modes) {
  shares <- vapply(modes, mode_evidence, 0)
  shares <- exp(shares - log_sum(as.list(shares)))
  for (mode in modes[union(1, which(shares > 0.1))]) {
    problem <- evidence_problem(fit, proper, mode)
    if (!is.null(problem)) {
      return(problem)
    }
  }
  if (length(modes) > 2 && shares[1] < 0.5 && is_exchangeable(proper$model)) {
    paste(
      "Most of the evidence lies in lesser modes, of which the search may have",
      "missed some, so it cannot be trusted."
    )
  }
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

mode_evidence <- function(mode) {
  mode$objective + mode$log_copies + (mode$log_volume %||% 0) +
    (ncol(mode$root) * log(2 * pi) - mode$log_determinant) / 2
}
