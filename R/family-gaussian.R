#' The Gaussian family
#'
#' Numeric responses that are jointly Gaussian within each component. With
#' covariates, as in `cbind(a, b) ~ x`, each has a regression of its own, and
#' the covariance is that of their residuals.
#'
#' @param covariance `"full"`, `"diagonal"` (the responses are independent
#'   within a component) or `"spherical"` (and have one variance too); or one of
#'   the fourteen codes below. With one response the three words mean the same,
#'   and only a code's first letter counts, so `"E"` and `"V"` are codes too.
#' @param shared Whether all components have the same covariance.
#' @param link For one response with covariates: `"identity"`, `"log"` or
#'   `"inverse"`.
#' @param sd A one-sided formula, if the logarithm of the standard deviation is
#'   to follow covariates: see [em_families]. With random effects, that is the
#'   residual one. Several responses must then be `"diagonal"`.
#' @param pairs A list of vectors of responses' names. Two responses are then
#'   correlated only if one of these has them both.
#' @param tie Which correlations are equal: those of all `"pairs"` within a
#'   component, those of each pair across the `"components"`, or both.
#' @param ... Must be empty.
#'
#' @section A residual variance for each wave:
#' With random effects and `sd = ~ factor(wave)`, the effects may account for
#' all of one wave's variance. Its residual variance is then estimated as zero,
#' and the coefficients that set it are reported as not determined. In the
#' likelihood it stops at 1e-8 of the response's variance. `prior = em_prior()`
#' keeps it away from zero.
#'
#' @section Patterns of correlations:
#' `tie = "pairs"` gives compound symmetry with unequal variances, as for a few
#' waves of one measurement. `tie = "components"` lets the components differ in
#' their variances but not their correlations. `pairs = list(c("a", "b"))` frees
#' one pair from the independence that a latent profile model assumes. For any
#' other pattern, name the correlations in `fixed` or `equal`. Estimates always
#' give a positive definite matrix.
#'
#' @section The fourteen forms:
#' The covariance matrix of component \eqn{j} can be written
#' \deqn{\Sigma_j = \lambda_j D_j A_j D_j^\top,}{S_j = v_j D_j A_j D_j',}
#' where the number \eqn{\lambda_j}{v_j} is its *volume*, the diagonal matrix
#' \eqn{A_j} of determinant one its *shape*, and the orthogonal matrix \eqn{D_j}
#' its *orientation* (Banfield and Raftery, 1993; Celeux and Govaert, 1995). A
#' code has a letter for each of the three, in that order: E if it is equal in
#' all components, V if it varies, and I for the identity matrix.
#'
#' | Matrices | Codes |
#' |---|---|
#' | spherical | `EII`, `VII` |
#' | diagonal | `EEI`, `VEI`, `EVI`, `VVI` |
#' | full | `EEE`, `VEE`, `EVE`, `VVE`, `EEV`, `VEV`, `EVV`, `VVV` |
#'
#' Every form is reported by its standard deviations and correlations, with
#' their standard errors, and has the degrees of freedom of its free parameters.
#' Where components share only a part of their matrices, a single standard
#' deviation or correlation cannot be `fixed` or made `equal`.
#'
#' The spherical forms, and `EVE`, `VVE`, `EEV` and `VEV`, depend on the units
#' of the responses. They make sense for columns in the same units, or
#' standardised ones.
#'
#' @return A family, to pass as `family`. Its parameters are `mean`, `sd` and
#'   `cor`.
#' @references
#' Banfield, J. D. and Raftery, A. E. (1993). Model-based Gaussian and
#' non-Gaussian clustering. *Biometrics*, 49, 803-821.
#'
#' Celeux, G. and Govaert, G. (1995). Gaussian parsimonious clustering models.
#' *Pattern Recognition*, 28, 781-793.
#' @family families
#' @seealso [em_select()], to compare the forms.
#' @examples
#' em_mixture(faithful, k = 3, family = family_gaussian(shared = TRUE))
#' em_mixture(iris[1:4], k = 3, family = family_gaussian("VEV"))
#'
#' petals <- list(c("Petal.Length", "Petal.Width"))
#' em_mixture(iris[1:4], k = 3, family = family_gaussian(pairs = petals))
#'
#' em_mixture(dist ~ speed, 1, family_gaussian(sd = ~speed), cars)
#' @export
family_gaussian <- function(covariance = "full", shared = FALSE,
                            link = "identity", ..., sd = NULL, pairs = NULL,
                            tie = NULL) {
  check_no_dots(...)
  form <- c(
    check_form(covariance, shared, pairs, tie), parameter_formulas(sd = sd)
  )
  link <- check_link(link, c("identity", "log", "inverse"))$link
  if (link != "identity") form$link <- link
  elliptical_family(
    "gaussian", form, "sd", "covariance",
    label = "Gaussian", separable = form$covariance == "diagonal",
    blocks = function(term, k) elliptical_blocks(term, k, "sd", TRUE),
    core = function(term, frame, model) {
      if (is_correlated(term)) {
        elliptical_spec(term, frame, model, "sd", heavy = FALSE)
      } else {
        spec <- c(scatter_spec(term, model, "sd"), type = "diagonal_gaussian")
        decomposed_spec(spec, term, model)
      }
    },
    link = link,
    is_linear = function(term) link == "identity" && !isTRUE(term$censored),
    regression = function(term, frame, model) {
      if (length(term$variables) > 1) {
        return(elliptical_spec(term, frame, model, "sd", heavy = FALSE))
      }
      c(scatter_spec(term, model, "sd")[c("spread", "shared", "guarded")], list(
        type = "gaussian_regression", centre = term$summary$mean,
        incomplete = has_gaps(term, frame)
      ))
    },
    density = function(y, p) stats::dnorm(y, p$mean, p$sd),
    cdf = function(y, p, ...) stats::pnorm(y, p$mean, p$sd, ...),
    draw = function(n, p) stats::rnorm(n, p$mean, p$sd),
    draw_joint = function(n, p) {
      draw_correlated(n, p$sd, p$cor) + each_centre(p$mean, n)
    }
  )
}
