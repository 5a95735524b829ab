#' Residuals
#'
#' The responses of a mixture or a hidden Markov model need not look Gaussian
#' even if the model is right, so ordinary residuals are hard to judge. A
#' *pseudo-residual* is \eqn{\Phi^{-1}(F(y))}{qnorm(F(y))}, where \eqn{F} is the
#' distribution function that the model gives the response. It is standard
#' normal if the model is right, and can be checked as the residuals of a linear
#' model are.
#'
#' @param object A fit.
#' @param type `"response"`, the default for a mixture: each response less its
#'   [fitted][predict.em_fit] value. `"pseudo"`, the default for a hidden Markov
#'   model: the normal quantile of each response's place in its distribution,
#'   given the earlier rows of its sequence. Under the model these are standard
#'   normal, and independent from row to row. With several responses, none is
#'   given the others of its own row, so those of one row are correlated. A
#'   count, a category, a hurdle's zero or a censored value takes the middle of
#'   its step, and a censored value has no residual of the first type. In a
#'   mixture of groups, each row's is taken by itself, so a group's are not
#'   independent.
#' @param ... Must be empty.
#' @return A vector, or a matrix with a column for each response, in the order
#'   of the data.
#' @references
#' Zucchini, W., MacDonald, I. L. and Langrock, R. (2016). *Hidden Markov Models
#' for Time Series*, 2nd edition. CRC Press.
#' @examples
#' fit <- em_hmm(Nile, k = 2)
#' qqnorm(residuals(fit))
#' plot(fit, "residuals")
#' @export
residuals.em_fit <- function(object, type = NULL, ...) {
  fit <- check_local(open_response_fit(object, "residuals"), "`residuals()`")
  check_no_dots(...)
  types <- model_types(fit$model)$residuals
  type <- check_choice(type %||% names(types)[1], "type", names(types))
  to_input(simplify_responses(types[[type]](fit)), fit$frame)
}
