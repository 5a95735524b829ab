#' Fit a finite mixture
#'
#' Fits a mixture of `k` components by EM from many starts, and returns the best
#' optimum found. Standard errors come from the exact Hessian, which is computed
#' when it is first needed.
#'
#' @param x The responses: a vector, factor, time series, matrix or data frame;
#'   or a formula, or a list of formulas, with `data`.
#' @param k The number of components.
#' @param family A name, a `family_*()` object or a [stats::family]; or a list
#'   with one for each response, by name or position. By default, numeric
#'   columns are jointly Gaussian.
#' @param data A data frame in which to find the variables of formulas, and
#'   `weights`.
#' @param ... Must be empty.
#' @param weights Frequencies: a row of weight 3 counts as three equal rows.
#' @param prior `NULL` for maximum likelihood, or [em_prior()] for the posterior
#'   mode.
#' @param start A fit, or a vector named as [coef()][coef.em_fit] names it. What
#'   is left out is initialised as usual. Only this one start is run.
#' @param fixed A vector of parameters to hold at given values, named as
#'   `coef()` names them.
#' @param equal A list of vectors of parameter names. Those in one vector are
#'   estimated as one.
#' @param control Settings from [em_control()].
#'
#' @details
#' Components are numbered by the rising mean of the first numeric response.
#' Under `start`, `fixed` or `equal` they keep your numbering.
#'
#' The likelihood of a Gaussian mixture has no upper bound: a component can
#' close in on tied or nearly collinear rows. Starts that do so are dropped and
#' counted. If all do, the error says so, and `prior = em_prior()` is the
#' remedy.
#'
#' Starts use R's random numbers, so [set.seed()] fixes the result.
#'
#' @return An object of class `em_mixture` and `em_fit`: see [em_fit].
#' @examples
#' fit <- em_mixture(faithful, k = 2)
#' summary(fit)
#' plot(fit)
#' @export
em_mixture <- function(x, k, family = NULL, data = NULL, ..., weights = NULL,
                       prior = NULL, start = NULL, fixed = NULL, equal = NULL,
                       control = em_control()) {
  check_no_dots(...)
  check_supplied(x, "x")
  check_supplied(k, "k")
  inputs <- list(
    x = x, k = k, family = family, data = data, prior = prior, start = start,
    fixed = fixed, equal = equal, control = control
  )
  quoted <- list(weights = rlang::enquo(weights))
  fit_composed("mixture", inputs, quoted, match.call())
}

structure_mixture <- function() {
  list(
    unit = "component",
    title = function(model) paste("Mixture of", counted(model$k, "component")),
    arrange = function(frame, inputs, model) {
      drop_rows(frame, blank_rows(frame), "no responses")
    },
    arrange_new = function(frame, fit, newdata) frame,
    tables = function(model, frame) list(simplex_table("weight", model$k)),
    spec = function(model, frame) {
      list(parts = list(list(core = "weights", role = "row", first = 0L)))
    },
    painters = function(fit) list(fit = plot_data),
    mergeable = TRUE,
    sample = function(frame, size) {
      subset_frame(frame, sort(sample.int(frame_size(frame), size)))
    },
    draw_states = function(model, natural, frame) {
      weights <- natural[model$table$part == 1]
      sample.int(model$k, frame_size(frame), replace = TRUE, prob = weights)
    }
  )
}

# One probability for each of k components.
simplex_table <- function(block, k, ...) {
  rows <- parameter_rows(
    block, "simplex", rep(1 / k, k), block_prior("dirichlet", 1),
    simplex = 1L, share = seq_len(k), component = seq_len(k)
  )
  given <- lapply(list(...), rep_len, k)
  replace(rows, names(given), given)
}
