# Inference that is a state-space model's own.

# The `mean` and `variance` behind a type of prediction, in named columns. A
# `whole` response has any noise that is among the states too.
state_normal <- function(fit, frame, type) {
  model <- fit$model
  system <- model$parameters$system
  shown <- rotated_states(fit)
  own <- describe_states(
    model, fit$theta, frame, shown = shown,
    signal = system$signal | type == "whole"
  )[[c(
    states = "smoothed", filter = "filtered", response = "signal",
    whole = "signal", one_step = "predicted"
  )[[type]]]]
  unknown <- is.infinite(own$variance) | is.na(own$mean)
  of_states <- type %in% c("states", "filter")
  names <- if (of_states) colnames(shown) else model$variables
  lapply(own, function(x) `colnames<-`(replace(x, unknown, NA), names))
}

# The variance of what a type of prediction estimates, which leaves out noise.
hidden_variance <- function(fit, frame, type) {
  variance <- state_normal(fit, frame, type)$variance
  if (type != "one_step") {
    return(variance)
  }
  noise <- natural_values(fit)[noise_rows(fit$model)]^2
  pmax(variance - rep(noise, each = frame_size(frame)), 0)
}

# The combinations of states that are shown, with any factors in the fit's
# `rotation`.
rotated_states <- function(fit) {
  shown <- fit$model$parameters$system$shown
  if (!is.null(fit$rotation)) {
    rotate <- rotator(fit, check_rotation(fit$rotation), TRUE)
    turn <- rotate(natural_values(fit))[[1]]$turn
    at <- paste0("factor_", seq_len(ncol(turn)))
    shown[, at] <- shown[, at] %*% t(solve(turn))
  }
  shown
}

response_list <- function(x) {
  stats::setNames(matrix_columns(x, FALSE), colnames(x))
}

# With the smoothed signal in the gaps.
impute_signal <- function(fit, frame) {
  signal <- response_list(state_normal(fit, frame, "whole")$mean)
  list2DF(Map(
    function(y, value) ifelse(is.na(y), value, y), whole_responses(frame),
    signal
  ))
}

#' @export
model_parts.state_space_model <- function(model, fit, frame, variables) {
  normal_parts(state_normal(fit, frame, "one_step"))[variables]
}

# By response, from matrices of the `mean` and `variance`.
normal_parts <- function(law) {
  Map(function(mean, variance) {
    p <- list(mean = unname(mean), sd = sqrt(unname(variance)))
    list(list(family = family_gaussian(), p = p, prob = 1))
  }, response_list(law$mean), response_list(law$variance))
}

# The law of new responses at each row, given all the rows.
noisy_signal <- function(fit, frame) {
  law <- state_normal(fit, frame, "response")
  noise <- natural_values(fit)[noise_rows(fit$model)]^2
  law$variance <- law$variance + rep(noise, each = frame_size(frame))
  # Where the noises are states, the rest of a row tells of a gap's.
  if (!all(fit$model$parameters$system$signal)) {
    gaps <- is.na(bind_columns(frame$y))
    law <- Map(function(own, whole) {
      replace(own, gaps, whole[gaps])
    }, law, state_normal(fit, frame, "whole"))
  }
  normal_parts(law)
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
    past <- subset_frame(frame, -ahead)
    parts <- simulate_future(parts, frame, ahead, paths, function(runs, last) {
      hidden <- draw_futures(model, fit$theta, system, past, runs)
      with_fed_effects(model, system, runs, hidden, given = 1)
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
  system <- system_matrices(model, fit$theta, frame)
  hidden <- draw_series(model, system, frame, count)
  paths <- lapply(each_copy(hidden, frame, count), function(drawn) {
    y <- with_effects(model, system, frame, drawn)
    frame$y <- Map(function(y, old) y + 0 * old, y, frame$y)
    own + drawn$states %*% model$parameters$system$shown - smooth(frame)
  })
  simplify2array(paths, except = NULL)
}

#' @export
model_arrays.state_space_model <- function(model, fit) {
  parameters <- model$parameters
  value <- listed_estimates(fit)
  key <- parameters$table$key[parameters$listed]
  of_shocks <- row_property(parameters, "kind")[parameters$listed] == "shock" &
    !startsWith(key, "noise")
  system <- system_matrices(model, fit$theta, subset_frame(fit$frame, 1))
  names <- parameters$system$name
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
    diffuse = diffuse_coefficients(fit),
    noise = stats::setNames(
      unname(estimates(fit)$value[noise_rows(model)]), model$variables
    ),
    noise_cor = value[key == "noise_cor"],
    shock_sd = value[of_shocks & !endsWith(key, "_cor")],
    shock_cor = value[of_shocks & endsWith(key, "_cor")],
    transition = square(system$transition), shocks = square(system$shocks)
  ))
}

# A row that only settles a diffuse start has no density.
settled_logs <- function(fit, frame) {
  own <- describe_states(fit$model, fit$theta, frame)
  diffuse <- is.infinite(own$predicted$variance) & !is.na(bind_columns(frame$y))
  replace(own$log_density, rowSums(diffuse) > 0, NA)
}

# For a lone sequence, a row for each coefficient that is diffuse and does not
# drift; or NULL.
diffuse_coefficients <- function(fit) {
  system <- fit$model$parameters$system
  names <- system$name[!is.na(system$carried) & is.na(system$shock)]
  if (length(names) > 0 && length(unit_starts(fit$frame)) == 1) {
    own <- state_normal(fit, fit$frame, "filter")
    last <- nrow(own$mean)
    `rownames<-`(cbind(
      Estimate = own$mean[last, names],
      "Std. Error" = sqrt(own$variance[last, names])
    ), names)
  }
}
