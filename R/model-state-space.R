# A linear Gaussian state-space model. Its units are sequences. Its definition
# has its `form`, each response's `spread`, the `column_sizes` and
# `column_spreads` of a design that carries states, and with factors a first
# guess at the `loadings` and their `anchors`. Its terms serve only to read the
# data.

state_space_model <- function(form) new_model("state_space", form = form)

#' @export
model_traits.state_space_model <- function(model) {
  with_traits(
    NextMethod(), serial = TRUE, judges_information = FALSE,
    diffuse = diffuse_start(model),
    # With a prior of the user's for the spreads, the start has none.
    start_prior = !is.null(model$yardstick) && !is.null(model$prior) &&
      is.null(model$prior$blocks$sd)
  )
}

# What decides which states are diffuse; or zero if none are.
diffuse_start <- function(model) {
  form <- model$form
  start <- list(
    if (has_diffuse_level(model)) {
      list(form$slope, as.double(form$period), form$harmonics)
    },
    if (!is.null(model$spread)) {
      at <- carried_columns(model)
      sort(paste(
        model$designs$response1$columns[at],
        signif(as.double(model$column_sizes[at]), 8)
      ))
    }
  )
  if (any(lengths(start) > 0)) lapply(start, as.list) else 0
}

#' @export
model_learn.state_space_model <- function(model, frame, inputs) {
  if (length(as_formulas(inputs$x)) > 1 || !is.null(frame$extra)) {
    fail("formula", "A state-space model takes one formula, and no censoring.")
  }
  for (term in model$terms) check_spread(term)
  form <- model$form <- with_seasons(model$form, frame)
  check_parts(model)
  if (length(carried_columns(model)) > 0) {
    model <- measure_carriers(model, frame)
  }
  sd <- term_field(model, "sd")
  model$spread <- if (has_diffuse_level(model)) step_spreads(frame, sd) else sd
  if (form$type == "factors") {
    if (form$factors > length(sd)) {
      fail(
        "factors", "A model of ", counted(form$factors, "dynamic factor"),
        " needs at least as many responses, not ", length(sd), "."
      )
    }
    y <- spaced_rows(term_field(model, "mean"), frame)
    loadings <- principal_loadings(y, sd, form$factors)
    model$anchors <- given_anchors(
      inputs$anchors, model$variables, form$factors
    ) %||% choose_anchors(loadings / sd)
    turn <- qr.Q(qr(t(loadings[model$anchors, , drop = FALSE]), tol = 0))
    model$loadings <- loadings %*% turn *
      if (form$dynamics == "walk") 0.3 else 0.8
  }
  model
}

check_parts <- function(model) {
  form <- model$form
  warn_unused(
    c(diffuse = isTRUE(form$diffuse) && length(carried_columns(model)) == 0),
    "without covariates"
  )
  if (!is.null(form$joined) && length(model$variables) == 1) {
    fail(
      "argument", "`correlated` is for the shocks of several responses.",
      hint = "For noise that is correlated in time, use `ar`."
    )
  }
}

# The standard deviations of the changes from one value to the next.
step_spreads <- function(frame, sd) {
  spreads <- vapply(frame$y, function(y) {
    seen <- !is.na(y)
    stats::sd(diff(y[seen])[diff(unit_index(frame)[seen]) == 0])
  }, 0, USE.NAMES = FALSE)
  short <- which(is.na(spreads))[1]
  if (!is.na(short)) {
    refuse_column(
      "too_few_rows", names(frame$y)[short],
      "has too few values within its sequences"
    )
  }
  steady <- which(spreads < 1e-12 * sd)[1]
  if (!is.na(steady)) {
    refuse_column(
      "constant", names(frame$y)[steady],
      "changes by the same amount at every step"
    )
  }
  spreads
}

#' @export
model_parameters.state_space_model <- function(model, inputs) {
  system <- sum_of_parts(state_parts(model))
  size <- length(system$name)
  named <- c(colnames(system$shown), "noise")
  if (anyDuplicated(named)) {
    fail(
      "formula", "The covariate ", code(named[duplicated(named)][1]),
      " has the name of one of the model's own states.", hint = "Rename it."
    )
  }
  check_limit(size, "states", "states", if (model$form$type == "seasonal") {
    "A long season needs fewer `harmonics`."
  })
  noise <- spread_block(model, 1 / 2, seq_along(model$spread), "noise", 1e-7)
  if (!has_diffuse_level(model)) noise$each$jitter[] <- 0.7
  parts <- list(
    responses = c(
      covariate_blocks(model, size), system$weights,
      if (all(system$signal)) {
        list(as_entries(noise, "noise", seq_along(model$variables)))
      }
    ),
    states = c(shock_blocks(system, model), system$moves)
  )
  parts$responses <- lapply(parts$responses, function(block) {
    block$each$slot <- NULL
    block
  })
  model$parameters <- make_parameters(
    Filter(length, parts), model$prior, 1L, inputs, length(model$variables) > 1
  )
  if (model_traits(model)$start_prior) {
    model$parameters$log_prior$constant <-
      model$parameters$log_prior$constant + sum(model$yardstick$log_start)
  }
  model$parameters$system <- system[!names(system) %in% c("weights", "moves")]
  model
}

#' @export
model_check.state_space_model <- function(model, frame) {
  values <- sum(!is.na(unlist(frame$y)))
  needed <- length(free_rows(model$parameters)) +
    sum(model$parameters$system$diffuse > 0) * length(unit_starts(frame))
  if (values < needed && is.null(model$prior)) {
    fail(
      "too_few_rows", "This model needs at least ", needed,
      " values, and there are ", values, "."
    )
  }
}

#' @export
model_spec.state_space_model <- function(model, frame, threads) {
  parameters <- model$parameters
  system <- parameters$system
  raw <- parameters$table$role == "raw"
  carried <- !is.na(system$carried)
  known <- lapply(system[c("loadings", "transition", "root")], as.double)
  c(known, system[c("stationary", "signal")], list(
    shown = unname(system$shown),
    diffuse = ifelse(
      system$diffuse > 0, system$diffuse * model$spread[system$response], 0
    ),
    carried = ifelse(carried, cumsum(carried), NA_integer_),
    carriers = if (any(carried)) {
      state_carriers(list(carried = system$carried[carried]), frame)
    },
    # Where the noises are states, a trace of each remains beside them.
    noise = (1e-7 * model$spread)^2,
    type = "state_space", threads = threads, parameters = parameters$spec,
    prior = parameters$log_prior,
    rows = frame_size(frame), starts = unit_starts(frame),
    weights = frame$weights,
    states = length(system$name),
    y = unname(lapply(frame$y, `-`, state_offset(frame))),
    x = state_covariates(model, frame), group = parameters$m_step$group,
    entries = lapply(
      c(kind = "kind", row = "row", column = "column"),
      function(name) row_property(parameters, name)[raw]
    ),
    metric_cap = 100 * max(term_field(model, "count"))
  ))
}

# See StateResults in src/kalman/describe.h. `...` has any other `shown` or
# `signal` than the system's own.
describe_states <- function(model, theta, frame, ...) {
  model$parameters$system[...names()] <- list(...)
  out <- call_core(core_states(model_spec(model, unweighted(frame), 1L), theta))
  lacking <- rows_without_covariates(frame)
  for (name in c("predicted", "signal")) {
    out[[name]]$mean <- out[[name]]$mean + state_offset(frame)
    out[[name]]$mean[lacking, ] <- NA
  }
  out
}

#' @export
model_rows.state_space_model <- function(model, frame, spec, theta, wanted) {
  call_core(core_states(spec, theta))["log_density"]
}

# The neutral point, and then others that are scattered about it.
start_points <- function(model, count) {
  parameters <- model$parameters
  neutral <- neutral_theta(parameters)
  jitter <- row_property(parameters, "jitter")[free_rows(parameters)]
  cbind(neutral, neutral + jitter * matrix(
    stats::runif(length(jitter) * (count - 1), -1, 1), length(jitter), count - 1
  ))
}

with_start_points <- function(spec, model, count) {
  if (length(spec$group) > 0) spec$points <- start_points(model, count)
  spec
}

#' @export
model_start.state_space_model <- function(model, frame, control, given) {
  natural_at(model$parameters, start_points(model, 1)[, 1])$value
}

#' @export
model_search.state_space_model <- function(model, frame, control, spec,
                                           job = NULL) {
  usual <- if (length(spec$group) > 30) 4 else 10
  count <- if (length(spec$group) == 0) 1 else control$starts %||% usual
  spec <- with_start_points(spec, model, count)
  plan <- whole_plan(seq_len(count), usual, control, first = count, cost = 10)
  search_differences(model, spec, plan, control) %||%
    run_search(spec, spec, plan, NULL, control)
}

#' @export
model_searcher.state_space_model <- function(model, frame, threads) {
  function(frame, starts, points = NULL, ...) {
    spec <- model_spec(model, frame, threads)
    list(
      model = with_start_points(spec, model, max(starts, 1)),
      plan = new_plan(seq_len(starts), points = points, brief = TRUE)
    )
  }
}

# The matrices of src/kalman/system.h.
system_matrices <- function(model, theta, frame) {
  own <- call_core(core_system(model_spec(model, frame, 1L), theta))
  own$weights <- matrix(own$weights, length(own$noise), byrow = TRUE)
  square <- c("transition", "shocks", "initial")
  own[square] <- lapply(
    own[square], matrix, length(model$parameters$system$name), byrow = TRUE
  )
  own
}

# The rows of the noises' standard deviations.
noise_rows <- function(model) {
  parameters <- model$parameters
  noisy <- row_property(parameters, "kind") == "noise"
  which(parameters$table$key == "noise_sd" | noisy)
}
