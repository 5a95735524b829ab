#' Discriminant analysis by mixtures
#'
#' Fits a distribution, or a mixture of them, within each of some known classes,
#' and classifies new rows by Bayes's rule.
#'
#' @inheritParams em_mixture
#' @param x The responses, as for [em_mixture()]. A formula can also list them,
#'   as `~ a + b`, or with the class on its left in place of `class`, as
#'   `Species ~ .`.
#' @param class Each row's class, or `NA` where it is not known. Rows without a
#'   class still help to estimate the distributions.
#' @param k The number of components in each class: one number, or one for each
#'   class, in the order of their levels or by name.
#'
#' @details
#' Component \eqn{j} has the weight \eqn{\pi_j} and the density \eqn{f_j}. A row
#' of class \eqn{c} has the likelihood \eqn{\sum_{j \in c} \pi_j f_j(y)}, and a
#' row without a class the same sum over all components. So the weights within a
#' class add up to its prior probability, which is estimated from the data.
#'
#' The `family` applies to all components together. With `k = 1`, the default
#' Gaussian gives quadratic discriminant analysis, and a shared covariance the
#' linear kind; the other [forms][family_gaussian] lie between them (Bensmail
#' and Celeux, 1996). A shared covariance with a larger `k` gives the mixture
#' discriminant analysis of Hastie and Tibshirani (1996). [em_select()] with
#' `model = em_discriminant` compares them.
#'
#' If every row has a class and the classes share nothing, not even a prior,
#' each class is [searched][em_optima] by itself. The starts that the fit
#' reports are then those of the class whose optimum is most in doubt.
#'
#' @return An object of class `em_discriminant` and `em_fit`: see [em_fit].
#'   Parameters are named by class, as `mean[setosa,Petal.Width]`, or with
#'   several components `mean[setosa.2,Petal.Width]`.
#'
#'   `predict()` gives each row's most probable class, in the labels of `class`;
#'   with `type = "prob"` the probabilities of the classes; and with
#'   `type = "subclass"` those of the components. These never use a row's own
#'   label. Fitted values, residuals and densities of the fitted rows do use it,
#'   while rows of `newdata` have no label.
#' @references
#' Bensmail, H. and Celeux, G. (1996). Regularized Gaussian discriminant
#' analysis through eigenvalue decomposition. *Journal of the American
#' Statistical Association*, 91, 1743-1748.
#'
#' Hastie, T. and Tibshirani, R. (1996). Discriminant analysis by Gaussian
#' mixtures. *Journal of the Royal Statistical Society B*, 58, 155-176.
#' @seealso [em_cv()] for honest error rates, and [em_agreement()] for a
#'   confusion table.
#' @examples
#' fit <- em_discriminant(iris[1:4], iris$Species)
#' predict(fit, iris[c(1, 71, 134), ])
#' em_agreement(fit)
#' plot(fit, "projection")
#' @export
em_discriminant <- function(x, class, k = 1, ..., family = NULL, data = NULL,
                            membership = NULL, weights = NULL, prior = NULL,
                            start = NULL, fixed = NULL, equal = NULL,
                            control = em_control(), sampling_weights = NULL) {
  check_no_dots(...)
  check_supplied(x, "x")
  if (any_shards(x, data)) {
    fail(
      "unsupported", "`em_discriminant()` needs its rows in memory.",
      hint = "With shards, give the classes to `em_mixture()` as `known`."
    )
  }
  call <- match.call()
  class <- rlang::enquo(class)
  if (rlang::quo_is_missing(class)) {
    if (!is_formula(x) || length(x) != 3) {
      fail("argument", "`class` is missing, and has no default.")
    }
    call$class <- x[[2]]
    class <- rlang::new_quosure(x[[2]], formula_env(x))
    listed <- TRUE
  } else {
    listed <- is_formula(x) && length(x) == 2
  }
  quoted <- list(
    weights = rlang::enquo(weights),
    sampling_weights = rlang::enquo(sampling_weights)
  )
  if (listed) {
    x <- columns_formula(x, check_data(data), c(quoted, list(class = class)))
    call$x <- x
  }
  table <- rows_of(x, data)
  class <- hold_arguments(list(class = class), table)$class
  inputs <- list(
    x = x, k = k, family = family, data = data,
    membership = check_one_sided(membership, "membership"), prior = prior,
    start = find_start(rlang::enquo(start), table), fixed = fixed,
    equal = equal, control = check_control(control, "em_discriminant")
  )
  model <- discriminant_model(class$value, k)
  model$listed <- listed
  class$labels <- level_text(model$classes$labels)
  quoted$class <- rlang::quo(!!class)
  fit_composed(model, inputs, quoted, call)
}
