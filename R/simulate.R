#' Simulate responses from a fit
#'
#' Draws data sets the size of the one fitted. A row with a whole-number weight
#' is drawn that many times.
#'
#' @param object A fit.
#' @param nsim How many data sets to draw.
#' @param seed As in [stats::simulate()].
#' @param n The number of rows in each, if not that of the fitted data. A chain
#'   then has one sequence.
#' @param ... Must be empty.
#' @return A data frame with a column for each data set, `sim_1` and so on. With
#'   several responses, each column is itself a matrix (or a data frame, if some
#'   are categorical). The attribute `"states"` is a matrix of the components
#'   that were drawn, and `"id"` gives the sequences of a chain.
#' @examples
#' fit <- em_mixture(faithful, k = 2)
#' new <- simulate(fit, seed = 1)$sim_1
#' coef(em_mixture(new, k = 2))
#' @export
simulate.em_fit <- function(object, nsim = 1, seed = NULL, n = NULL, ...) {
  fit <- open_composed_fit(object, "simulate")
  check_no_dots(...)
  nsim <- check_count(nsim, "nsim")
  if (is.null(n)) check_local(fit, "simulation without `n`")
  seeded(seed, simulate_sets(fit, nsim, n, seed))
}

random_state <- function() {
  if (!exists(".Random.seed", globalenv())) stats::runif(1)
  get(".Random.seed", globalenv())
}

# With a seed, evaluates `expr` from it and leaves the generator as it was.
seeded <- function(seed, expr) {
  if (!is.null(seed)) {
    before <- random_state()
    set.seed(check_count(seed, "seed", min = -.Machine$integer.max))
    on.exit(assign(".Random.seed", before, globalenv()))
  }
  expr
}

simulate_sets <- function(fit, nsim, n, seed) {
  before <- random_state()
  n <- if (!is.null(n)) check_count(n, "n")
  # Each row also has its state, and the work behind it.
  width <- length(fit$frame$y) + 3
  check_limit((n %||% fit$nobs) * width * nsim, "cells", "simulated values")
  frame <- simulation_frame(fit, n)
  size <- frame_size(frame)
  natural <- natural_values(fit)
  draws <- lapply(seq_len(nsim), function(i) {
    draw_frame(fit$model, natural, frame)
  })
  back <- order(frame$row)
  sets <- lapply(draws, function(draw) {
    y <- decode_responses(fit$model, lapply(draw$y, `[`, back))
    if (length(y) == 1) {
      y[[1]]
    } else {
      if (all(vapply(y, is.numeric, NA))) as.matrix(y) else y
    }
  })
  structure(
    sets,
    names = paste0("sim_", seq_len(nsim)), row.names = .set_row_names(size),
    class = "data.frame",
    states = do.call(cbind, lapply(draws, function(draw) draw$states[back])),
    id = frame$id[back],
    seed = if (is.null(seed)) {
      before
    } else {
      structure(seed, kind = as.list(RNGkind()))
    }
  )
}

# The rows for which to draw, with weights turned into repeats. With `keep`,
# known labels and fractional weights stay.
simulation_frame <- function(fit, n = NULL, keep = FALSE) {
  frame <- fit$frame
  weights <- frame$weights
  if (!keep) frame[c("weights", "known")] <- NULL
  if (is.null(n) && (is.null(weights) || any(weights != round(weights)))) {
    return(frame)
  }
  check_limit(4 * (n %||% sum(weights)), "cells", "simulated values")
  frame$weights <- NULL
  structure_of(fit$model)$repeat_rows(frame, weights, n)
}

# New responses `y` for a frame's rows, and the `states` behind them.
draw_frame <- function(model, natural, frame) {
  states <- structure_of(model)$draw_states(model, natural, frame)
  y <- frame$y
  for (component in unique(states)) {
    rows <- which(states == component)
    own <- subset_frame(frame[names(frame) != "y"], rows)
    drawn <- unlist(lapply(seq_along(model$terms), function(t) {
      draw_term(model, natural, own, t, component)
    }), recursive = FALSE)
    for (name in names(drawn)) y[[name]][rows] <- drawn[[name]]
  }
  list(y = y, states = states)
}

draw_term <- function(model, natural, frame, t, component) {
  variables <- stats::setNames(nm = model$terms[[t]]$variables)
  family <- term_family(model$terms[[t]])
  n <- frame_size(frame)
  if (length(variables) > 1 && !is.null(family$draw_joint)) {
    y <- family$draw_joint(n, component_values(model, natural, t, component))
    return(lapply(variables, function(name) y[, match(name, variables)]))
  }
  lapply(variables, function(name) {
    family$draw(n, response_in(model, natural, frame, name, component)$p)
  })
}
