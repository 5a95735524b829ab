# The laws of the hidden state: class membership, the first state of a chain, or
# the next state from each one. Without covariates each is a simplex, and with
# them a multinomial logit. `name` is that of the part, and of any design.

# A part's laws, with an element for each outcome of each in turn: its `law`,
# the state that it is `from` if any, its own `state`, and whether it is
# `blocked`. In a mixture of chains, a class goes by its first state.
law_outcomes <- function(model, name) {
  states <- seq_len(state_count(model))
  of <- if (has_alike_classes(model)) {
    model$classes$of
  } else {
    rep(1L, length(states))
  }
  if (name == "transition") {
    from <- rep(states, each = length(states))
    return(list(
      law = from, from = from, state = rep(states, length(states)),
      blocked = as.vector(t((model$blocked %||% FALSE) | outer(of, of, `!=`)))
    ))
  }
  by_class <- name == "membership" && has_alike_classes(model)
  if (by_class) states <- which(!duplicated(of))
  list(
    law = if (name == "initial") of else rep(1L, length(states)),
    state = states, blocked = logical(length(states)), by_class = by_class
  )
}

# Staying, where that is possible, and otherwise the first outcome that is.
law_baselines <- function(outcomes) {
  staying <- outcomes$state == (outcomes$from %||% 0)
  ranked <- ordering(outcomes$law, outcomes$blocked, !staying)
  seq_along(ranked) %in% ranked[!duplicated(outcomes$law[ranked])]
}

# `label` is the name that a simplex is shown by.
state_law_block <- function(model, name, label = name) {
  outcomes <- law_outcomes(model, name)
  law <- outcomes$law
  component <- outcomes$from %||% outcomes$state
  target <- if (!is.null(outcomes$from)) outcomes$state
  design <- model$designs[[name]]
  if (is.null(design)) {
    return(simplex_block(
      label, law,
      component = component, target = target, copy = 1L,
      listed = !outcomes$blocked,
      fixed = ifelse(outcomes$blocked, -Inf, NA_real_),
      by_class = outcomes$by_class
    ))
  }
  if (!is.null(attr(design$terms, "offset"))) {
    fail("formula", code(name), " cannot take an offset.")
  }
  check_limit(
    (length(law) * length(design$kept))^2 / max(law), "sums",
    paste("sums for", code(name))
  )
  logit_block(
    name, design, law, law_baselines(outcomes), outcomes$blocked, component,
    target, by_class = outcomes$by_class
  )
}

# The covariates of a law, for the core; or NULL.
law_covariates <- function(model, name, frame) {
  if (!is.null(model$designs[[name]])) design_spec(model, frame, name)$x
}

# One for each of a part's laws.
state_law_specs <- function(model, name, x) {
  outcomes <- law_outcomes(model, name)
  rows <- model$parameters$parts[[name]]
  first <- matrix(rows, ncol = length(outcomes$law))[1, ]
  if (is.null(x)) {
    return(lapply(
      first[!duplicated(outcomes$law)],
      function(at) list(type = "constant", first = at)
    ))
  }
  baselines <- law_baselines(outcomes)
  lapply(unname(split(seq_along(first), outcomes$law)), function(at) {
    list(
      type = "logit", first = first[at[1]], x = x,
      blocked = outcomes$blocked[at], baseline = which(baselines[at])
    )
  })
}

# A row of probabilities for each row of a frame, or a single row for all: of
# the moves `from` a state, or else of all the part's laws side by side.
state_probabilities <- function(model, theta, frame, name, from = NA) {
  x <- law_covariates(model, name, frame)
  specs <- state_law_specs(model, name, x)
  sizes <- tabulate(law_outcomes(model, name)$law)
  raw <- natural_at(model$parameters, theta)$raw
  if (is.null(x)) frame <- new_frame(1)
  origins <- if (is.na(from)) seq_along(specs) else from
  do.call(cbind, lapply(origins, function(i) {
    part <- lone_part(model, frame, specs[[i]], sizes[i])
    exp(call_core(core_state_log_probabilities(part, raw)))
  }))
}

# The names of the blocked transitions, which have no rows in the table.
blocked_names <- function(model) {
  at <- which(model$blocked %||% matrix(FALSE), arr.ind = TRUE)
  transition_names(model, at[, 1], at[, 2])
}

transition_names <- function(model, from, to) {
  sprintf("transition[%s,%s]", state_names(model)[from], state_names(model)[to])
}
