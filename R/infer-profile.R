# Profile-likelihood intervals.
#
# A parameter is held near a value by a quadratic penalty. Wherever the
# penalised maximum lands, it is exactly a point of the profile, and the
# penalty's pull there is the profile's slope. So any parameter can be profiled,
# even a derived one.

profile_intervals <- function(fit, rows, level) {
  if (model_traits(fit$model)$stochastic) {
    fail("unsupported", "Profiles need an E-step that is not random.")
  }
  check_likelihood(fit, "A profile")
  problem <- off_mode(fit)
  if (!is.null(problem)) {
    fail(
      "not_at_mode", problem, " A profile must start from one.",
      hint = how_to_continue(fit)
    )
  }
  z <- stats::qnorm((1 + level) / 2)
  top <- evaluate_fit(fit)$objective
  optima <- c(list(fit), close_rivals(fit, top - z^2 / 2))
  limits <- do.call(rbind, map_tasks(length(rows), function(i) {
    range(vapply(optima, profile_interval, numeric(2), rows[i], z, top))
  }, "profiles", here = has_shards(fit)))
  dimnames(limits) <- list(
    fit$model$parameters$table$name[rows], percent(c(1 - level, 1 + level) / 2)
  )
  lost <- rownames(limits)[
    is.na(rowSums(limits)) & laplace_of(fit)$status[rows] != "aliased"
  ]
  if (length(lost) > 0) {
    caution(
      "profile", "The profile of ", enumerate(code(lost)),
      " could not be followed, or rose above the fit's own optimum.",
      hint = "Refit with more starts, or with `prior = em_prior()`."
    )
  }
  limits
}

# Other optima that are high enough to lie within the intervals, as fits.
close_rivals <- function(fit, lowest) {
  rivals <- lapply(near_optima(fit), function(theta) at_theta(fit, theta))
  rivals <- Filter(
    function(rival) {
      evaluate_fit(rival)$objective > lowest + 0.01 && is.null(off_mode(rival))
    }, rivals
  )
  if (length(rivals) > 0) lapply(rivals, label_matcher(fit))
}

profile_interval <- function(fit, row, z, top) {
  laplace <- laplace_of(fit)
  value <- estimates(fit)$value[[row]]
  if (laplace$status[row] %in% c("fixed", "aliased")) {
    return(c(value, value))
  }
  range <- drop(interval_ranges(fit$model$parameters, row))
  scale <- line_scale(range)
  periodic <- periodic_rows(fit$model$parameters)[row]
  if (periodic) {
    range <- value + c(-pi, pi)
    scale$to <- function(x) value + wrap_angle(x - value)
  }
  origin <- list(theta = softened_theta(fit), r = 0)
  parameters <- fit$model$parameters
  at <- natural_at(
    parameters, origin$theta,
    diag(parameters$spec$magnitudes, length(fit$theta))
  )
  origin$t <- scale$to(
    if (laplace$status[row] == "boundary") at$value[row] else value
  )
  se <- laplace$se[row] * scale$slope(value)
  se <- min(
    se, if (any(is.finite(range))) 1 else sqrt(sum(at$tangents[row, ]^2)),
    na.rm = TRUE
  )
  solve <- profile_solver(fit, row, scale, se, top)
  vapply(1:2, function(end) {
    if (abs(value - range[end]) < 1e-12 * abs(value) || value == range[end]) {
      return(range[end])
    }
    side <- 2 * end - 3
    reach <- profile_reach(range, se, periodic)
    # From a boundary, the search must be free to go back towards it.
    inner <- if (laplace$status[row] == "boundary") {
      replace(origin, "t", origin$t - side * reach)
    } else {
      origin
    }
    found <- profile_end(
      solve, inner, origin$t + side * se * z / 2, side, z,
      origin$t + side * reach
    )
    if (is.infinite(found)) range[end] else scale$from(found)
  }, 0)
}

# How far from the estimate an end is looked for.
profile_reach <- function(range, se, periodic) {
  if (periodic) 2 else if (any(is.finite(range))) 25 else 1e3 * se
}

# Newton's method for the signed root r of the deviance, kept within a bracket.
profile_end <- function(solve, inner, aim, side, z, farthest) {
  outer <- NULL
  first <- inner$t
  pull <- 0
  for (i in 1:60) {
    point <- solve(aim + pull, inner$theta)
    if (is.na(point$r)) {
      return(NA_real_)
    }
    step <- (z - point$r) * point$r / -point$slope
    if (abs(point$r - z) < 1e-4) {
      return(point$t + if (is.finite(step)) step else 0)
    }
    if (point$r < z) inner <- point else outer <- point
    if (is.null(outer) && side * (point$t - farthest) > 0) {
      return(side * Inf)
    }
    far <- outer$t %||%
      (inner$t + side * min(abs(inner$t - first), point$most_step))
    aim <- within_bracket(point$t + step, inner$t, far, is.null(outer))
    pull <- point$pull
  }
  # The profile jumps here, as the other parameters change to another optimum.
  if (is.null(outer)) side * Inf else outer$t
}

within_bracket <- function(aim, near, far, open) {
  if (isTRUE((aim - near) * (far - aim) > 0)) {
    return(aim)
  }
  if (open) far else (near + far) / 2
}

profile_solver <- function(fit, row, scale, se, top) {
  spec <- fit_spec(fit)
  magnitudes <- spec$parameters$magnitudes
  stiffness <- 100 / se^2
  directions <- diag(magnitudes, length(magnitudes))
  information <- information_along(fit, spec)
  function(centre, from) {
    last <- NULL
    # In magnitudes, and about `from`, so that the optimiser sees numbers near
    # one.
    evaluate <- function(x) {
      if (!identical(x, last$x)) {
        theta <- from + x * magnitudes
        natural <- natural_at(fit$model$parameters, theta, directions)
        value <- natural$value[row]
        last <<- c(call_core(core_evaluate(spec, theta)), list(
          x = x, theta = theta, t = scale$to(value),
          along = natural$tangents[row, ] * scale$slope(value)
        ))
      }
      last
    }
    loss <- function(x) {
      at <- evaluate(x)
      value <- top - at$objective + stiffness * (at$t - centre)^2 / 2
      if (is.finite(value + sum(at$gradient, at$along))) value + 1 else Inf
    }
    gradient <- function(x) {
      at <- evaluate(x)
      stiffness * (at$t - centre) * at$along - at$gradient * magnitudes
    }
    hessian <- function(x) {
      at <- evaluate(x)
      information(at) + stiffness * tcrossprod(at$along)
    }
    best <- tryCatch(
      evaluate(
        stats::nlminb(
          0 * from, loss, gradient, hessian,
          control = list(rel.tol = 1e-8, iter.max = 300, eval.max = 500)
        )$par
      ),
      simpleError = function(e) list(objective = NA)
    )
    drop <- top - best$objective
    list(
      theta = best$theta, t = best$t,
      r = if (isTRUE(drop > -0.01)) sqrt(2 * max(drop, 0)) else NA,
      slope = stiffness * (best$t - centre), pull = centre - best$t,
      most_step = 3 * se
    )
  }
}

# A function that gives the observed information, in magnitudes, at each of a
# series of points. Where a user's functions must be differenced for it, the
# last is brought up to date by the change in the gradient instead (the
# symmetric rank-one update), and only now and then worked out afresh.
information_along <- function(fit, spec) {
  magnitudes <- spec$parameters$magnitudes
  scaled <- function(information) information$observed * tcrossprod(magnitudes)
  exact <- function(at) scaled(core_information(spec, at$theta, FALSE))
  if (!model_traits(fit$model)$calls_user) {
    return(exact)
  }
  information <- scaled(information_of(fit))
  last <- NULL
  age <- 0
  function(at) {
    age <<- age + 1
    if (age %% 60 == 0) {
      information <<- exact(at)
    } else if (!is.null(last)) {
      move <- (at$theta - last$theta) / magnitudes
      error <- (last$gradient - at$gradient) * magnitudes -
        drop(information %*% move)
      if (isTRUE(
        abs(sum(error * move)) > 1e-2 * sqrt(sum(error^2) * sum(move^2))
      )) {
        information <<- information + tcrossprod(error) / sum(error * move)
      }
    }
    last <<- at
    information
  }
}
