#' @rdname em_families
#' @export
family_wrapped_cauchy <- function(..., concentration = NULL) {
  check_no_dots(...)
  # The tangent of half the angle is a Cauchy with this scale.
  width <- function(p) (1 - p$concentration) / (1 + p$concentration)
  new_family(
    "wrapped_cauchy", parameter_formulas(concentration = concentration),
    label = "wrapped Cauchy", support = "angle", location = "mean",
    core = NULL,
    start_rounds = 8,
    blocks = function(term, k) {
      list(angle_block(term), scalar_block(
        "concentration", "probability", 0.3, new_prior("beta", 1, 1),
        variable = term$variables
      ))
    },
    guard = function(term, model) guard("concentration", 1e16, term, model),
    check = check_varies,
    mean = function(p) complex(modulus = p$concentration, argument = p$mean),
    density = function(y, p) {
      rho <- p$concentration
      (1 - rho^2) / (2 * pi * (1 + rho^2 - 2 * rho * cos(y - p$mean)))
    },
    cdf = function(y, p, ...) {
      about_zero <- function(x) stats::pcauchy(tan(x / 2), 0, width(p))
      tabled_cdf(circular_cdf(about_zero, y, p$mean), ...)
    },
    draw = function(n, p) {
      wrap_angle(p$mean + 2 * atan(stats::rcauchy(n, 0, width(p))))
    }
  )
}
