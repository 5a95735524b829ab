#' Families with too many zeros, or none
#'
#' Changes the probability of zero in another family. Write \eqn{f} for that
#' family's density, and \eqn{\pi}{z} for the new parameter `zero`.
#'
#' * `"inflated"`: a value is zero with probability \eqn{\pi}{z}, and otherwise
#'   comes from \eqn{f}, which can also give zero (Lambert, 1992).
#' * `"hurdle"`: a value is zero with probability \eqn{\pi}{z}, and otherwise
#'   has the density \eqn{f(y) / (1 - f(0))} (Mullahy, 1986).
#' * `"truncated"`: there are no zeros, and the density is \eqn{f(y) / (1 -
#'   f(0))}. This has no parameter `zero`.
#'
#' @param family A family of counts (Poisson, negative binomial, binomial or
#'   beta-binomial), or its name. It can also be gamma, log-normal, Weibull,
#'   exponential or beta, for which the first two types are the same.
#' @param type `"inflated"`, `"hurdle"` or `"truncated"`.
#' @param ... If `family` is a name, the arguments of its constructor.
#' @param zero A one-sided formula, if the log odds of \eqn{\pi}{z} are to
#'   follow covariates. Their coefficients have names such as `zero[1,x]`.
#' @details
#' Each component has its own `zero`, and an estimate of 0 is a boundary. The
#' model's formula acts on \eqn{f}. Predicted means include the zeros.
#'
#' A `|` in the model's formula gives groups, so the pscl package's `y ~ x | z`
#' is here `y ~ x` with `zero = ~ z`. For a hurdle, pscl gives the log odds of a
#' value above zero, so those coefficients have the other sign.
#'
#' With several components and only one response, the data cannot tell which
#' component the extra zeros belong to. Tie the `zero` parameters with `equal`.
#' @return A family, to pass as `family`.
#' @references
#' Lambert, D. (1992). Zero-inflated Poisson regression, with an application to
#' defects in manufacturing. *Technometrics*, 34, 1-14.
#'
#' Mullahy, J. (1986). Specification and testing of some modified count data
#' models. *Journal of Econometrics*, 33, 341-365.
#' @family families
#' @examples
#' em_mixture(Days ~ Eth, 1, family_zero("negbin"), MASS::quine)
#' em_mixture(Days ~ Eth, 1, family_zero("poisson", zero = ~Eth), MASS::quine)
#' @export
family_zero <- function(family, type = "inflated", ..., zero = NULL) {
  check_supplied(family, "family")
  base <- if (rlang::is_string(family)) {
    explain_errors(
      find_constructor(family)(...), "argument", "Cannot make `family`"
    )
  } else {
    check_no_dots(...)
    as_family(family)
  }
  type <- check_choice(type, "type", c("inflated", "hurdle", "truncated"))
  supports <- c(
    "count",
    if (type != "truncated") c("positive", "non_negative", "proportion")
  )
  if (base$in_r || base$name == "zero" || !base$support %in% supports) {
    fail(
      "family", "The ", base$label, " family has no ", quoted(type), " form."
    )
  }
  if (type == "truncated" && !is.null(zero)) {
    fail("argument", "A truncated family has no `zero` to follow covariates.")
  }
  with_zeros(base, type, parameter_formulas(zero = zero))
}

with_zeros <- function(base, type, formulas) {
  counts <- base$support == "count"
  # Whether the family's own zeros are taken away.
  cut <- counts && type != "inflated"
  # What the family's own probabilities are multiplied by, above zero.
  scale <- function(p) {
    kept <- if (cut) base$cdf(0, p, lower.tail = FALSE) else 1
    (1 - (p[["zero"]] %||% 0)) / kept
  }
  cdf <- function(y, p, ...) {
    above <- log(scale(p)) + base$cdf(y, p, lower.tail = FALSE, log.p = TRUE)
    stats::pexp(ifelse(y + 0 * scale(p) < 0, 0, -above), ...)
  }
  vary_family(
    base, "zero",
    c(list(family = base$name, type = type), base$args, formulas),
    label = paste(
      c(
        inflated = "zero-inflated", hurdle = "hurdle",
        truncated = "zero-truncated"
      )[[type]], base$label
    ),
    support = sub("positive", "non_negative", base$support),
    atom = if (!counts) 0,
    core = NULL, censorable = FALSE, truncated = type == "truncated",
    start_rounds = 6,
    proportional = !cut || is.null(base$exposure),
    blocks = function(term, k) {
      c(base$blocks(term, k), if (type != "truncated") {
        list(scalar_block(
          "zero", "probability", 0.1, new_prior("beta", 1, 1),
          variable = term$variables, floor = tiny, ceiling = 1 - tiny
        ))
      })
    },
    guard = function(term, model) {
      c(
        list(law = base$name, zeros = if (counts) type else "atom"),
        base$guard(term, model)
      )
    },
    mean = function(p) scale(p) * base$mean(p),
    density = function(y, p) {
      ifelse(y + 0 * scale(p) == 0, cdf(0, p), scale(p) * base$density(y, p))
    },
    cdf = cdf,
    draw = function(n, p) {
      kept <- stats::runif(n) >= (p[["zero"]] %||% 0)
      if (!cut) {
        return(kept * base$draw(n, p))
      }
      p$zero <- 0
      kept * invert_cdf(
        function(y) cdf(y, p), stats::runif(n), rep_len(1 + base$mean(p), n),
        "count"
      )
    }
  )
}
