#' Priors
#'
#' With `prior = em_prior()` a fit finds the posterior mode. Blocks of
#' parameters that are not named here get weak priors scaled to the data, which
#' are enough to keep a component from collapsing.
#'
#' @param weight A `prior_dirichlet()` for the mixing weights.
#' @param mean A `prior_normal()` for Gaussian means.
#' @param variance A `prior_inverse_gamma()` for variances. A full covariance
#'   matrix gets the inverse Wishart prior with a diagonal scale under which
#'   each variance has this distribution.
#' @param ... Priors for other blocks, named as in [coef()][coef.em_fit]: see
#'   the table below.
#' @param jacobian If `TRUE`, the mode is that of the posterior density of the
#'   unconstrained working parameters, where Laplace's approximation is best.
#'   `FALSE` gives the textbook maximum a posteriori estimate, for the density
#'   of probabilities, variances and rates.
#' @param alpha,sd,shape,scale,rate,shape1,shape2 The distributions' parameters.
#'   Like `mean` in `prior_normal()`, each is one number, or one for each
#'   parameter of the block within a component (such as each variable). Where a
#'   component has just one, it can be one number for each component, and the
#'   components then keep that numbering. Values that are named, by variable,
#'   level, covariate or parameter, are matched by name. For `transition`,
#'   `alpha` can be a matrix.
#'
#' @section Blocks and their defaults:
#' For a response with mean \eqn{m} and standard deviation \eqn{s}, among
#' \eqn{d} modelled jointly:
#'
#' | Block | Prior | Default |
#' |---|---|---|
#' | `weight`, `initial`, `transition`, `prob` of levels | Dirichlet | 1 |
#' | `mean` | normal | \eqn{m}, \eqn{3 s} |
#' | `variance` | inverse gamma | 1, \eqn{s^2 / (10 k^{2/d})} |
#' | binomial `prob`, beta `mean` | beta | 1, 1 |
#' | Poisson `rate`, any positive `mean` | gamma | 1, \eqn{1 / (3 m)} |
#' | exponential `rate` | gamma | 1, \eqn{m / (10 k)} |
#' | `df` | gamma | 2, 0.1 |
#' | `size` | gamma | 1, 0.05 |
#' | `shape` | gamma | 1, \eqn{s^2 / (10 k^2 m^2)} |
#' | `precision` | gamma | 1, \eqn{s^2 / (10 k^2 m (1 - m))} |
#' | `concentration` | gamma | 1, \eqn{1 / (10 k^2)} |
#' | `zero`, wrapped Cauchy `concentration` | beta | 1, 1 |
#' | beta-binomial `precision` | gamma | 1, 0.02 |
#' | Weibull `scale` | gamma | 1, \eqn{1 / (3 m)} |
#' | Weibull `shape` | gamma | 1, \eqn{s / (10 k m)} |
#' | `random_sd`, for a covariate of unit size | gamma | 1, \eqn{1 / s} |
#' | `loading` | normal | 0, \eqn{s} |
#' | `uniqueness` | inverse gamma | 1, \eqn{s^2 / (10 k^{2/d})} |
#' | `coef`, and logits such as `membership` | normal | see below |
#'
#' Where components share only some of their volume, shape and orientation (see
#' [family_gaussian()]), `variance` is the prior of each volume, with \eqn{s}
#' the geometric mean over the responses. The matrix of unit volume is a scaled
#' inverse Wishart matrix with \eqn{d + 1} degrees of freedom. In the forms that
#' part shape from orientation, its eigenvalues are scaled from independent
#' inverse gammas of shape 1, and its axes are uniform.
#'
#' A log-normal has the priors of a Gaussian, for the \eqn{m} and \eqn{s} of the
#' logarithm that would match the response's. Correlated random effects have
#' their prior on a Cholesky factor, for orthogonal covariates: that of
#' `random_sd` on its diagonal, and normal with the standard deviation \eqn{s}
#' below it.
#'
#' A mean angle is uniform on the circle. By default, regression
#' coefficients have independent priors on orthogonal covariates of unit size,
#' with a standard deviation of \eqn{3 s} for a Gaussian and 3 on a log or logit
#' scale. A prior that you give applies to the coefficients as `coef()` lists
#' them. In a multinomial logit it has mean 0 and holds for the log odds between
#' any two components, so that it does not depend on the baseline.
#'
#' @return `em_prior()` gives an object to pass as `prior`; the others give its
#'   arguments.
#' @references
#' Fraley, C. and Raftery, A. E. (2007). Bayesian regularization for normal
#' mixture estimation and model-based clustering. *Journal of Classification*,
#' 24, 155-181.
#' @examples
#' em_mixture(faithful, k = 2, prior = em_prior())
#'
#' speeds <- MASS::galaxies / 1000
#' em_mixture(speeds, k = 3, prior = em_prior(
#'   weight = prior_dirichlet(1),
#'   mean = prior_normal(20, 10),
#'   variance = prior_inverse_gamma(3, 20)
#' ))
#' @export
em_prior <- function(weight = NULL, mean = NULL, variance = NULL, ...,
                     jacobian = TRUE) {
  blocks <- list(weight = weight, mean = mean, variance = variance, ...)
  if (!all(nzchar(names(blocks))) || anyDuplicated(names(blocks))) {
    fail("prior", "Each prior in `em_prior()` needs a name of its own.")
  }
  blocks <- Filter(Negate(is.null), blocks)
  for (name in names(blocks)) {
    check_made_by(blocks[[name]], name, "em_block_prior", "prior_*")
  }
  # Saved priors that lack `learns` have defaults with fixed scales, and those
  # that lack `whole` were not scaled to their regions.
  structure(
    list(
      blocks = blocks, jacobian = check_flag(jacobian, "jacobian"),
      learns = TRUE, whole = TRUE
    ),
    class = "em_prior"
  )
}

new_prior <- function(law, first, second = NA_real_) {
  structure(
    list(law = law, first = first, second = second), class = "em_block_prior"
  )
}

#' @rdname em_prior
#' @export
prior_dirichlet <- function(alpha = 1) {
  new_prior(
    "dirichlet",
    check_positive(if (is.matrix(alpha)) t(alpha) else alpha, "alpha")
  )
}

#' @rdname em_prior
#' @export
prior_normal <- function(mean = 0, sd = 1) {
  new_prior("normal", check_numbers(mean, "mean"), check_positive(sd, "sd"))
}

#' @rdname em_prior
#' @export
prior_inverse_gamma <- function(shape, scale) {
  new_prior(
    "inverse_gamma",
    check_positive(shape, "shape"), check_positive(scale, "scale")
  )
}

#' @rdname em_prior
#' @export
prior_gamma <- function(shape, rate) {
  new_prior(
    "gamma", check_positive(shape, "shape"), check_positive(rate, "rate")
  )
}

#' @rdname em_prior
#' @export
prior_beta <- function(shape1, shape2) {
  new_prior(
    "beta", check_positive(shape1, "shape1"), check_positive(shape2, "shape2")
  )
}

format_prior <- function(prior) {
  set <- vapply(names(prior$blocks), function(name) {
    block <- prior$blocks[[name]]
    values <- list(block$first, block$second)
    values <- vapply(values[!is.na(values)], function(x) {
      deparse1(signif(x, 4))
    }, "")
    paste0(name, " = prior_", block$law, "(", toString(values), ")")
  }, "")
  if (!prior$jacobian) {
    set <- c(set, "jacobian = FALSE")
  }
  paste0("em_prior(", toString(set), ")")
}

#' @export
print.em_prior <- function(x, ...) {
  writeLines(format_prior(x))
  invisible(x)
}
