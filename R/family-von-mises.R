#' @rdname em_families
#' @export
family_von_mises <- function() {
  new_family(
    "von_mises", list(),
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
      kappa <- min(p$concentration, 1e5)
      complex(
        modulus = besselI(kappa, 1, TRUE) / besselI(kappa, 0, TRUE),
        argument = p$mean
      )
    },
    density = function(y, p) {
      kappa <- p$concentration
      scaled <- if (kappa > 1e5) {
        (1 + 1 / (8 * kappa)) / sqrt(2 * pi * kappa)
      } else {
        besselI(kappa, 0, TRUE)
      }
      exp(kappa * (cos(y - p$mean) - 1)) / (2 * pi * scaled)
    },
    cdf = function(y, p, ...) {
      table <- von_mises_table(p$concentration)
      about_zero <- function(x) {
        stats::approx(table$angle, table$cdf, x, rule = 2)$y
      }
      tabled_cdf(circular_cdf(about_zero, y, p$mean), ...)
    },
    draw = function(n, p) {
      table <- von_mises_table(p$concentration)
      angles <- stats::approx(
        table$cdf, table$angle, stats::runif(n), ties = min
      )$y
      wrap_angle(p$mean + angles)
    }
  )
}

# The distribution function about a mean of zero, good to about 1e-7.
von_mises_table <- function(concentration) {
  reach <- min(pi, 9 / sqrt(concentration))
  angle <- seq(-reach, reach, length.out = 20001)
  mass <- exp(concentration * (cos((angle[-1] + angle[-20001]) / 2) - 1))
  list(angle = angle, cdf = c(0, cumsum(mass)) / sum(mass))
}
