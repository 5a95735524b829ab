#' Working with other packages
#'
#' Fits work with these packages, for which nothing more need be loaded.
#'
#' * **broom** and **modelsummary**, through [tidy()][em_tidiers]. That includes
#'   `statistic = "conf.int"`, `exponentiate = TRUE` and `vcov = ~id`.
#' * **sandwich** and **lmtest**: see [em_sandwich]. `waldtest()` and `lrtest()`
#'   take fits or formulas, and no names of terms.
#' * **car**'s `deltaMethod()` and `linearHypothesis()`, and **multcomp**'s
#'   `glht()`. Write a parameter's name between backticks for `deltaMethod()`
#'   and `glht()`. A parameter without a standard error cannot be tested: car
#'   gives `NA` or an error, and `glht()` a standard error of 1e100. multcomp's
#'   `mmm()` does not work.
#' * **emmeans**, for fits with covariates. The grid has the further factor
#'   `component`. By default it holds the linear predictor of the first response
#'   that has covariates, and `response` names another. With `part =
#'   "membership"`, which is the default where no response has covariates, it
#'   holds each component's log odds against all the others, shown as
#'   probabilities. With `type = "response"` the linear predictor goes back
#'   through its link. For a log-normal response that gives the median, and for
#'   [family_zero()] the parameter of the family within it, without the zeros.
#'   An ordinal response has its latent mean, as for [MASS::polr()], or with
#'   `mode = "prob"` the probabilities of its levels, as any other category has.
#'   Neither this package nor the next takes state-space models.
#' * **marginaleffects**, for fits with covariates, with `type = "response"` for
#'   the mean response given the covariates alone, `"components"` for each
#'   component's mean, and `"membership"` for the probabilities of the
#'   components. A hidden Markov model has only `"components"`. Several
#'   responses are groups, and so are the levels of a category. Its intervals
#'   are symmetric, so near the end of a range prefer those of
#'   [predict()][predict.em_fit].
#'
#' Both average over the rows as they do for [lm()], without their weights.
#'
#' @examplesIf requireNamespace("emmeans", quietly = TRUE)
#' fit <- em_mixture(breaks ~ tension, k = 2, "poisson", data = warpbreaks)
#' emmeans::emmeans(fit, ~ tension | component, type = "response")
#' @name emlaplace-packages
NULL

# nolint start: object_name_linter.

#' @exportS3Method car::deltaMethod
deltaMethod.em_fit <- function(object, g., vcov. = vcov(object), ...,
                               envir = parent.frame()) {
  values <- coef(object)
  covariance <- if (is.function(vcov.)) vcov.(object) else vcov.
  # car drops these brackets from the expression, but from only one name.
  plain <- function(x) gsub("(Intercept)", "Intercept", x, fixed = TRUE)
  used <- plain(names(values)) %in% all.vars(str2lang(plain(g.)))
  if (!any(used)) {
    fail(
      "parameter", "The expression names no parameter of the fit.",
      hint = paste("Put names between backticks, as in", code(names(values)[1]))
    )
  }
  at <- match(names(values)[used], rownames(covariance) %||% names(values))
  car::deltaMethod(
    stats::setNames(values[used], plain(names(values)[used])), g.,
    covariance[at, at, drop = FALSE], ..., envir = envir
  )
}

#' @exportS3Method car::linearHypothesis
linearHypothesis.em_fit <- function(model, hypothesis.matrix, ...,
                                    vcov. = NULL) {
  tested <- testable(model, vcov.)
  if (is.numeric(hypothesis.matrix)) {
    hypothesis.matrix <- testable_columns(rbind(hypothesis.matrix), tested)
  }
  car::linearHypothesis.default(
    model, hypothesis.matrix, ..., coef. = tested$coef[!is.na(tested$coef)],
    vcov. = tested$vcov, suppress.vcov.msg = is.null(vcov.)
  )
}

# modelsummary exponentiates the whole table itself, but for the rows of this
# component. It does not tell its methods that it will.
#' @exportS3Method modelsummary::tidy_custom
tidy_custom.em_fit <- function(x, ...) {
  if (any(dynGet("exponentiate", FALSE))) {
    parameters <- open_fit(x)$model$parameters
    ratios <- row_property(parameters, "coefficient")[parameters$listed]
    terms <- listed_names(parameters)[!ratios]
    if (length(terms) > 0) data.frame(term = terms, component = "dispersion")
  }
}

# lmtest would take a table's residual degrees of freedom for those of a t.
#' @exportS3Method lmtest::coeftest
coeftest.em_fit <- function(x, vcov. = NULL, df = Inf, ...) {
  lmtest::coeftest.default(x, vcov. = vcov., df = df %||% Inf, ...)
}

#' @exportS3Method lmtest::coefci
coefci.em_fit <- function(x, parm = NULL, level = 0.95, vcov. = NULL, df = Inf,
                          ...) {
  if (is.numeric(parm)) parm <- names(coef(x))[parm]
  lmtest::coefci.default(x, parm, level, vcov. = vcov., df = df %||% Inf, ...)
}

#' @exportS3Method lmtest::lrtest
lrtest.em_fit <- function(object, ...) {
  fits <- compared_fits(object, ...)
  opened <- lapply(fits, open_fit)
  for (fit in opened) check_likelihood(fit, "A likelihood-ratio test")
  if (length(unique(lapply(opened, hidden_sizes, opened[[1]]))) > 1) {
    caution(
      "boundary", "The chi-squared test does not hold for the number of ",
      "components, classes or factors.", hint = "Use `em_lrt()`."
    )
  }
  do.call(lmtest::lrtest.default, c(fits, named_only(...)))
}

# These two find a parameter's variance by its position.
#' @exportS3Method lmtest::waldtest
waldtest.em_fit <- function(object, ..., vcov = NULL) {
  fits <- compared_fits(object, ...)
  for (i in seq_along(fits)[-1]) check_wald(lapply(fits[i - 1:0], open_fit))
  do.call(lmtest::waldtest.default, c(fits, named_only(...), list(
    vcov = function(fit) {
      known <- !is.na(coef(fit))
      in_full(fit, vcov)[known, known, drop = FALSE]
    }
  )))
}

#' @exportS3Method car::Confint
Confint.em_fit <- function(object, ..., vcov. = NULL) {
  if (is.null(vcov.)) {
    return(NextMethod())
  }
  NextMethod(vcov. = in_full(object, vcov.))
}

#' @exportS3Method multcomp::modelparm
modelparm.em_fit <- function(
  model, coef. = NULL, vcov. = NULL, df = NULL,
  ...
) {
  tested <- testable(model, vcov.)
  values <- if (is.function(coef.)) coef.(model) else coef. %||% coef(model)
  # An NA would spoil every hypothesis. This spoils only those that use it.
  covariance <- diag(1e200, length(values))
  dimnames(covariance) <- list(names(values), names(values))
  covariance[rownames(tested$vcov), rownames(tested$vcov)] <- tested$vcov
  structure(
    list(
      coef = replace(values, !is.finite(values), 0), vcov = covariance,
      df = df %||% 0, estimable = rep(TRUE, length(values))
    ),
    class = "modelparm"
  )
}

# nolint end

named_only <- function(...) list(...)[nzchar(rlang::names2(list(...)))]

# The fits that lmtest is to compare. It would refit a formula on whatever the
# workspace now holds, so each is made a fit here.
compared_fits <- function(...) {
  given <- list(...)[!nzchar(rlang::names2(list(...)))]
  if (length(given) == 1) given <- c(given, . ~ 1)
  if (any(vapply(given, is.atomic, NA))) {
    fail(
      "unsupported", "A fit has no single list of terms to name or number.",
      hint = "Give the smaller fit, or a formula such as `. ~ . - x`."
    )
  }
  for (i in which(vapply(given, is_formula, NA))) {
    given[[i]] <- update(given[[i - 1]], given[[i]])
  }
  own <- Filter(function(x) inherits(x, "em_fit"), given)
  check_same_start(lapply(own, open_fit), fail)
  given
}

# lmtest tests against zero whatever parameters only one of two fits names.
check_wald <- function(fits) {
  common_frames(fits)
  names <- lapply(fits, function(fit) listed_names(fit$model$parameters))
  large <- which.max(lengths(names))
  parameters <- fits[[large]]$model$parameters
  extra <- parameters$listed[!names[[large]] %in% names[[3 - large]]]
  plain <- all(names[[3 - large]] %in% names[[large]]) && length(extra) > 0 &&
    all(row_property(parameters, "coefficient")[extra]) &&
    !anyDuplicated(parameters$table$tie[extra])
  if (!plain || fits[[1]]$model$k != fits[[2]]$model$k) {
    fail(
      "unsupported", "`waldtest()` needs fits that differ only by some ",
      "coefficients, which the components do not share.",
      hint = "Use `anova()`, `em_lrt()` or `car::linearHypothesis()`."
    )
  }
}

# The covariance of the parameters that have one, and the estimates with NA for
# the rest.
testable <- function(fit, covariance) {
  values <- coef(fit)
  covariance <- in_full(fit, covariance)
  kept <- !is.na(diag(covariance))
  list(
    coef = replace(values, !kept, NA),
    vcov = covariance[kept, kept, drop = FALSE]
  )
}

# A covariance, or the function that gives it, with a row for every parameter.
# Those that it lacks have NA, or zeros if they are fixed.
in_full <- function(fit, covariance) {
  names <- names(coef(fit))
  if (is.function(covariance)) covariance <- covariance(fit)
  covariance <- covariance %||% vcov(fit)
  at <- match(names, rownames(covariance) %||% names)
  out <- matrix(covariance[at, at], length(at), dimnames = list(names, names))
  open <- open_fit(fit)
  fixed <- settled_status(open)[open$model$parameters$listed] == "fixed"
  out[fixed & is.na(at), ] <- 0
  out[, fixed & is.na(at)] <- 0
  out
}

testable_columns <- function(hypotheses, tested) {
  if (ncol(hypotheses) != length(tested$coef)) {
    return(hypotheses)
  }
  lost <- is.na(tested$coef) & colSums(hypotheses != 0) > 0
  if (any(lost)) {
    fail(
      "parameter", enumerate(code(names(which(lost)))),
      " has no standard error, and cannot be tested."
    )
  }
  hypotheses[, !is.na(tested$coef), drop = FALSE]
}
