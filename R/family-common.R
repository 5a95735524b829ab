#' Families for counts, categories, durations, proportions and angles
#'
#' A family gives the distribution of a response within each component or state.
#' Each of these works in [em_mixture()] and [em_hmm()], and can be given by
#' name, as in `family = "poisson"`. Several responses with one of these
#' families are independent within a component.
#'
#' | Family | Values | Parameters | Links for covariates |
#' |---|---|---|---|
#' | `poisson` | counts | `rate` | log, identity, sqrt |
#' | `negbin` | counts | `mean`, `size` | log, identity, sqrt |
#' | `binomial` | counts up to `size` | `prob` | those of [binomial()] |
#' | `beta_binomial` | the same | `prob`, `precision` | the same |
#' | `categorical` | levels | `prob` for each level | multinomial logit |
#' | `exponential` | not negative | `rate` | log |
#' | `gamma` | positive | `mean`, `shape` | log, inverse, identity |
#' | `lognormal` | positive | `meanlog`, `sdlog` | identity |
#' | `weibull` | positive | `scale`, `shape` | log |
#' | `beta` | between 0 and 1 | `mean`, `precision` | logit, probit, cloglog |
#' | `von_mises` | radians | `mean`, `concentration` | identity |
#' | `wrapped_cauchy` | radians | `mean`, `concentration` | identity |
#'
#' With covariates, the block `coef` takes the place of the first parameter. A
#' categorical response has coefficients for the log odds of each level against
#' the first, such as `coef[1,high,x]`. See also [family_ordinal()] and
#' [family_zero()], and [family_multinomial()] for counts of categories.
#'
#' A gamma has the variance `mean^2 / shape`, and a von Mises has a density in
#' proportion to `exp(concentration * cos(y - mean))`.
#' A negative binomial has the variance `mean + mean^2 / size`, and a `size` of
#' `Inf` (a Poisson) is a boundary. A beta's `precision` is the sum of its two
#' shapes, and a beta-binomial with a `precision` of `Inf` is a binomial. The
#' log-normal and Weibull have the parameters of [dlnorm()] and [dweibull()]. A
#' wrapped Cauchy's `concentration` is its mean resultant length, between 0 and
#' 1.
#'
#' @section Covariates on other parameters:
#' The model's formula acts on the first parameter. Any other can follow
#' covariates of its own, through a one-sided formula under its name:
#' `family_negbin(size = ~ x)`, `family_gaussian(sd = ~ factor(wave))` or
#' `family_zero("poisson", zero = ~ x)`. The link is the logarithm for a
#' positive parameter, and the logit for one between 0 and 1. The coefficients
#' are on the scale of that link, and have names such as `size[1,x]`. So
#' `exp()` of `sd[1,(Intercept)]` is a standard deviation.
#'
#' Such a response is fitted as a regression, so `coef` takes the place of its
#' first parameter even if the model's formula has no covariates. The formula
#' can have an offset, and in a hidden Markov model a `lag()`.
#'
#' @section Censored responses:
#' A response made by [survival::Surv()] can be censored on the right, on the
#' left or in an interval. A censored row contributes the probability of the
#' values that it could have, which assumes that censoring says nothing more
#' about them. This works for the Gaussian, Student, log-normal, Weibull, gamma
#' and exponential families. Coefficients are those of [survival::survreg()],
#' whose `scale` is one over a Weibull's `shape`; but an exponential's are for
#' the rate, and so have the other sign.
#'
#' Simulated responses are not censored. The parametric bootstrap censors them
#' again, and so needs limits that are the same for all rows.
#'
#' @param link The link function, if the response has covariates.
#' @param precision,shape,sdlog,concentration A one-sided formula, if that
#'   parameter is to follow covariates.
#' @param ... Must be empty.
#' @param size For the negative binomial, such a formula. For the binomial and
#'   the beta-binomial, the number of trials: one number, one for each row, or
#'   the name of a column of `data`. The default is 1. As in [glm()], a formula
#'   can then have `cbind(successes, failures)` on its left, or proportions with
#'   the trials as `weights`. The weights of a response that is all 0 or 1 stay
#'   frequencies.
#' @return A family, to pass as `family`.
#' @family families
#' @examples
#' # Deaths a day of women aged over 80, from notices in The Times
#' days <- c(162, 267, 271, 185, 111, 61, 27, 8, 3, 1)
#' em_mixture(0:9, k = 2, family = family_poisson(), weights = days)
#'
#' em_mixture(c(5, 9, 8, 4, 7), k = 2, family = family_binomial(10))
#' em_mixture(faithful$waiting, k = 2, family = family_gamma())
#' em_mixture(breaks ~ tension, k = 1, family_negbin(), data = warpbreaks)
#' em_mixture(breaks ~ tension, 1, family_gamma(shape = ~wool), warpbreaks)
#'
#' em_mixture(survival::Surv(time, status) ~ sex, 1, "weibull", survival::lung)
#' @name em_families
NULL

# The mean of a positive response, under a weak exponential prior. That has a
# mean of `times` the typical value, or with fixed scales of 3 times. Censored
# values set no bound on it, so then the prior learns its rate.
mean_block <- function(name, typical, term, ..., times = 3) {
  reach <- max(times * typical, term$summary$max / 2)
  prior <- new_prior(
    "gamma", 1, 1 / if (is.null(term$yardstick)) 3 * typical else reach
  )
  if (!is.null(term$yardstick) && isTRUE(term$censored)) {
    prior[c("second", "pool_scale", "pool_floor")] <-
      list(1, 1 / reach, 1e-6 / reach)
  }
  scalar_block(name, "positive", typical, prior, variable = term$variables, ...)
}

# A parameter that grows as a component narrows, from `typical` for the response
# as a whole. The prior lets it pass `most` only on good evidence. With fixed
# scales, the prior's mean is `reach` times the typical value.
precision_block <- function(name, typical, term, k, reach, most, ...) {
  prior <- pooled_prior(
    "gamma", term, k, 1 / (reach * typical), 1 / typical, 1 / most
  )
  scalar_block(name, "positive", typical, prior, variable = term$variables, ...)
}

# The least spread of a term's responses on some `scale`: see least_spread().
finest_spread <- function(term, k, scale = "plain") {
  least_spread(term$yardstick[[scale]], k, !is.null(term$design))
}

# The mean of counts, which may be zero. It may be all that a component has, so
# only a wide prior makes the evidence charge for a needless one.
count_block <- function(name, term, ...) {
  typical <- max(term$summary$mean, 0.5 / term$summary$count)
  mean_block(
    name, typical, term, floor = tiny * min(typical, 1), ..., times = 30
  )
}

# The part of a spec for a law that closes in on tied values as the parameter
# `key` takes its precision past `ceiling`.
guard <- function(key, ceiling, term, model) {
  list(
    ceiling = log(ceiling),
    guarded = model$k > 1 && can_collapse(term, model, key)
  )
}

check_varies <- function(term, frame, model) check_spread(term)

# It starts from the mean direction, which a fit saved before 0.3.0 lacks.
angle_block <- function(term, ...) {
  sums <- as.list(term$summary$totals)
  scalar_block(
    "mean", "angle", atan2(sums$sin %||% 0, sums$cos %||% 1),
    new_prior("uniform", 2 * pi), variable = term$variables, ...
  )
}

# The probability from -pi to y, given the distribution function about a mean of
# zero.
circular_cdf <- function(about_zero, y, mean) {
  turns <- function(x) round(x / (2 * pi)) + about_zero(wrap_angle(x))
  turns(wrap_angle(y) - mean) - turns(-pi - mean)
}
