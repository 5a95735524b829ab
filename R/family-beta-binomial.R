#' @rdname em_families
#' @export
family_beta_binomial <- function(size = NULL, link = "logit", ...,
                                 precision = NULL) {
  check_no_dots(...)
  binomial <- family_binomial({{ size }}, link)
  shapes <- function(p) {
    precision <- pmin(p$precision, 1e9)
    list(a = p$prob * precision, b = (1 - p$prob) * precision)
  }
  density <- function(y, p) {
    own <- shapes(p)
    exp(
      lchoose(p$trials, y) + lbeta(y + own$a, pmax(p$trials - y, 0) + own$b) -
        lbeta(own$a, own$b)
    )
  }
  vary_family(
    binomial, "beta_binomial", c(
      binomial$args, parameter_formulas(precision = precision)
    ),
    label = "beta-binomial", core = NULL,
    blocks = function(term, k) {
      c(binomial$blocks(term, k), list(precision_block(
        "precision", 5, term, k, 10, most = 50 + 5 * term$yardstick$trials,
        ceiling = 1e11
      )))
    },
    density = density,
    cdf = function(y, p, ...) {
      total <- 0 * y
      for (value in seq_len(max(1 + pmin(y, p$trials), 0, na.rm = TRUE)) - 1) {
        total <- total + density(value, p) * (value <= y)
      }
      tabled_cdf(pmax(total, y >= p$trials), ...)
    },
    draw = function(n, p) {
      stats::rbinom(n, p$trials, stats::rbeta(n, shapes(p)$a, shapes(p)$b))
    }
  )
}
