#' Priors
#'
#' With `prior = em_prior()` a fit finds the posterior mode. Blocks of
#' parameters that are not named here get default priors, which take their
#' units from the data. These are weak, but keep a component from collapsing.
#' [log_evidence()] and [em_sample()] use the same defaults for a fit that has
#' no prior. [em_diagnose()] says when a prior rules the answer.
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
#' Here \eqn{m} is a response's mean, and \eqn{s} its standard deviation about
#' one least-squares regression on its covariates. "Pooled" is explained below.
#'
#' | Block | Prior | Default |
#' |---|---|---|
#' | `weight`, `initial`, `transition`, `prob` of levels | Dirichlet | 1 |
#' | `mean` | normal | \eqn{m}, \eqn{3 s} |
#' | `variance`, `uniqueness` | inverse gamma | pooled |
#' | `shape`, `precision`, `size`, exponential `rate` | gamma | pooled |
#' | von Mises `concentration` | gamma | pooled |
#' | binomial `prob`, beta `mean`, `zero` | beta | 1, 1 |
#' | wrapped Cauchy `concentration` | beta | 1, 1 |
#' | Poisson `rate`, negative binomial `mean` | gamma | 1, \eqn{1 / (30 m)} |
#' | gamma `mean`, Weibull `scale` | gamma | 1, \eqn{1 / (3 m)} |
#' | `df` | gamma | 1, 0.1 |
#' | `random_sd`, for a covariate of unit size | gamma | 1, \eqn{1 / s} |
#' | `loading` | normal | 0, \eqn{s} |
#' | `coef`, and logits such as `membership` | normal | see below |
#'
#' The prior mean of a rate, mean or scale is raised to half the largest value,
#' if that is more. If a binomial's outcomes have odds of over 30 to 1, the
#' commoner one's shape is a thirtieth of those odds. Censored values show less
#' than the whole spread, so \eqn{s} is divided by the share of exact ones; and
#' the rate in the prior of a gamma's mean or a Weibull's scale is then pooled,
#' which sets no bound on them. A log-normal has the priors of a Gaussian for
#' the logarithm of its response. A mean angle is uniform on the circle.
#' Correlated random effects have their prior on a Cholesky factor, for
#' orthogonal covariates:
#' that of `random_sd` on its diagonal, and normal with the standard deviation
#' \eqn{s} below it.
#'
#' Regression coefficients have independent priors on orthogonal covariates of
#' unit size. For a Gaussian, Student or log-normal response these are centred
#' on the least-squares regression, with a standard deviation of \eqn{3 s}. On a
#' log or logit scale they are centred on the response's mean with no effects,
#' and have a standard deviation of 3. So an intercept has another prior than
#' the mean of a model without covariates, which can tilt a log Bayes factor
#' between the two by 1 or so. A prior that you give applies to the coefficients
#' as `coef()` lists them. In a multinomial logit it has mean 0 and holds for
#' the log odds between any two components, so that it does not depend on the
#' baseline.
#'
#' The coefficients of another parameter, such as `sd` or `zero`, have a
#' standard deviation of 3 in the same way, about a typical value with no
#' effects. They are not pooled, and hold a spread less firmly away from zero.
#'
#' The correlation matrix of factors has a density in proportion to its
#' determinant. Where correlations are fixed or tied, their matrix keeps the
#' form of its prior, as a density of
#' \eqn{r / \sqrt{1 - r^2}}{r / sqrt(1 - r^2)} for each free one. For the
#' evidence, that is normalised by simulation.
#'
#' So no conclusion depends on the units or origin of a response or covariate,
#' or on adding a multiple of a covariate to a Gaussian response. With
#' [shards][em_shards] of many rows, regressions and spacings are measured on a
#' sample, which can move the log evidence by some hundredths.
#'
#' @section Pooled spreads:
#' The spread of a whole response says little of that within its components,
#' which may lie far apart. So the prior learns its scale, as in Richardson and
#' Green (1997). With \eqn{k} components that each have \eqn{p} coefficients, or
#' one mean, the variances of one response are
#' \deqn{\sigma_j^2 \mid b \sim \mathrm{InvGamma}(a, b), \qquad
#' b \sim \mathrm{Gamma}(0.2, \mathrm{scale} = 2.5 a s^2), \qquad
#' a = (p + 1) / k,}{v[j] ~ InvGamma(a, b), b ~ Gamma(0.2, scale = 2.5 a s^2),
#' a = (p + 1) / k,} and \eqn{b} is integrated out exactly. This says almost
#' nothing of how large the variances are, and only as much as a few rows would
#' of how alike they are. A component can thus be much narrower than the others
#' only on good evidence. The other pooled blocks are treated as precisions are.
#'
#' A covariance matrix of \eqn{d} responses is inverse Wishart, with those
#' margins for \eqn{a = (p + 1) / (k d)}, and a scale for each response. It is
#' worth about \eqn{d} rows, so it draws the correlations towards zero in a
#' component that has fewer than some \eqn{5 d} rows.
#'
#' Tied values would still let a variance vanish, so \eqn{b} is raised to a
#' floor of \eqn{h^2 / 2}. Here \eqn{h} is a third of the shortest range that
#' holds a twentieth of the distinct residuals, or four of them if that is more.
#' For coarsely rounded data, that is the unit of rounding. Covariates or
#' correlations can explain more than the spacing shows, so with them \eqn{h} is
#' multiplied by the share of values that repeat another, or by 0.001. If there
#' are hardly more rows than parameters, or the responses are collinear, \eqn{h}
#' rises to
#' \eqn{s / 3}. It is then rounded to \eqn{s} times a power of 3.
#' For a uniqueness, the floor is a tenth of the
#' column's variance given the others.
#'
#' Where components share only some of their volume, shape and orientation (see
#' [family_gaussian()]), `variance` is the prior of each volume, with \eqn{s}
#' the geometric mean over the responses. The matrix of unit volume is a scaled
#' inverse Wishart matrix with \eqn{d + 1} degrees of freedom, in the units that
#' the spacing of each response's values suggests. In the forms that part shape
#' from orientation, its eigenvalues are scaled from independent inverse gammas
#' of shape 1, and its axes are uniform.
#'
#' @section State-space models:
#' For a level, trend or season, \eqn{s} and the centre of `coef` come from the
#' regression of the series' changes on those of its covariates. Each `sd` is
#' exponential, with the mean \eqn{s} for the noise and the level, \eqn{0.1 s}
#' for the slope and \eqn{0.4 s} for a dummy season. The mean is \eqn{0.2 s}
#' over the number of harmonics for a trigonometric one, and \eqn{0.2 s} over
#' the covariate's root mean square for a coefficient that drifts. Unless you
#' give `sd` a prior, each diffuse state starts uniform over eight times its
#' typical size, so that evidences can be compared between types of model.
#'
#' Each coefficient `ar` is normal about zero, for states of unit size. Its
#' variance is 1, or one over the number of states if it joins two of them.
#'
#' @section Regions:
#' A state-space autoregression must be stationary, and a mean with the
#' identity, square-root or inverse link must be in its range in the fitted
#' rows. A normal prior, whether yours or the default, is cut to that region and
#' scaled to integrate to one there. The scaling comes from a simulation with a
#' seed of its own, which is good to about 0.02 in the logarithm, or 0.2 with
#' tens of coefficients. It bears only on the evidence.
#'
#' A fit that was saved with a prior by a version before 0.3.0 keeps the
#' defaults of that version, whose scales were fixed by the whole response.
#'
#' @return `em_prior()` gives an object to pass as `prior`; the others give its
#'   arguments.
#' @references
#' Richardson, S. and Green, P. J. (1997). On Bayesian analysis of mixtures with
#' an unknown number of components. *Journal of the Royal Statistical Society
#' B*, 59, 731-792.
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
