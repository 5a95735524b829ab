# The steps of a fit to rows that a model can take in its own way, in their
# order.

# The model, with what else it must learn from some rows before it is fitted.
model_learn <- function(model, frame, inputs) UseMethod("model_learn")

#' @export
model_learn.default <- function(model, frame, inputs) model

# Fewer rows that can stand for a frame's, as from collapse_rows(); or NULL.
model_collapse <- function(model, frame) UseMethod("model_collapse")

#' @export
model_collapse.default <- function(model, frame) {
  discrete <- all(vapply(model$terms, is_discrete, NA))
  collapse_rows(frame, merge = !is.null(frame) && discrete && !has_units(frame))
}

fitted_rows <- function(model, frame) {
  collapsed_frame(frame, model_collapse(model, frame))
}

# Stops if the model cannot be fitted to a frame.
model_check <- function(model, frame) UseMethod("model_check")

# Natural values to complete those that are `given` as a start.
model_start <- function(model, frame, control, given) UseMethod("model_start")

# The search for its best optimum, as from run_search(). With a `job`, the frame
# is only a sample of the rows in `spec`.
model_search <- function(model, frame, control, spec, job = NULL) {
  UseMethod("model_search")
}

# From the model's spec, a quicker one whose objective differs by a constant and
# may have fewer digits; or NULL.
model_quick_spec <- function(model, spec) UseMethod("model_quick_spec")

#' @export
model_quick_spec.default <- function(model, spec) NULL

# A function(frame, starts, points, neighbours) that gives a job for run_jobs():
# a brief search on rows that are like this frame's. Each neighbour is a `model`
# with its `theta`, and the number of `moves` from it to start from.
model_searcher <- function(model, frame, threads) UseMethod("model_searcher")

# Each row's `log_density`, and what else of core_rows() is `wanted`.
model_rows <- function(model, frame, spec, theta, wanted) {
  UseMethod("model_rows")
}

# A list of `count` draws of new responses `y` for a frame's rows, each with the
# `states` behind them.
model_simulate <- function(model, theta, frame, count) {
  UseMethod("model_simulate")
}

# The model with the yardsticks of a default prior that `learns` its scales, or
# else without them.
model_measure <- function(model, frame, learns) UseMethod("model_measure")

# Whether the rows can bear each component of a fit.
model_is_sound <- function(model, fit) UseMethod("model_is_sound")
