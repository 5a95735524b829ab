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
  new_family(
    "gaussian", form,
    label = "Gaussian", support = "real", joint = TRUE, location = "mean",
    parameters = function(term, k, frame) ellipse_rows(term, k, "sd"),
    core = function(term, frame, model) {
      core <- if (is_correlated(term)) "elliptical" else "diagonal_gaussian"
      ellipse_core(term, frame, model, core, heavy = FALSE)
    },
    check = check_ellipse,
    mean = function(p) p$mean,
    density = function(y, p) stats::dnorm(y, p$mean, p$sd),
    cdf = function(y, p, ...) stats::pnorm(y, p$mean, p$sd, ...),
    draw = function(n, p) stats::rnorm(n, p$mean, p$sd),
    draw_joint = function(n, p) {
      draw_correlated(n, p$sd, p$cor) + rep(p$mean, each = n)
    },
    expect = function(y, p) expect_missing(y, p$mean, p$sd, p$cor)
  )
}
