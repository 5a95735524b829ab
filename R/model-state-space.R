# A linear Gaussian state-space model. Its units are sequences. Its definition
# has its `form`, each response's `spread`, and with factors a first guess at
# the `loadings` and their `anchors`. Its terms serve only to read the data.

state_space_model <- function(form) new_model("state_space", form = form)

#' @export
model_traits.state_space_model <- function(model) {
  with_traits(
    NextMethod(), serial = TRUE, judges_information = FALSE,
    diffuse = has_diffuse_level(model) * (model$form$slope + model$form$period),
    # With a prior of the user's for the spreads, the start has none.
    start_prior = !is.null(model$yardstick) && !is.null(model$prior) &&
      is.null(model$prior$blocks$sd)
  )
}

has_diffuse_level <- function(model) !model$form$type %in% c("factors", "var")

term_field <- function(model, name) {
  unlist(lapply(model$terms, function(term) term$summary[[name]]))
}

#' @export
model_learn.state_space_model <- function(model, frame, inputs) {
  if (length(as_formulas(inputs$x)) > 1 || !is.null(frame$extra)) {
    fail("formula", "A state-space model takes one formula, and no censoring.")
  }
  for (term in model$terms) check_spread(term)
  model$form$period <- model$form$period %||% series_period(frame)
  form <- model$form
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

# The design of the covariates; or NULL. A diffuse level takes the place of an
# intercept.
state_design <- function(model) {
  design <- model$designs$response1
  if (is.null(design) || !has_diffuse_level(model)) {
    return(design)
  }
  if (attr(design$terms, "intercept") == 1) design <- without_intercept(design)
  design$offset[] <- 0
  if (length(design$kept) > 0) design
}

# The columns that the raw coefficients multiply; or NULL.
state_covariates <- function(model, frame) {
  design <- state_design(model)
  if (is.null(design)) {
    return(if (!has_diffuse_level(model)) matrix(1, frame_size(frame)))
  }
  x <- frame$designs$response1$x
  columns <- utils::tail(seq_len(ncol(x)), length(design$columns))
  in_basis(design, list(x = x[, columns, drop = FALSE]))$x
}

state_offset <- function(frame) frame$designs$response1$offset %||% 0

covariate_blocks <- function(model, states) {
  design <- state_design(model)
  d <- length(model$variables)
  means <- term_field(model, "mean") * !has_diffuse_level(model)
  if (!is.null(design)) {
    p <- length(design$columns)
    block <- linear_block(
      "coef", design, means, model$spread, sets = d,
      variable = rep(model$variables, each = p)
    )
    list(as_entries(
      about_regression(block, model$yardstick), "weight",
      rep(seq_len(d), each = p), states + cumsum(seq_len(p) %in% design$kept)
    ))
  } else if (!has_diffuse_level(model)) {
    block <- scalar_block(
      "mean", "real", means, new_prior("normal", means, 3 * model$spread),
      variable = model$variables, magnitude = model$spread
    )
    list(as_entries(block, "weight", seq_len(d), states + 1))
  }
}

#' @export
model_parameters.state_space_model <- function(model, inputs) {
  system <- state_forms[[model$form$type]](model)
  check_limit(
    length(system$names), "states", "states",
    if (!is.null(model$form$period)) {
      paste(
        "A season has a state for each step of its `period`. For a long one,",
        "give sines and cosines as covariates."
      )
    }
  )
  noise <- spread_block(model, 1 / 2, seq_along(model$spread), "noise", 1e-7)
  if (!has_diffuse_level(model)) noise$each$jitter[] <- 0.7
  parts <- list(
    responses = c(
      covariate_blocks(model, length(system$names)), system$weights,
      list(as_entries(noise, "noise", seq_along(model$variables)))
    ),
    states = system$states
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
  model$parameters$system <- system[c(
    "names", "loadings", "transition", "root", "diffuse", "stationary"
  )]
  model
}

#' @export
model_check.state_space_model <- function(model, frame) {
  values <- sum(!is.na(unlist(frame$y)))
  needed <- length(free_rows(model$parameters)) +
    sum(model$parameters$system$diffuse) * length(unit_starts(frame))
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
  c(lapply(
    system[c("loadings", "transition", "root")], as.double
  ), system[c("diffuse", "stationary")], list(
    type = "state_space", threads = threads, parameters = parameters$spec,
    prior = parameters$log_prior,
    rows = frame_size(frame), starts = unit_starts(frame),
    weights = frame$weights,
    states = length(system$names),
    y = unname(lapply(frame$y, `-`, state_offset(frame))),
    x = state_covariates(model, frame), group = parameters$m_step$group,
    entries = lapply(
      c(kind = "kind", row = "row", column = "column"),
      function(name) row_property(parameters, name)[raw]
    ),
    metric_cap = 100 * max(term_field(model, "count"))
  ))
}

# See StateResults in src/kalman/describe.h.
describe_states <- function(model, theta, frame) {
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
    own[square], matrix, length(model$parameters$system$names), byrow = TRUE
  )
  own
}

series_period <- function(frame) {
  period <- time_frequency(frame)
  if (is.null(period)) {
    fail(
      "argument",
      "A seasonal model needs `period`, the number of times in a cycle."
    )
  }
  check_count(period, "period", min = 2, max = limits$states)
}
