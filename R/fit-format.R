# A fit as users hold and save it. It has what defines it, and nothing that can
# be rebuilt from that:
#   format, call, inputs, control
#   model      its definition: see model-interface.R
#   frame      its data and their ledger: see data-frame.R. With it go `nobs`,
#              `na.action`, `shards`, `contrasts` and `checksums`
#   estimates  by name, and `optima`, the rival optima in the same form
#   theta      the estimates' last digits, on the working scale
#   objective, log_lik, outcome, converged, problem, starts, traces, chosen,
#   sampled, search, streamed   its results. A streamed fit has its batches'
#              `columns`
#   cache      an environment with the results that could not be had again, and
#              a weak reference to the open fit. R never saves what that holds.

# Raise this when that layout changes, and migrate in open_fit().
format_version <- 3L

# An open fit.
new_fit <- function(model, result, inputs, call, ...) {
  if (inherits(inputs$start, "em_fit")) {
    inputs$start <- start_from_fit(inputs$start, model)
  }
  fit <- list(
    format = format_version, call = portable_call(call),
    inputs = portable_inputs(inputs), control = inputs$control, ...
  )
  class(fit) <- c(paste0("em_", model$structure), "em_fit")
  set_result(fit, model, result)
}

# Plain values that a fit shows among its own elements, where other packages
# look for them.
model_fields <- function(model, fit) UseMethod("model_fields")

#' @export
model_fields.default <- function(model, fit) list()

internal_fields <- c("model", "collapsed", "optima", "memory")

close_fit <- function(fit) {
  parameters <- fit$model$parameters
  internals <- unclass(fit)[intersect(internal_fields, names(fit))]
  fit$estimates <- listed_estimates(fit)
  fields <- model_fields(fit$model, fit)
  fit[names(fields)] <- fields
  fit["optima"] <- list(
    lapply(fit$optima, listed_values, parameters = parameters)
  )
  fit$model <- model_definition(fit$model)
  fit[c("collapsed", "memory")] <- NULL
  if (!is.null(fit$frame)) fit$frame$y <- pack_views(fit$frame$y, fit$inputs$x)
  remember(fit, internals)
  fit
}

# Every verb starts here.
open_fit <- function(fit, argument = "fit") {
  check_supplied(fit, argument)
  if (!inherits(fit, "em_fit") || !is_number(fit$format)) {
    refuse_argument(argument, "a fit from emlaplace", fit)
  }
  if (!is.null(fit$memory)) {
    return(fit)
  }
  if (fit$format > format_version) {
    fail(
      "format", "This fit was saved in format ", fit$format,
      ", and this version of emlaplace reads formats up to ", format_version,
      ".",
      hint = "Update the package."
    )
  }
  if (isFALSE(fit$control$progress)) mute_progress()
  if (fit$format == 1) fit <- migrate_format_1(fit)
  if (fit$format == 2) fit <- migrate_format_2(fit)
  stored <- fit
  if (!is.null(fit$frame)) {
    fit$frame$y <- unpack_views(fit$frame$y, fit$inputs$x)
  }
  check_unchanged(fit)
  internals <- recall(stored) %||% remember(stored, rebuild_internals(fit))
  fit[names(internals)] <- internals
  fit
}

# Only data.table could have changed the large data that a fit left in place.
check_unchanged <- function(fit) {
  if (!is.null(fit$checksums) && isNamespaceLoaded("data.table") &&
    !identical(checksums(fit$inputs), fit$checksums)) {
    fail(
      "changed",
      "This fit's data have been changed in place since it was made.",
      hint = "Fit again. With data.table loaded, a fit keeps its own copy."
    )
  }
}

# The estimates by name decide. Theta is used only where it still gives them.
rebuild_internals <- function(fit) {
  model <- complete_model(fit$model, fit$inputs)
  parameters <- model$parameters
  by_name <- function(values) {
    natural <- rep(NA_real_, length(parameters$table$name))
    natural[find_parameters(names(values), parameters, "fit")] <- values
    natural <- ifelse(is.na(natural), natural[parameters$table$tie], natural)
    natural_to_theta(parameters, with_fixed_values(parameters, natural))
  }
  agrees <- length(fit$theta) == length(free_rows(parameters)) && isTRUE(
    all.equal(
      estimates_at(parameters, fit$theta)$value[parameters$listed],
      fit$estimates, tolerance = 1e-10
    )
  )
  c(
    list(
      model = model, collapsed = model_collapse(model, fit$frame),
      optima = lapply(fit$optima, by_name),
      memory = new.env(parent = emptyenv())
    ),
    if (!agrees) list(theta = by_name(fit$estimates))
  )
}
