# The chain, as a structure: see model.R.

structure_hmm <- function() {
  list(
    unit = "state",
    title = function(model) {
      paste(
        "Hidden Markov model of", counted(model$k, "state"), "in",
        counted(model$sequences, "sequence")
      )
    },
    prepare = prepare_sequences,
    formulas = function(inputs) {
      Filter(is_formula, inputs[c("transition", "initial")])
    },
    arrange = arrange_sequences,
    arrange_new = arrange_new_sequences,
    design_rows = chain_design_rows,
    settle = settle_chain,
    tables = chain_tables,
    spec = chain_spec,
    check = check_chain,
    plots = function(fit) {
      c(
        list(
          fit = plot_series, densities = plot_data, residuals = plot_residuals
        ),
        if (length(c(fit$shards, future_inputs(fit$model, fit$frame))) == 0) {
          list(forecast = plot_fit_forecast)
        }
      )
    },
    predictions = c(row_predictions, "viterbi", "filter"),
    collapsed = function(model, frame) collapse_rows(frame, merge = FALSE),
    orient = identity,
    notes = family_notes,
    free_energy = composed_free_energy,
    methods = c("batch", "hard", "incremental", "online"),
    sample = sample_windows,
    repeat_rows = repeat_sequences,
    views = function(views, frame) {
      append(views, list(running_means(views[[1]], frame)), 1)
    },
    draw_states = draw_chain
  )
}

is_homogeneous <- function(model) is.null(model$designs$transition)

# What the arguments say of the chain itself.
settle_chain <- function(model, frame, inputs) {
  model$stationary <- identical(inputs$initial, "stationary")
  model$sequences <- model$sequences %||% count_sequences(frame)
  if (is_homogeneous(model)) {
    return(model)
  }
  if (model$stationary) {
    fail(
      "argument",
      "A chain whose transitions have covariates has no stationary law.",
      hint = "Use `initial = \"estimate\"`."
    )
  }
  moves <- outer(
    seq_len(model$k), seq_len(model$k), sprintf,
    fmt = "transition[%d,%d]"
  )
  fixed <- unlist(inputs$fixed)
  zeros <- names(fixed)[fixed %in% 0 & squeeze(names(fixed)) %in% moves]
  model$blocked <- matrix(moves %in% squeeze(zeros), model$k)
  if (any(rowSums(!model$blocked) == 0)) {
    fail("constraint", "`fixed` forbids every move out of a state.")
  }
  model
}

chain_tables <- function(model, frame) {
  k <- model$k
  moves <- lapply(seq_len(k), function(from) {
    choice_table(
      model, "transition", from,
      joined = model$stationary,
      step = if (model$stationary) "newton" else "closed"
    )
  })
  c(
    if (is_homogeneous(model)) list(chain_facts(k, model$stationary)),
    if (!model$stationary) list(choice_table(model, "initial")),
    moves
  )
}

# The rows that the core derives from a transition matrix.
chain_facts <- function(k, stationary) {
  rows <- bind_rows(list(
    parameter_rows(
      if (stationary) "initial" else "stationary", "probability", rep(0.5, k),
      listed = stationary
    ),
    parameter_rows("dwell", "duration", rep(2, k), listed = FALSE)
  ))
  rows$role[] <- "derived"
  rows$share <- seq_len(2 * k)
  rows$component <- rep(seq_len(k), 2)
  rows
}

chain_spec <- function(model, frame) {
  values <- frame$designs
  if (!is.null(values$transition)) {
    before <- pmax(seq_len(frame_size(frame)) - 1, 1)
    values$transition$x <- values$transition$x[before, , drop = FALSE]
  }
  # The rows that the chain never reads may lack covariates.
  designs <- lapply(
    c(transition = "transition", initial = "initial"),
    function(name) {
      design <- choice_design(model, name, values[[name]])
      if (anyNA(design$x)) design$x[is.na(design$x)] <- 0
      design
    }
  )
  moves <- lapply(seq_len(model$k), function(from) {
    choice_spec(model, "transition", "transition", designs$transition, from)
  })
  initial <- if (model$stationary) {
    list(core = "stationary", role = "initial", first = moves[[1]]$first)
  } else {
    choice_spec(model, "initial", "initial", designs$initial)
  }
  list(
    parts = c(list(initial), moves), homogeneous = is_homogeneous(model),
    starts = sequence_starts(frame) - 1L
  )
}

# The rows of a frame whose covariates a design reads.
chain_design_rows <- function(name, frame) {
  switch(name,
    initial = opens_sequence(frame),
    transition = !c(opens_sequence(frame)[-1], TRUE),
    TRUE
  )
}

transition_matrix <- function(model, values) {
  matrix(values[choice_rows(model, "transition")], model$k, byrow = TRUE)
}

# Whether each state can lead to each other one.
reachable <- function(possible) {
  reach <- possible | diag(nrow(possible)) == 1
  for (i in seq_len(nrow(reach))) {
    reach <- reach |
      outer(reach[, i], reach[i, ], `&`)
  }
  reach
}

check_chain <- function(model, frame) {
  check_limit(
    as.double(max(sequence_sizes(frame))) * model$k, "cells",
    "probabilities for the longest sequence"
  )
  if (model$k > 1 && max(sequence_sizes(frame)) == 1) {
    fail(
      "sequence", "Every sequence has one row, so there are no transitions.",
      hint = "Check `id`, or use `em_mixture()`."
    )
  }
  if (model$stationary &&
    !all(reachable(transition_matrix(model, !model$table$fixed %in% -Inf)))) {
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
  check_distinct_rows(frame, model$k, if (ordered) min(2, model$k) else model$k)
}

initial_probabilities <- function(model, natural, frame) {
  if (model$stationary) {
    rbind(natural[model$table$block == "initial"])
  } else {
    choice_probabilities(model, natural, frame, "initial")
  }
}

draw_chain <- function(model, natural, frame) {
  n <- frame_size(frame)
  u <- stats::runif(n)
  states <- draw_choice(initial_probabilities(model, natural, frame), u)
  # For each row and each state of the row before, where the chain goes.
  onward <- vapply(seq_len(model$k), function(from) {
    prob <- choice_probabilities(model, natural, frame, "transition", from)
    c(NA, draw_choice(prob, c(u[-1], 0))[-n])
  }, states)
  for (t in which(!opens_sequence(frame))) states[t] <- onward[t, states[t - 1]]
  states
}

# A view for starts, in which rows are like their neighbours.
running_means <- function(view, frame, reach = 3) {
  n <- nrow(view)
  starts <- sequence_starts(frame)
  own <- findInterval(seq_len(n), starts)
  from <- pmax(seq_len(n) - reach, starts[own])
  to <- pmin(seq_len(n) + reach, c(starts[-1] - 1, n)[own])
  totals <- apply(rbind(0, view), 2, cumsum)
  standardise(
    (totals[to + 1, , drop = FALSE] - totals[from, , drop = FALSE]) /
      (to - from + 1)
  )
}
