#' Student's t family
#'
#' Like [family_gaussian()], with heavy tails, so that outliers have little
#' pull. Several responses are jointly t, with one `df` in each component. With
#' covariates this gives a robust regression.
#'
#' @param covariance The form of the scatter matrices, as in
#'   [family_gaussian()].
#' @param shared Whether all components have the same scatter matrix.
#' @param df The degrees of freedom, if they are not to be estimated; or a
#'   formula, as for `scale`.
#' @param scale For one response, a one-sided formula, if the logarithm of the
#'   scale is to follow covariates: see [em_families].
#' @inheritParams family_gaussian
#' @details
#' With \eqn{d} responses, the centre \eqn{\mu}{m}, the scatter matrix
#' \eqn{\Sigma}{S} and \eqn{\nu}{df} degrees of freedom, the density is in
#' proportion to
#' \deqn{|\Sigma|^{-1/2} \{1 + (y - \mu)^\top \Sigma^{-1} (y - \mu) /
#' \nu\}^{-(\nu + d) / 2}.}{
#' |S|^(-1/2) (1 + (y - m)'S^-1 (y - m) / df)^(-(df + d) / 2).}
#' `scale` and `cor` give \eqn{\Sigma}{S}. The covariance is larger than that,
#' by the factor \eqn{\nu / (\nu - 2)}{df / (df - 2)}, and is infinite if
#' \eqn{\nu}{df} is 2 or less.
#' @return A family, to pass as `family`. Its parameters are `mean` (the
#'   centre), `scale`, `cor` and `df`. With covariates, `coef` takes the place
#'   of `mean`. A `df` of `Inf`, which is the Gaussian, is a boundary.
#' @family families
#' @references
#' Peel, D. and McLachlan, G. J. (2000). Robust mixture modelling using the t
#' distribution. *Statistics and Computing*, 10, 339-348.
#' @examples
#' returns <- diff(log(EuStockMarkets[, 1:2]))
#' em_mixture(returns, k = 1, family = family_student())
#'
#' em_mixture(stack.loss ~ Air.Flow, 1, family_student(df = 4), stackloss)
#' @export
family_student <- function(covariance = "full", shared = FALSE, df = NULL,
                           ..., scale = NULL, pairs = NULL, tie = NULL) {
  check_no_dots(...)
  args <- c(
    check_form(covariance, shared, pairs, tie),
    parameter_formulas(scale = scale)
  )
  args$df <- if (is_formula(df)) check_one_sided(df, "df") else check_df(df)
  elliptical_family(
    "student", args, "scale", "scatter",
    label = "Student t",
    blocks = function(term, k) {
      c(
        elliptical_blocks(term, k, "scale", FALSE),
        list(df_block(term, if (!is_formula(df)) df, group = 2L))
      )
    },
    core = function(term, frame, model) {
      elliptical_spec(term, frame, model, "scale", heavy = TRUE)
    },
    is_linear = function(term) length(term$variables) > 1,
    regression = function(term, frame, model) {
      elliptical_spec(term, frame, model, "scale", heavy = TRUE)
    },
    density = function(y, p) stats::dt((y - p$mean) / p$scale, p$df) / p$scale,
    cdf = function(y, p, ...) stats::pt((y - p$mean) / p$scale, p$df, ...),
    draw = function(n, p) p$mean + p$scale * stats::rt(n, p$df),
    draw_joint = function(n, p) {
      draw_correlated(n, p$scale, p$cor) / sqrt(stats::rchisq(n, p$df) / p$df) +
        each_centre(p$mean, n)
    }
  )
}
