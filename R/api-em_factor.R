#' Factor analysis, probabilistic PCA and mixtures of factor analysers
#'
#' Explains the correlations among many numeric columns by a few unseen factors,
#' by maximum likelihood. With `k` above 1, the rows come from a mixture of such
#' models. Missing values are integrated out, and every loading has a standard
#' error.
#'
#' @inheritParams em_mixture
#' @param x A numeric matrix or data frame; or a formula such as
#'   `~ a + b + c` or `cbind(a, b, c) ~ 1`, with `data`.
#' @param factors The number of factors. A `pattern` implies it.
#' @param pattern For a confirmatory analysis, a list with the names of the
#'   columns that load on each factor. Its own names are those of the factors.
#' @param correlated Whether the factors of a confirmatory analysis are
#'   correlated. With a `pattern` the default is that they are.
#' @param noise `"diagonal"`: each column has its own noise variance, its
#'   `uniqueness`. `"isotropic"`: they have one, which is probabilistic PCA.
#' @param shared Whether all components have the same uniquenesses.
#' @param anchors The columns that pin down the rotation, by name or number, one
#'   for each factor. By default they are the first that load strongly enough.
#'
#' @param covmat,n_obs In place of `x`: a covariance or correlation matrix, and
#'   the number of rows behind it. `covmat` can also be a list as from
#'   [cov.wt()], such as [ability.cov], which has that number.
#' @param rotation The rotation, among those of [em_loadings()], in which the
#'   fit is printed and plotted and gives its scores. Without one, it is printed
#'   after a varimax rotation, and is otherwise left as it is.
#' @param common_loadings Whether all components have the same loadings. The
#'   factors keep unit variances in each, so this is stricter than the usual
#'   test of metric invariance.
#' @param errors,df With `errors = "student"`, each component is a multivariate
#'   t with the factor model as its scatter matrix, so that outliers have little
#'   pull (Peel and McLachlan, 2000). `df` holds its degrees of freedom at a
#'   value, and by default they are estimated.
#'
#' @details
#' In component \eqn{j}, a row of \eqn{d} values is Gaussian with the mean
#' \eqn{\mu_j}{m_j} and the covariance
#' \deqn{\Lambda_j \Lambda_j^\top + \Psi_j,}{L_j L_j' + P_j,}
#' where \eqn{\Lambda_j}{L_j} has a column of loadings for each factor, and the
#' diagonal \eqn{\Psi_j}{P_j} has the uniquenesses (Rubin and Thayer, 1982).
#'
#' Any rotation of the loadings gives the same likelihood, so one is chosen. The
#' first anchor loads only on the first factor, the second only on the first
#' two, and so on; each has a positive loading on its own factor. For other
#' rotations, with their standard errors, see [em_loadings()].
#'
#' A uniqueness of zero (a Heywood case) is a boundary. One below 1e-7 of its
#' column's variance counts as zero.
#'
#' `covmat` is taken as the covariance of `n_obs` Gaussian rows, as [cov()]
#' gives it. Such a fit has means only if the list has a `center`, and has no
#' residuals, sandwich errors or bootstrap. For a correlation matrix, use the
#' standard errors of `em_loadings(fit, standardise = TRUE)`, which allow for
#' the columns' having been scaled.
#'
#' @section Confirmatory analysis:
#' With a `pattern`, all other loadings are zero. The factors have unit
#' variances and the correlation matrix \eqn{\Phi}{R}, so the covariance is
#' \eqn{\Lambda \Phi \Lambda^\top + \Psi}{L R L' + P} (Joreskog, 1969). A column
#' can load on several factors, and each factor's loadings have a positive sum.
#' Columns of a table or of `covmat` that the pattern does not name are not
#' modelled. Parameters have names such as `loading[1,x1,visual]` and
#' `factor_cor[1,visual,speed]`, which `fixed` and `equal` can use. Compare two
#' such fits by [anova()][anova.em_fit].
#'
#' Without a `pattern`, zeros in `fixed` take the place of the anchors if there
#' are at least as many. The factors are then uncorrelated, unless
#' `correlated = TRUE`.
#'
#' @return An object of class `em_factor` and `em_fit`: see [em_fit]. Its
#'   parameters are `mean`, `loading` and `uniqueness`, in the data's units. Its
#'   elements `loadings` and `uniquenesses` are standardised and rotated as they
#'   are printed, so [loadings()] works as for [factanal()]. With several
#'   components they are lists.
#'
#'   `predict(type = "scores")` gives the factors' expectations, in each row's
#'   most probable component; with `k = 1` that is the default.
#'   [em_goodness()] gives the chi-squared test, RMSEA, CFI, TLI and SRMR.
#' @references
#' Joreskog, K. G. (1969). A general approach to confirmatory maximum likelihood
#' factor analysis. *Psychometrika*, 34, 183-202.
#'
#' Peel, D. and McLachlan, G. J. (2000). Robust mixture modelling using the t
#' distribution. *Statistics and Computing*, 10, 339-348.
#'
#' Rubin, D. B. and Thayer, D. T. (1982). EM algorithms for ML factor analysis.
#' *Psychometrika*, 47, 69-76.
#' @examples
#' fit <- em_factor(attitude, factors = 2)
#' fit
#' head(predict(fit))
#' plot(fit)
#'
#' em_factor(factors = 2, covmat = ability.cov, rotation = "promax")
#'
#' em_factor(covmat = ability.cov, pattern = list(
#'   spatial = c("general", "picture", "blocks", "maze"),
#'   verbal = c("general", "reading", "vocab")
#' ))
#' @export
em_factor <- function(x, factors, k = 1, ..., noise = "diagonal",
                      shared = FALSE, anchors = NULL, data = NULL,
                      membership = NULL, weights = NULL, known = NULL,
                      prior = NULL, start = NULL, fixed = NULL, equal = NULL,
                      control = em_control(), sampling_weights = NULL,
                      covmat = NULL, n_obs = NULL, rotation = NULL,
                      common_loadings = FALSE, errors = "gaussian", df = NULL,
                      pattern = NULL, correlated = !is.null(pattern)) {
  check_no_dots(...)
  if (!is.null(pattern)) {
    check_confirmatory(
      check_pattern(pattern), if (!missing(factors)) factors, anchors, rotation
    )
    factors <- length(pattern)
    if (missing(x) && is.null(covmat)) {
      x <- formula_of_columns(unique(unlist(pattern)))
    }
  }
  check_supplied(factors, "factors")
  errors <- check_choice(errors, "errors", c("gaussian", "student"))
  quoted <- list(
    weights = rlang::enquo(weights), known = rlang::enquo(known),
    sampling_weights = rlang::enquo(sampling_weights)
  )
  if (is.null(covmat)) {
    check_supplied(x, "x")
    warn_unused(c(n_obs = !is.null(n_obs)), "without `covmat`")
  } else {
    refuse_with_moments(c(
      x = !missing(x) && !is.null(x), k = !isTRUE(k == 1),
      data = !is.null(data), membership = !is.null(membership),
      errors = errors != "gaussian", !vapply(quoted, rlang::quo_is_null, NA)
    ))
    x <- NULL
  }
  warn_unused(
    c(df = !is.null(df) && errors == "gaussian"), "on Gaussian errors"
  )
  if (is_formula(x) && length(x) == 2) {
    x <- columns_formula(x, if (!is_shards(data)) data, quoted)
  }
  start <- find_start(rlang::enquo(start), data %||% table_of(x))
  inputs <- list(
    x = x, factors = check_count(factors, "factors", max = limits$factors),
    k = k, noise = check_choice(noise, "noise", c("diagonal", "isotropic")),
    shared = check_flag(shared, "shared"), anchors = anchors, data = data,
    membership = check_one_sided(membership, "membership"), prior = prior,
    start = start, fixed = fixed, equal = equal,
    control = check_control(control, "em_factor"),
    covmat = covmat, n_obs = n_obs,
    rotation = if (!is.null(rotation)) check_rotation(rotation),
    common_loadings = check_flag(common_loadings, "common_loadings"),
    errors = errors, df = check_df(df), pattern = pattern,
    correlated = check_flag(correlated, "correlated")
  )
  if (!is.null(pattern)) inputs <- pattern_columns(inputs)
  fit_composed(
    factor_model(k), inputs, quoted, match.call(), factor_reading(inputs)
  )
}

check_confirmatory <- function(pattern, factors, anchors, rotation) {
  if (!is.null(factors) && !isTRUE(factors == length(pattern))) {
    fail(
      "argument", "`pattern` has ", counted(length(pattern), "factor"),
      ", which is not the number in `factors`.", hint = "Leave that out."
    )
  }
  if (!is.null(anchors) || !identical(rotation %||% "none", "none")) {
    fail(
      "argument", "A `pattern` settles the rotation, so it cannot go with ",
      "`anchors` or `rotation`."
    )
  }
}

refuse_with_moments <- function(given) {
  if (any(given)) {
    fail(
      "argument",
      "A covariance matrix has no rows, so `covmat` cannot go with ",
      enumerate(code(names(given)[given]), last = "or"), "."
    )
  }
}
