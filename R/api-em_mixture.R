#' Fit a finite mixture
#'
#' Fits a mixture of `k` components by EM, and returns the best optimum that
#' its [search][em_optima] finds. Standard errors come from the exact Hessian,
#' which is computed when it is first needed.
#'
#' @param x The responses: a vector, factor, time series, matrix or data frame;
#'   or a formula, or a list of formulas, with `data`; or [em_shards()].
#' @param k The number of components.
#' @param family A name, a `family_*()` object or a [stats::family]; or a list
#'   with one for each response, by name or position. By default, numeric
#'   columns are jointly Gaussian, and all others are categorical. See
#'   [family_gaussian()], [family_student()] and [em_families].
#' @param data A data frame in which to find the variables of formulas, and
#'   arguments that have a value for each row.
#' @param ... Must be empty.
#' @param membership A one-sided formula for covariates of the mixing weights:
#'   a multinomial logit, with component 1 as the baseline.
#' @param known Each row's component, or `NA` where it is not known.
#' @param weights Frequencies: a row of weight 3 counts as three equal rows.
#' @param sampling_weights Survey weights, in place of `weights`. They are
#'   scaled to sum to the number of rows, or of a chain's sequences, and all
#'   standard errors are then design-based. See [vcov()][vcov.em_fit] for
#'   clusters and strata.
#' @param prior `NULL` for maximum likelihood, or [em_prior()] for the posterior
#'   mode.
#' @param start A fit, a checkpoint's file, or a vector named as
#'   [coef()][coef.em_fit] names it. What is left out is initialised as usual.
#'   Or a partition: a component for each row, or a matrix of probabilities with
#'   a column for each component. Only this one start is run.
#' @param fixed A vector of parameters to hold at given values, named as
#'   `coef()` names them.
#' @param equal A list of vectors of parameter names. Those in one vector are
#'   estimated as one.
#' @param control Settings from [em_control()].
#' @param outliers `TRUE` adds a component for outliers, and a number does so
#'   and gives its volume. See below.
#'
#' @details
#' Components are numbered by the rising mean of the first numeric response,
#' or by falling size where there is none. Under `start` they keep your
#' numbering, and so do those that `fixed`, `equal` or `known` tell apart.
#'
#' Where `x` is a table, a column that serves for `weights`, `known`, `id`, a
#' binomial's `size` or a covariate of `membership` is not also a response. See
#' [emlaplace-data] for what columns and formulas can hold.
#'
#' A formula with covariates fits a regression in each component. Missing
#' responses are integrated out, which assumes that they are missing at random.
#' A row with no responses, or with a missing covariate, is dropped with a
#' message.
#'
#' The likelihood of a Gaussian mixture has no upper bound: a component can
#' close in on tied or nearly collinear rows. Starts that do so are dropped and
#' counted. If all do, the error says so, and `prior = em_prior()` is the
#' remedy.
#'
#' Starts use R's random numbers, so [set.seed()] fixes the result.
#'
#' @section Outliers:
#' The component for outliers has the constant density \eqn{1 / V} (Banfield and
#' Raftery, 1993). Its weight is `weight[outliers]`, and its rows are predicted
#' as class 0. By default the volume \eqn{V} is that of the smaller of two boxes
#' that hold the data, along the responses or along their principal axes. It
#' then counts as one degree of freedom, though standard errors take it as
#' known. A response by itself, as in a row with gaps, is uniform on its range.
#' [em_diagnose()] says when a Gaussian mixture needs this component.
#'
#' @return An object of class `em_mixture` and `em_fit`: see [em_fit].
#' @examples
#' fit <- em_mixture(faithful, k = 2)
#' summary(fit)
#' plot(fit)
#'
#' # Regressions
#' em_mixture(mpg ~ wt, k = 2, data = mtcars)
#'
#' # Latent classes, from a table of counts
#' people <- as.data.frame(Titanic)
#' em_mixture(people[1:4], k = 2, weights = people$Freq)
#' @export
em_mixture <- function(x, k, family = NULL, data = NULL, ...,
                       membership = NULL, weights = NULL, known = NULL,
                       prior = NULL, start = NULL, fixed = NULL, equal = NULL,
                       control = em_control(), sampling_weights = NULL,
                       outliers = FALSE) {
  check_no_dots(...)
  check_supplied(x, "x")
  check_supplied(k, "k")
  start <- find_start(rlang::enquo(start), data %||% table_of(x))
  inputs <- list(
    x = x, k = k, family = family, data = data,
    membership = check_one_sided(membership, "membership"), prior = prior,
    start = start, fixed = fixed, equal = equal, control = control,
    outliers = check_outliers(outliers)
  )
  quoted <- list(
    weights = rlang::enquo(weights), known = rlang::enquo(known),
    sampling_weights = rlang::enquo(sampling_weights)
  )
  fit_composed(mixture_model(k), inputs, quoted, match.call())
}
