#' Families for counts, categories, durations, proportions and angles
#'
#' Each works in [em_mixture()] and [em_hmm()]. Several responses with one of
#' these families are independent within a component.
#'
#' | Family | Values | Parameters | Links for covariates |
#' |---|---|---|---|
#' | `poisson` | counts | `rate` | log, identity, sqrt |
#' | `negbin` | counts | `mean`, `size` | log, identity, sqrt |
#' | `binomial` | counts up to `size` | `prob` | logit, probit, cloglog |
#' | `categorical` | levels | `prob` for each level | |
#' | `exponential` | not negative | `rate` | |
#' | `gamma` | positive | `mean`, `shape` | log, inverse, identity |
#' | `beta` | between 0 and 1 | `mean`, `precision` | |
#' | `von_mises` | radians | `mean`, `concentration` | |
#'
#' With covariates, the block `coef` takes the place of the first parameter. A
#' negative binomial has the variance `mean + mean^2 / size`, and a `size` of
#' `Inf` (a Poisson) is a boundary. A beta's `precision` is the sum of its two
#' shapes.
#'
#' @param link The link function, if the response has covariates.
#' @param size The number of trials: one number, one for each row, or the name
#'   of a column of `data`. The default is 1; and a formula can then have
#'   `cbind(successes, failures)` on its left, as in [glm()].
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
#' @name em_families
NULL

# A positive parameter near `typical`, under a weak exponential prior.
positive_block <- function(name, typical, term, reach = 10, ...) {
  scalar_block(
    name, "positive", typical, new_prior("gamma", 1, 1 / (reach * typical)),
    variable = term$variables, ...
  )
}

# The mean of counts, which may be zero.
count_block <- function(name, term, ...) {
  typical <- max(term$summary$mean, 0.5 / term$summary$count)
  positive_block(
    name, typical, term,
    reach = 3, floor = tiny * min(typical, 1), ...
  )
}

# The spec of a law that closes in on tied values as the parameter `key` takes
# its precision past `ceiling`.
guarded_spec <- function(type, key, ceiling, term, model, ...) {
  list(
    type = type, ceiling = log(ceiling),
    guarded = model$k > 1 && can_collapse(term, model, key), ...
  )
}

check_varies <- function(term, frame, model) check_spread(term)
