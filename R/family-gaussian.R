#' The Gaussian family
#'
#' Numeric responses that are jointly Gaussian within each component.
#'
#' @param covariance `"full"`, `"diagonal"` (the responses are independent
#'   within a component) or `"spherical"` (and have one variance too). With one
#'   response the three are the same.
#' @param shared Whether all components have the same covariance.
#' @return A family, to pass as `family`. Its parameters are `mean`, `sd` and
#'   `cor`.
#' @family families
#' @examples
#' em_mixture(faithful, k = 3, family = family_gaussian(shared = TRUE))
#' @export
family_gaussian <- function(covariance = "full", shared = FALSE) {
  form <- check_form(covariance, shared)
  elliptical_family(
    "gaussian", form, "sd", "covariance",
    label = "Gaussian", separable = form$covariance == "diagonal",
    blocks = function(term, k) elliptical_blocks(term, k, "sd", TRUE),
    core = function(term, frame, model) {
      if (is_correlated(term)) {
        elliptical_spec(term, frame, model, "sd", heavy = FALSE)
      } else {
        c(scatter_spec(term, model, "sd"), type = "diagonal_gaussian")
      }
    },
    regression_step = "closed",
    regression = function(term, frame, model) {
      c(scatter_spec(term, model, "sd")[c("spread", "shared", "guarded")], list(
        type = "gaussian_regression", centre = term$summary$mean,
        incomplete = has_gaps(term, frame)
      ))
    },
    density = function(y, p) stats::dnorm(y, p$mean, p$sd),
    cdf = function(y, p, ...) stats::pnorm(y, p$mean, p$sd, ...),
    draw = function(n, p) stats::rnorm(n, p$mean, p$sd),
    draw_joint = function(n, p) {
      draw_correlated(n, p$sd, p$cor) + rep(p$mean, each = n)
    }
  )
}
