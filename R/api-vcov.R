#' Covariances and intervals
#'
#' `vcov()` gives the covariance of a fit's estimates, and `confint()` their
#' intervals. By default both come from Laplace's approximation, which for a fit
#' by maximum likelihood gives the usual Wald errors. `vignette("choosing")`
#' says when to use each other method.
#'
#' @param object A fit.
#' @param type `"laplace"`, the default; or `"sandwich"`, which stays valid if
#'   the model is wrong and its rows are independent. The units of a series are
#'   its sequences if there are at least 30, and twice as many as parameters;
#'   otherwise they are its rows, each given the earlier ones. A fit with
#'   `sampling_weights` always has the sandwich.
#' @param cluster,strata Each row's cluster and stratum: a vector, a column of
#'   the fit's `data`, or a one-sided formula. Clusters are taken as drawn with
#'   replacement within their strata, as the survey package takes them.
#'   Intervals then use Student's t, with as many degrees of freedom as there
#'   are clusters less strata. See also [em_sandwich].
#' @param complete If `FALSE`, parameters without a standard error are left out.
#' @param scale `"natural"`, or `"working"`: see [em_fit].
#' @param parm The parameters wanted, by name or number. The default is all.
#' @param level The intervals' coverage.
#' @param method `"laplace"`, `"auto"`, `"posterior"`, `"profile"` or
#'   `"bootstrap"`: see below. It can also be the result of [em_sample()].
#' @param replicates How many bootstrap refits.
#' @param resample `"cases"` resamples rows, or whole sequences. `"parametric"`
#'   simulates from the fit, and is the default for series and pooling. For
#'   [em_custom()], a function that returns a resample of `data`.
#' @param ... Must be empty.
#'
#' @details
#' Let \eqn{A} be the observed information: minus the exact Hessian of the
#' objective, on the [working scale][em_fit]. Laplace's approximation takes the
#' working parameters to be Gaussian with the covariance \eqn{A^{-1}}{A^-1}. The
#' natural parameters, with the Jacobian \eqn{J}, then have the covariance
#' \eqn{J A^{-1} J^\top}{J A^-1 J'}. The sandwich has \eqn{A^{-1} B A^{-1}}{A^-1
#' B A^-1} in place of \eqn{A^{-1}}{A^-1}, where \eqn{B} sums the outer products
#' of the independent units' scores. Intervals are made on a log, logit or
#' Fisher's z scale and transformed back, so they stay within each parameter's
#' range.
#'
#' Laplace's intervals are too short where components are small or overlap, and
#' a message says so. `"posterior"` gives central intervals from 2,000 draws of
#' [em_sample()], or 8,000 if those mix badly. For an estimate on a boundary,
#' the interval runs from there. `"auto"` keeps Laplace's interval for each
#' parameter that [em_diagnose()] passes, takes the posterior's for the rest,
#' and says which in the attribute `"method"`. A fit with `sampling_weights`, or
#' one from [em_two_step()], has no posterior, so for those it is the same as
#' `"laplace"`. Near a boundary, [summary()][summary.em_fit] shortens Laplace's
#' intervals, and `confint()` does not.
#'
#' A profile interval holds the values at which the objective, maximised over
#' the other parameters, is within `qchisq(level, 1) / 2` of its top. It spans
#' any rival optima that are as high, and is one-sided at a boundary.
#'
#' The bootstrap refits from the estimate, matches labels and signs to it, and
#' takes percentiles. Profiles and refits run through future.apply if you have
#' set a [future::plan()], with the same result.
#'
#' For a wide model (see [emlaplace-limits]), `vcov()` is refused, and
#' `confint(fit, parm)` solves by conjugate gradients.
#'
#' @return A matrix, with rows named and ordered as in [coef()][coef.em_fit].
#'
#' * A fixed parameter has variance zero.
#' * A parameter on a boundary, such as a probability of zero, has `NA`. The
#'   others are computed with it held there.
#' * Parameters that the data do not determine have `NA`, with a warning that
#'   names them.
#' * If the estimate is not at a mode, there is a warning. At a saddle, all
#'   values are `NA`.
#' @references
#' Louis, T. A. (1982). Finding the observed information matrix when using the
#' EM algorithm. *Journal of the Royal Statistical Society B*, 44, 226-233.
#'
#' Tierney, L. and Kadane, J. B. (1986). Accurate approximations for posterior
#' moments and marginal densities. *Journal of the American Statistical
#' Association*, 81, 82-86.
#' @examples
#' fit <- em_mixture(faithful$waiting, k = 2)
#' sqrt(diag(vcov(fit)))
#' confint(fit, c("weight[1]", "sd[1]"), level = 0.9)
#' confint(fit, "sd[1]", method = "posterior")
#' confint(fit, "sd[1]", method = "profile")
#' confint(fit, "sd[1]", method = "bootstrap", replicates = 99)
#' @export
vcov.em_fit <- function(object, type = NULL, scale = "natural", ...,
                        complete = TRUE, cluster = NULL, strata = NULL) {
  fit <- open_fit(object)
  check_no_dots(...)
  design <- look_up(
    list(cluster = rlang::enquo(cluster), strata = rlang::enquo(strata)),
    fitted_columns(fit)
  )
  fit <- with_errors(fit, type, design$cluster, design$strata)
  working <- check_scale(scale) == "working"
  laplace <- trusted_laplace(fit)
  out <- if (working) {
    with_working_names(working_covariance(fit), fit)
  } else {
    rows <- fit$model$parameters$listed
    names <- fit$model$parameters$table$name[rows]
    structure(
      covariance_of(
        laplace$root[rows, , drop = FALSE], is.na(laplace$se[rows])
      ),
      dimnames = list(names, names)
    )
  }
  kept <- check_flag(complete, "complete") | !is.na(diag(out))
  if (all(kept)) out else out[kept, kept, drop = FALSE]
}
