# Laplace's approximation on the natural scale, with a status for each row of
# the table: "free", "fixed", "aliased", "boundary" or "flat".

laplace_of <- function(fit) {
  cached(fit, "laplace", {
    gaussian <- gaussian_of(fit)
    if (is.null(gaussian)) {
      fail("not_at_mode", "The Hessian is not finite at this estimate.")
    }
    root <- natural_at(fit$model$parameters, fit$theta, gaussian$root)$tangents
    flat <- natural_at(fit$model$parameters, fit$theta, gaussian$flat)$tangents
    status <- settled_status(fit)
    status[status == "free" & is_involved(flat, root)] <- "flat"
    if (gaussian$saddle) {
      status[status == "free"] <- "flat"
    }
    root[status == "fixed", ] <- 0
    se <- sqrt(rowSums(root^2))
    status[status == "free" & se == 0] <- "fixed"
    se[!status %in% c("free", "fixed")] <- NA
    list(root = root, flat = flat, se = se, status = status)
  })
}

# The statuses that are known without a Hessian.
settled_status <- function(fit) {
  table <- fit$model$parameters$table
  status <- rep("free", length(table$name))
  status[estimates(fit)$boundary] <- "boundary"
  constant <- row_property(fit$model$parameters, "constant")
  status[!is.na(table$fixed) | table$determined | constant] <- "fixed"
  status[is.na(estimates(fit)$value)] <- "aliased"
  status
}

# Whether each quantity moves along the flat directions, by more than rounding
# and the tolerance of the fit could explain.
is_involved <- function(flat, root) {
  rowSums(flat^2) > 1e-8 * rowSums(root^2)
}

names_with_status <- function(fit, status, which) {
  rows <- fit$model$parameters$listed
  fit$model$parameters$table$name[rows[status[rows] == which]]
}

# Why the estimate is not at a mode, or NULL if it is.
off_mode <- function(fit) {
  gaussian <- information_of(fit)$laplace
  if (!is.null(fit$problem)) {
    fit$problem
  } else if (gaussian$saddle) {
    "The estimate is not at a mode: it is a saddle of the objective."
  } else if (gaussian$distance > max(0.01, min(2 * fit$control$tol, 0.1))) {
    paste(
      "The estimate is not at a mode: it is about",
      format(signif(gaussian$distance, 2)), "standard errors from one."
    )
  } else if (fell_short(fit)) {
    convergence_sentence(fit)
  }
}

# The approximation, after warning of whatever makes it unreliable.
trusted_laplace <- function(fit) {
  laplace <- laplace_of(fit)
  problem <- off_mode(fit)
  flat <- names_with_status(fit, laplace$status, "flat")
  if (!is.null(problem)) {
    caution(
      "not_at_mode", problem, " Its standard errors cannot be trusted.",
      hint = how_to_continue(fit)
    )
  } else if (length(flat) > 0) {
    caution("flat", flat_sentence(flat), hint = flat_remedy(fit))
  }
  laplace
}

flat_sentence <- function(names) {
  paste0(
    "The data do not determine ", enumerate(code(names), 6),
    ", so ",
    if (length(names) == 1) {
      "its estimate is arbitrary and has no standard error."
    } else {
      "their estimates are arbitrary and have no standard errors."
    }
  )
}

flat_remedy <- function(fit) {
  paste0(
    "Try ", enumerate(last = "or", c(
      if (fit$model$k > 1) "a smaller `k`", "a simpler model",
      if (is.null(fit$model$prior)) "`prior = em_prior()`"
    )), "."
  )
}

# Standard errors of functions of the natural parameters. `derivatives(along)`
# gives their derivatives along the columns of a matrix. With the core's own
# `laplace`, they are functions of the working parameters.
delta_errors <- function(fit, derivatives, laplace = laplace_of(fit)) {
  trusted_laplace(fit)
  if (ncol(laplace$root) == 0) {
    return(if (length(fit$theta) == 0) 0 else NA_real_)
  }
  root <- derivatives(laplace$root)
  unknown <- information_of(fit)$laplace$saddle
  if (ncol(laplace$flat) > 0) {
    unknown <- unknown | is_involved(derivatives(laplace$flat), root)
  }
  replace(sqrt(rowSums(root^2)), unknown, NA)
}

# Where one would leave the ends that a block's region sets, it is made on the
# scale that stretches those to infinity.
wald_intervals <- function(fit, rows, se, level) {
  parameters <- fit$model$parameters
  within <- function(ends) {
    bounded_interval(
      estimates(fit)$value[rows], se, ends[, 1], ends[, 2], level,
      design_df(fit)
    )
  }
  limits <- within(interval_ranges(parameters, rows))
  reach <- row_property(parameters, "reach")[rows]
  out <- which(abs(limits[, 1]) >= reach | abs(limits[, 2]) >= reach)
  out <- out[is.finite(reach[out])]
  if (length(out) > 0) limits[out, ] <- within(cbind(-reach, reach))[out, ]
  limits
}

covariance_of <- function(root, unknown) {
  root[unknown, ] <- 0
  out <- call_core(core_tcrossprod(root))
  out[unknown, ] <- NA
  out[, unknown] <- NA
  out
}

working_covariance <- function(fit) {
  gaussian <- gaussian_of(fit)
  table <- fit$model$parameters$table
  leads <- free_rows(fit$model$parameters)
  # Ratios to a baseline of zero are infinite, even where differences are not.
  adrift <- table$simplex[table$baseline & estimates(fit)$boundary]
  unknown <- !seq_along(leads) %in% gaussian$interior | gaussian$saddle |
    is_involved(gaussian$flat, gaussian$root) | table$simplex[leads] %in% adrift
  covariance_of(gaussian$root, unknown)
}

# Whether the objective's shape about the estimate can be measured, and means
# anything.
has_shape <- function(fit) {
  !model_traits(fit$model)$stochastic && !is_stepwise(fit)
}

# The share of the free parameters for which something holds.
free_share <- function(fit, holds) {
  rows <- fit$model$parameters$listed
  mean(holds[rows][laplace_of(fit)$status[rows] == "free"])
}
