# Inference that is a state-space model's own.

#' @export
model_describe.state_space_model <- function(model, fit) {
  form <- model$form
  title <- switch(form$type,
    level = "Local level model",
    trend = "Local linear trend model",
    seasonal = paste("Structural model with a season of", form$period),
    factors = paste(
      "Dynamic factor model with", counted(form$factors, "factor")
    ),
    var = paste("Latent autoregression of order", form$order)
  )
  design <- model$designs$response1
  list(
    title = paste(title, "in", counted(model$n_units, "sequence")),
    lines = c(
      paste0(
        enumerate(model$variables),
        if (!is.null(design)) paste(" ~", describe_design(design))
      ),
      if (form$type == "factors") {
        paste0(
          "factors: ",
          if (form$dynamics == "walk") {
            "random walks"
          } else {
            paste("autoregression of order", form$order)
          },
          ", anchored on ", enumerate(model$variables[model$anchors])
        )
      },
      paste(
        "start:",
        if (has_diffuse_level(model)) {
          "diffuse"
        } else {
          if (model$parameters$system$stationary) "stationary" else "from zero"
        }
      )
    ),
    boundary = paste(
      "A standard deviation of zero means that this part has no randomness of",
      "its own."
    ),
    search = starts_sentence(fit)
  )
}

# The `mean` and `variance` behind a type of prediction, in named columns.
state_normal <- function(fit, frame, type) {
  model <- fit$model
  own <- describe_states(model, fit$theta, frame)[[c(
    states = "smoothed", filter = "filtered", response = "signal",
    one_step = "predicted"
  )[[type]]]]
  unknown <- is.infinite(own$variance) | is.na(own$mean)
  lapply(own, function(x) {
    x[unknown] <- NA
    if (type %in% c("states", "filter")) {
      named_states(model, x)
    } else {
      `colnames<-`(x, model$variables)
    }
  })
}

response_list <- function(x) {
  stats::setNames(matrix_columns(x, FALSE), colnames(x))
}

# With the smoothed signal in the gaps.
impute_signal <- function(fit, frame) {
  signal <- response_list(state_normal(fit, frame, "response")$mean)
  list2DF(Map(
    function(y, value) ifelse(is.na(y), value, y), whole_responses(frame),
    signal
  ))
}

#' @export
model_parts.state_space_model <- function(model, fit, frame, variables) {
  own <- state_normal(fit, frame, "one_step")
  lapply(stats::setNames(nm = variables), function(name) {
    p <- list(
      mean = unname(own$mean[, name]), sd = sqrt(unname(own$variance[, name]))
    )
    list(list(family = family_gaussian(), p = p, prob = 1))
  })
}

#' @export
model_forecast.state_space_model <- function(model, fit, frame, ahead, paths) {
  parts <- lapply(model_parts(
    model, fit, frame, model$variables
  ), function(own) {
    own[[1]]$p <- take_rows(own[[1]]$p, ahead)
    short <- ahead[is.na(own[[1]]$p$mean)][1]
    if (!is.na(short)) {
      fail(
        "too_few_rows", "The sequence ", quoted(unit_keys(frame)[short]),
        " has too few values to settle its states, and cannot be forecast.",
        hint = "Choose other sequences with `id`."
      )
    }
    own
  })
  if (has_feedback(model) && !all(opens_future(ahead))) {
    system <- system_matrices(model, fit$theta, frame)
    draws <- draw_future_errors(model, fit$theta, frame, ahead, paths)
    parts <- simulate_future(parts, frame, ahead, paths, function(runs, last) {
      errors <- matrix(0, frame_size(runs), length(draws))
      errors[!opens_unit(runs), ] <- unlist(draws)
      with_fed_effects(model, system, runs, errors, given = 1)
    })$parts
  }
  list(parts = parts, states = matrix(0, length(ahead), 0))
}

# Residuals, from a matrix of them.
finite_residuals <- function(values, model) {
  response_list(
    `colnames<-`(replace(values, !is.finite(values), NA), model$variables)
  )
}

signal_residuals <- function(fit) {
  signal <- state_normal(fit, fit$frame, "response")$mean
  finite_residuals(bind_columns(fit$frame$y) - signal, fit$model)
}

deleted_residuals <- function(fit) {
  own <- describe_states(fit$model, fit$theta, fit$frame)
  finite_residuals(own$deleted, fit$model)
}

# A draw's error of smoothing is like that of the data.
#' @export
model_paths.state_space_model <- function(model, fit, frame, count) {
  smooth <- function(frame) state_normal(fit, frame, "states")$mean
  own <- smooth(frame)
  paths <- lapply(draw_series(model, fit$theta, frame, count), function(drawn) {
    frame$y <- Map(function(y, old) y + 0 * old, drawn$y, frame$y)
    own + named_states(model, drawn$states) - smooth(frame)
  })
  simplify2array(paths, except = NULL)
}

#' @export
model_arrays.state_space_model <- function(model, fit) {
  parameters <- model$parameters
  value <- listed_estimates(fit)
  key <- parameters$table$key[parameters$listed]
  kind <- row_property(parameters, "kind")[parameters$listed]
  system <- system_matrices(model, fit$theta, subset_frame(fit$frame, 1))
  names <- parameters$system$names
  m <- length(names)
  names[is.na(names)] <- paste0("past_", seq_len(sum(is.na(names))))
  square <- function(x) `dimnames<-`(x, list(names, names))
  by_response <- function(x, columns) {
    matrix(
      x, length(model$variables), byrow = TRUE,
      dimnames = list(model$variables, columns)
    )
  }
  Filter(length, list(
    mean = if ("mean" %in% key) {
      stats::setNames(value[key == "mean"], model$variables)
    },
    coef = if ("coef" %in% key) {
      by_response(value[key == "coef"], state_design(model)$columns)
    },
    loadings = by_response(
      t(system$weights[, seq_len(m), drop = FALSE]), names
    ),
    noise = stats::setNames(unname(value[kind == "noise"]), model$variables),
    shock_sd = value[key != "shock_cor" & kind == "shock"],
    shock_cor = value[key == "shock_cor"],
    transition = square(system$transition), shocks = square(system$shocks)
  ))
}

# A row that only settles a diffuse start has no density.
settled_logs <- function(fit, frame) {
  own <- describe_states(fit$model, fit$theta, frame)
  diffuse <- is.infinite(own$predicted$variance) & !is.na(bind_columns(frame$y))
  replace(own$log_density, rowSums(diffuse) > 0, NA)
}
