# A chain whose response is a switching mean plus an autoregression. A row then
# depends on its *history*: its own state, and those of `ar` rows before it. In
# the `expanded` model, those histories are the states, numbered with the row's
# own varying fastest.

switching_model <- function(model, ar) {
  model$ar <- check_count(ar, "ar", max = 100)
  check_limit(
    model$k^(model$ar + 1), "histories", "combinations of states",
    hint = "Use a lower order, or `lag()` in a formula."
  )
  if (count_chains(model) > 1) {
    fail(
      "argument", "`ar` cannot go with `classes`.",
      hint = "Use `lag()` in a formula."
    )
  }
  structure(model, class = c("switching_model", class(model)))
}

#' @export
model_traits.switching_model <- function(model) {
  with_traits(NextMethod(), memory = model$ar)
}

#' @export
model_learn.switching_model <- function(model, frame, inputs) {
  term <- model$terms[[1]]
  plain <- identical(term$family$name, "gaussian") && is.null(term$design) &&
    !isTRUE(term$censored)
  if (length(model$variables) > 1 || !plain) {
    fail(
      "argument",
      "`ar` is for one Gaussian response, without covariates or censoring.",
      hint = "For other models, use `lag()` in a formula."
    )
  }
  model$terms[[1]]$family <- family_autoregression(
    model$ar, term_form(term, 2)$shared
  )
  model
}

# An innovation has the means of several states, so they take one step together.
#' @export
model_parameters.switching_model <- function(model, inputs) {
  model <- NextMethod()
  rows <- model$terms[[1]]$rows
  model$parameters$groups[rows] <- model$parameters$groups[rows[1]]
  model$parameters$m_step <- m_step_spec(model$parameters)
  model
}

#' @export
model_spec.switching_model <- function(model, frame, threads) {
  check_limit(
    10 * frame_size(frame) * model$k^(model$ar + 1), "sums",
    "probabilities of histories"
  )
  spec <- NextMethod()
  spec$structure[c("type", "memory", "expanded")] <- list(
    "long_chain", model$ar, isTRUE(model$expanded)
  )
  spec
}

#' @export
response_in.switching_model <- function(model, natural, frame, variable,
                                        component) {
  if (!isTRUE(model$expanded)) {
    return(NextMethod())
  }
  states <- (component - 1) %/% model$k^(0:model$ar) %% model$k + 1
  response <- response_in.default(model, natural, frame, variable, states[1])
  rows <- model$terms[[1]]$rows
  means <- natural[rows[model$parameters$table$key[rows] == "mean"]]
  past <- bind_columns(frame$lags[paste0("past", seq_len(model$ar))])
  ar <- response$p$ar
  response$p$mean <- response$p$mean + drop(past %*% ar) -
    sum(ar * means[states[-1]])
  response
}

# Unless the transitions follow the response, the states can all be drawn first,
# and the departures from their means are then a linear filter of the shocks.
#' @export
model_simulate.switching_model <- function(model, theta, frame, count) {
  y <- whole_responses(frame)
  if (anyNA(y[[1]]) || !is_homogeneous(model)) {
    return(NextMethod())
  }
  natural <- natural_at(model$parameters, theta)$value
  laws <- lapply(seq_len(model$k), function(state) {
    component_values(model, natural, model$terms[[1]], state)
  })
  side_by_side(frame, count, function(copies) {
    drawn <- draw_shocks(model, theta, copies)
    mean <- vapply(laws, `[[`, 0, "mean")[drawn$states]
    shocks <- vapply(laws, `[[`, 0, "sd")[drawn$states] * drawn$z
    values <- rep(y[[1]], count)
    for (rows in split(seq_along(values), cumsum(opens_unit(copies)))) {
      given <- rev(utils::head(rows, model$ar))
      rows <- setdiff(rows, given)
      if (length(rows) == 0) next
      values[rows] <- mean[rows] + stats::filter(
        shocks[rows], laws[[1]]$ar, "recursive",
        init = values[given] - mean[given]
      )
    }
    list(states = drawn$states, y = replace(y, 1, list(values)))
  })
}

# The `states` and standard shocks `z`. Random numbers are taken in the order of
# draw_recursively(), time by time and history by history, so that a seed gives
# the same series by either.
draw_shocks <- function(model, theta, frame) {
  time <- unit_places(frame)
  u <- z <- numeric(length(time))
  for (rows in split(seq_along(time), time)) {
    u[rows] <- stats::runif(length(rows))
    if (time[rows[1]] > model$ar) z[rows] <- stats::rnorm(length(rows))
  }
  states <- draw_chain(model, theta, frame, u)
  later <- which(time > model$ar)
  history <- row_ids(c(
    list(time[later]), lapply(0:model$ar, function(lag) states[later - lag])
  ))
  z[later[order(time[later], match(history, history))]] <-
    z[later[order(time[later])]]
  list(states = states, z = z)
}
