# The laws of the hidden state: class membership, the first state of a chain, or
# the next state from each one. Without covariates each is a simplex, and with
# them a multinomial logit. `name` is that of the part, and of any design.

# With `transitions`, there is a law for each state that is left. `label` is the
# name that a simplex is shown by.
state_law_block <- function(model, name, label = name, transitions = FALSE,
                            ...) {
  k <- state_count(model)
  from <- if (transitions) seq_len(k) else NA
  law <- rep(seq_along(from), each = k)
  outcome <- rep(seq_len(k), length(from))
  component <- if (transitions) law else outcome
  target <- if (transitions) outcome
  design <- model$designs[[name]]
  if (is.null(design)) {
    return(simplex_block(
      label, law,
      component = component, target = target, copy = 1L,
      preferred = transitions & outcome == law, ...
    ))
  }
  if (!is.null(attr(design$terms, "offset"))) {
    fail("formula", code(name), " cannot take an offset.")
  }
  check_limit(
    (k * length(design$kept))^2 * length(from), "sums",
    paste("sums for", code(name))
  )
  logit_block(
    name, design, law,
    baseline = outcome == vapply(from, law_baseline, 0L, model = model)[law],
    blocked = unlist(lapply(from, blocked_states, model = model)),
    component = component, target = target
  )
}

# The states that cannot follow the state `from`, under a logit.
blocked_states <- function(model, from) {
  if (is.na(from) || is.null(model$blocked)) {
    logical(state_count(model))
  } else {
    model$blocked[from, ]
  }
}

law_baseline <- function(model, from) {
  open <- which(!blocked_states(model, from))
  if (from %in% open) from else open[1]
}

# The rows of one law's raw parameters.
law_rows <- function(model, name, from = NA) {
  rows <- model$parameters$parts[[name]]
  if (is.na(from)) rows else matrix(rows, ncol = model$k)[, from]
}

# The covariates of a law, for the core; or NULL. Rows that the structure never
# reads may lack them.
law_covariates <- function(model, name, frame) {
  design <- model$designs[[name]]
  if (!is.null(design)) {
    x <- design_spec(design, frame$designs[[name]])$x
    if (anyNA(x)) replace(x, is.na(x), 0) else x
  }
}

state_law_spec <- function(model, name, x, from = NA) {
  first <- law_rows(model, name, from)[1]
  if (is.null(x)) {
    return(list(type = "constant", first = first))
  }
  list(
    type = "logit", first = first, x = x,
    blocked = blocked_states(model, from), baseline = law_baseline(model, from)
  )
}

# A row of probabilities for each row of a frame, or a single row for all.
state_probabilities <- function(model, theta, frame, name, from = NA) {
  x <- law_covariates(model, name, frame)
  spec <- lone_part(
    model, if (is.null(x)) list(row = 1) else frame,
    state_law_spec(model, name, x, from), state_count(model)
  )
  raw <- natural_at(model$parameters, theta)$raw
  exp(call_core(core_state_log_probabilities(spec, raw)))
}

for_each_row <- function(prob, n) {
  prob[rep_len(seq_len(nrow(prob)), n), , drop = FALSE]
}

# The names of the blocked transitions, which have no rows in the table.
blocked_names <- function(model) {
  at <- which(model$blocked %||% matrix(FALSE), arr.ind = TRUE)
  transition_names(at[, 1], at[, 2])
}

transition_names <- function(from, to) sprintf("transition[%d,%d]", from, to)
