#' Relate classes to covariates or outcomes, in two steps
#'
#' Adding covariates or outcomes to a mixture can change what its classes are.
#' This keeps the classes as a first fit measured them, and estimates only how
#' they relate to the new variables (Bakk and Kuha, 2018).
#'
#' @param fit A fit from [em_mixture()], which is the first step.
#' @param ... Must be empty.
#' @param membership A one-sided formula for covariates of the classes, as in
#'   [em_mixture()].
#' @param outcome Variables that the classes predict: a one-sided formula that
#'   lists them, such as `~ income + voted`; or a formula such as `income ~
#'   age`, or a list of those, for a regression within each class.
#' @param data A data frame with the new variables, in the rows that `fit` was
#'   given. The default is the fit's own `data`. If it has other values of a
#'   variable `x` that both steps use, the first step keeps its own, which new
#'   data then give as `x.first`.
#' @param family The outcomes' families, as in [em_mixture()].
#' @param control Settings from [em_control()].
#'
#' @details
#' The second step maximises the likelihood of the whole model, with the first
#' step's parameters \eqn{\theta_1}{t1} held at their estimates. No row is
#' assigned to a class, so the estimates do not shrink towards zero as those of
#' a regression on assigned classes do. Without `membership`, the classes'
#' weights are held too.
#'
#' The covariance of the second step's estimates \eqn{\theta_2}{t2} is
#' \deqn{V_2 + V_2 I_{21} V_1 I_{12} V_2,}{V2 + V2 I21 V1 I12 V2,}
#' where \eqn{V_1}{V1} is the first step's covariance, \eqn{V_2}{V2} is what the
#' second's would be if \eqn{\theta_1}{t1} were known, and \eqn{I_{21}}{I21} is
#' the exact information between the two. Sandwich errors and the bootstrap also
#' go through both steps. `vignette("uncertainty")` shows the coverage. The
#' method assumes that, within a class, the new variables are independent of the
#' first step's responses. It is biased towards no relation where the classes
#' are poorly separated, and the verdict says so below an entropy of 0.5.
#'
#' @return An object of class `em_two_step` and `em_fit`, with the parameters of
#'   both steps: see [em_fit]. Its estimate is not the mode of a likelihood, so
#'   it has no profiles, posterior, evidence or likelihood-ratio tests. Test
#'   with [em_derive()] or `car::linearHypothesis()`.
#' @references Bakk, Z. and Kuha, J. (2018). Two-step estimation of models
#'   between latent classes and external variables. *Psychometrika*, 83,
#'   871-892.
#' @examples
#' classes <- em_mixture(cbind(Petal.Length, Petal.Width) ~ 1, 3, data = iris)
#' em_two_step(classes, outcome = ~Sepal.Length)
#'
#' cars <- em_mixture(mtcars[c("mpg", "disp")], 2, family_gaussian("EEE"))
#' plot(em_two_step(cars, membership = ~qsec, data = mtcars), "effects")
#' @export
em_two_step <- function(fit, ..., membership = NULL, outcome = NULL,
                        data = NULL,
                        family = NULL, control = em_control()) {
  first <- check_local(open_fit(fit), "a second step")
  check_no_dots(...)
  check_first_step(
    check_made_by(first, "fit", "em_mixture"), membership, outcome
  )
  warn_search_settings(control)
  warn_unused(
    c(family = !is.null(family) && is.null(outcome)), "without `outcome`"
  )
  data <- check_data(data)
  check_lengths(
    as.list(data)[seq_len(min(1, length(data)))], input_size(first$frame)
  )
  check_same_rows(data, fitted_columns(first), NULL)
  if (is_formula(outcome) && length(outcome) == 2) {
    outcome <- columns_formula(outcome, data %||% fitted_columns(first))
  }
  if (!is.null(outcome) && is.null(as_formulas(outcome))) {
    refuse_argument("outcome", "a formula, or a list of them", outcome)
  }
  added <- list(
    x = as_formulas(outcome), family = family, data = as.list(data),
    membership = check_one_sided(membership, "membership"),
    control = check_control(control, "em_two_step", "batch")
  )
  fit_two_step(first, added, match.call())
}

check_first_step <- function(first, membership, outcome) {
  why <- c(
    "Give `membership`, `outcome` or both." = is.null(c(membership, outcome)),
    "The first step needs at least two classes." = first$model$k == 1,
    "The first step has covariates of membership already." =
      !is.null(membership) && !is.null(first$model$designs$membership),
    "The outliers of the first step can have no `outcome`." =
      !is.null(outcome) && !is.null(first$model$outliers),
    "The first step must be one fit to all its rows, not from `em_update()`." =
      isTRUE(first$streamed)
  )
  if (any(why)) fail("argument", names(which(why))[1])
  if (!first$converged) {
    fail(
      "not_at_mode", "The first step must have converged.",
      hint = how_to_continue(first)
    )
  }
}
