# A hidden Markov chain. Its units are sequences.

hmm_model <- function(k, classes = 1, transition_row = "departure",
                      shared_responses = FALSE) {
  if (!is.numeric(k) || length(k) < 2) k <- list(k)
  sizes <- vapply(k, check_count, 0L, "k", max = limits$states)
  classes <- check_count(classes, "classes", max = limits$states)
  if (!length(sizes) %in% c(1, classes)) {
    fail(
      "argument", "`k` has ", length(sizes),
      " numbers of states, and `classes` is ",
      classes, ".",
      hint = "Give one number, or one for each class. Or use `em_select()`."
    )
  }
  sizes <- rep_len(unname(sizes), classes)
  check_limit(sum(sizes), "states", "states")
  model <- new_model(c("hmm", "composed"), sum(sizes))
  if (transition_row == "arrival") model$arrival <- TRUE
  if (classes > 1) {
    model$classes <- list(
      of = rep(seq_len(classes), sizes), labels = seq_len(classes)
    )
    if (shared_responses) model$leads <- match(sequence(sizes), sequence(sizes))
  }
  model
}

count_chains <- function(model) max(1L, length(model$classes$labels))

chain_states <- function(model) {
  unname(split(seq_len(model$k), model$classes$of %||% 1L))
}

# Whether two states belong to one chain.
same_chain <- function(model) {
  of <- model$classes$of %||% rep(1L, model$k)
  outer(of, of, `==`)
}

#' @export
model_traits.hmm_model <- function(model) {
  moves <- if (isTRUE(model$arrival)) "arrival" else "departure"
  with_traits(
    NextMethod(),
    formulas = c(transition = moves, initial = "first", membership = "first"),
    serial = TRUE
  )
}

is_homogeneous <- function(model) is.null(model$designs$transition)

#' @export
model_parameters.hmm_model <- function(model, inputs) {
  k <- model$k
  stationary <- model$stationary <- identical(inputs$initial, "stationary")
  model$blocked <- if (!is_homogeneous(model)) read_blocked(model, inputs$fixed)
  transitions <- state_law_block(model, "transition")
  if (stationary) {
    # The stationary law joins the rows of the matrix, and has no closed step.
    transitions$each$group[] <- 1L
    transitions$each$m_step <- rep("newton", k^2)
  }
  parts <- list(
    long_run = if (is_homogeneous(model)) {
      sizes <- lengths(chain_states(model))
      list(long_run_block(sizes, "transition", stationary))
    },
    membership = if (count_chains(model) > 1) {
      list(state_law_block(model, "membership", "weight"))
    },
    initial = if (!stationary) list(state_law_block(model, "initial")),
    transition = list(transitions)
  )
  in_table <- !squeeze(rlang::names2(inputs$fixed)) %in% blocked_names(model)
  inputs$fixed <- inputs$fixed[in_table]
  with_term_parameters(model, Filter(length, parts), inputs)
}

# The transitions that `fixed` forbids, where they have covariates.
read_blocked <- function(model, fixed) {
  if (model$stationary) {
    fail(
      "argument",
      "A chain whose transitions have covariates has no stationary law.",
      hint = "Use `initial = \"estimate\"`."
    )
  }
  states <- seq_len(model$k)
  fixed <- unlist(fixed)
  zeros <- squeeze(names(fixed)[fixed %in% 0])
  blocked <- matrix(
    outer(states, states, transition_names, model = model) %in% zeros, model$k
  )
  if (any(rowSums(!blocked & same_chain(model)) == 0)) {
    fail("constraint", "`fixed` forbids every move out of a state.")
  }
  blocked
}

#' @export
model_spec.hmm_model <- function(model, frame, threads) {
  x <- law_covariates(model, "transition", frame)
  # The core reads a transition's covariates in the row that is moved to.
  if (!is.null(x) && !isTRUE(model$arrival)) {
    x <- x[pmax(seq_len(nrow(x)) - 1, 1), , drop = FALSE]
  }
  specs <- function(name) {
    state_law_specs(model, name, law_covariates(model, name, frame))
  }
  composed_spec(model, frame, threads, list(
    type = "chain", starts = unit_starts(frame), stationary = model$stationary,
    sizes = lengths(chain_states(model)),
    membership = if (count_chains(model) > 1) specs("membership")[[1]],
    initial = if (!model$stationary) {
      Map(function(spec, states) {
        c(spec, list(components = range(states)))
      }, specs("initial"), chain_states(model))
    },
    transitions = state_law_specs(model, "transition", x)
  ))
}

# From a value for each row of the table.
transition_matrix <- function(model, values) {
  matrix(values[model$parameters$parts$transition], model$k, byrow = TRUE)
}

#' @export
model_check.hmm_model <- function(model, frame) {
  longest <- max(unit_sizes(frame))
  check_limit(
    as.double(longest) * model$k, "cells",
    "probabilities for the longest sequence"
  )
  if (length(unit_starts(frame)) < count_chains(model)) {
    fail(
      "sequence", "`classes` is ", count_chains(model),
      ", but the data have only ",
      counted(length(unit_starts(frame)), "sequence"), ".",
      hint = "Each sequence follows one chain. Check `id`."
    )
  }
  if (model$k > 1 && longest == 1) {
    fail(
      "sequence", "Every sequence has one row, so there are no transitions.",
      hint = "Check `id`, or use `em_mixture()`."
    )
  }
  possible <- !model$parameters$table$fixed %in% -Inf
  if (model$stationary &&
    !all(reachable(transition_matrix(model, possible))[same_chain(model)])) {
    fail(
      "constraint",
      "With these zeros some states cannot reach others, ",
      "so the stationary law cannot be the initial one.",
      hint = "Use `initial = \"estimate\"`."
    )
  }
  # Few distinct values can still show many states, through their order.
  ordered <- all(vapply(model$terms, is_discrete, NA)) &&
    frame_size(frame) >= 10 * model$k^2
  each <- max(lengths(chain_states(model)))
  check_distinct_rows(frame, each, if (ordered) min(2, each) else each)
  NextMethod()
}
