#' @rdname em_families
#' @export
family_von_mises <- function(..., concentration = NULL) {
  check_no_dots(...)
  new_family(
    "von_mises", parameter_formulas(concentration = concentration),
    label = "von Mises", support = "angle", location = "mean",
    blocks = function(term, k) {
      list(angle_block(term, m_step = "refine"), precision_block(
        "concentration", 1, term, k, 10 * k^2,
        most = 2 / finest_spread(term, k)^2, m_step = "refine"
      ))
    },
    guard = function(term, model) guard("concentration", 1e10, term, model),
    check = check_varies,
    # The mean of exp(i y), which unlike the mean angle can be averaged.
    mean = function(p) {
      kappa <- pmin(p$concentration, 1e5)
      complex(
        modulus = besselI(kappa, 1, TRUE) / besselI(kappa, 0, TRUE),
        argument = p$mean
      )
    },
    density = function(y, p) {
      kappa <- p$concentration
      scaled <- ifelse(
        kappa > 1e5, (1 + 1 / (8 * kappa)) / sqrt(2 * pi * kappa),
        besselI(pmin(kappa, 1e5), 0, TRUE)
      )
      exp(kappa * (cos(y - p$mean) - 1)) / (2 * pi * scaled)
    },
    cdf = function(y, p, ...) {
      about_zero <- function(x) von_mises_cdf(x, p$concentration)
      tabled_cdf(circular_cdf(about_zero, y, p$mean), ...)
    },
    draw = function(n, p) {
      wrap_angle(p$mean + invert_cdf(
        function(x) von_mises_cdf(x, p$concentration), stats::runif(n),
        numeric(n), "real"
      ))
    }
  )
}

# About a mean of zero, by Gauss and Legendre's rule over all but a negligible
# tail.
von_mises_cdf <- function(x, concentration) {
  steps <- seq_len(23) / sqrt(4 * seq_len(23)^2 - 1)
  jacobi <- matrix(0, 24, 24)
  jacobi[cbind(2:24, 1:23)] <- steps
  rule <- eigen(jacobi, symmetric = TRUE)
  mass <- function(end) {
    angles <- outer(end, (1 + rule$values) / 2)
    end *
      drop(exp(-2 * concentration * sin(angles / 2)^2) %*% rule$vectors[1, ]^2)
  }
  reach <- 2 * asin(pmin(1, sqrt(18 / concentration)))
  0.5 + mass(pmax(pmin(x, reach), -reach)) / (2 * mass(reach))
}
