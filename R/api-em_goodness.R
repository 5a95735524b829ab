#' Goodness of fit, and the quality of a classification
#'
#' For latent classes, compares the table of counts with what the fit expects.
#' For a factor analysis, tests it against a Gaussian with any covariance. For
#' every model with components, says how sharply they divide the rows.
#'
#' @param fit,object A fit.
#' @param replicates How many data sets to simulate and refit, for the p-values
#'   of a table of counts. The default is 199 where the chi-squared distribution
#'   does not hold, and otherwise none. Use 0 to go without.
#' @param x The result.
#' @param ... Must be empty.
#'
#' @section Latent classes:
#' With the observed counts \eqn{O} and the expected counts \eqn{E} of all the
#' patterns of answers,
#' \deqn{G^2 = 2 \sum O \log(O / E), \qquad X^2 = \sum (O - E)^2 / E.}{G2 = 2
#' sum O log(O / E), and X2 = sum (O - E)^2 / E.} Their degrees of freedom are
#' the number of cells, less one, less the free parameters. Only complete rows
#' count, and covariates are averaged over.
#'
#' The chi-squared distribution is used if there are at least five rows for each
#' cell, and no gaps, covariates, known labels or prior. Otherwise p-values come
#' from the parametric bootstrap (Langeheine et al., 1996), which keeps the gaps
#' where they are, and so assumes that they are completely at random. A fit in
#' two steps has no p-values: test its first step.
#'
#' A pair of items has the *bivariate residual* \eqn{X^2 / ((r - 1)(c - 1))} of
#' its \eqn{r \times c}{r by c} table. A large one shows that the classes leave
#' some of their association unexplained. It is not chi-squared (Oberski et al.,
#' 2013), so it has a p-value only from the bootstrap.
#'
#' @section Factor analysis:
#' `g2` is twice the difference of the log-likelihoods. In an exploratory
#' analysis `x2` has Bartlett's correction, as in [factanal()]; otherwise it is
#' `g2`. The root mean square error of approximation is \eqn{\sqrt{\max(X^2 -
#' df, 0) / (df (n - 1))}}{sqrt(max(X2 - df, 0) / (df (n - 1)))} (Browne and
#' Cudeck, 1992).
#'
#' Two indices compare `g2` with that of independent columns, \eqn{G_0^2}{G0} on
#' \eqn{df_0}{df0} degrees of freedom (Hu and Bentler, 1999):
#' \deqn{\mathrm{CFI} = 1 - \frac{G^2 - df}{G_0^2 - df_0}, \qquad \mathrm{TLI} =
#' \frac{G_0^2 / df_0 - G^2 / df}{G_0^2 / df_0 - 1}.}{CFI = 1 - (G2 - df) / (G0
#' - df0), and TLI = (G0 / df0 - G2 / df) / (G0 / df0 - 1).} The CFI is kept
#' between 0 and 1. The SRMR is the root mean square of the differences between
#' the unrestricted and the fitted variances and covariances, for columns of
#' unit variance. It leaves out the means.
#'
#' @return `em_goodness()` gives a list of class `em_goodness`, with those of
#'   these fields that apply:
#' * `g2`, `x2` and `df`, and the `p_value` of the test. For a table that is of
#'   `g2`, and `p_value_x2` is of `x2`;
#' * `cells`: each pattern's `observed` and `expected` count and Pearson
#'   `residual`. Past 4,096 cells, it has only those that occur;
#' * `residuals`: the bivariate residual of each pair of items;
#' * `entropy`: \eqn{1 - H / (n \log k)}, for the total entropy \eqn{H} of the
#'   rows' probabilities. It is 1 if every row's class is certain, and 0 if the
#'   data say nothing of it;
#' * `shares`: the classes' shares of the rows, for which read groups, here and
#'   below, if the fit has those;
#' * `errors`: for each true class, the probabilities of being assigned to each
#'   class; and `error`, the expected share of rows that are assigned wrongly;
#' * `sabic`: the BIC with \eqn{(n + 2) / 24} in place of \eqn{n} (Sclove,
#'   1987). It counts subjects where there are any: see [em_select()];
#' * `rmsea`: the estimate and its 90% interval; and `cfi`, `tli` and `srmr`.
#'
#' `deviance()` and `df.residual()` give `g2` and `df`. For a fit to shards, or
#' a model that has no such test they give \eqn{-2 \log L} and `NULL`.
#' @references
#' Browne, M. W. and Cudeck, R. (1992). Alternative ways of assessing model fit.
#' *Sociological Methods and Research*, 21, 230-258.
#'
#' Hu, L. and Bentler, P. M. (1999). Cutoff criteria for fit indexes in
#' covariance structure analysis. *Structural Equation Modeling*, 6, 1-55.
#'
#' Langeheine, R., Pannekoek, J. and van de Pol, F. (1996). Bootstrapping
#' goodness-of-fit measures in categorical data analysis. *Sociological Methods
#' and Research*, 24, 492-516.
#'
#' Oberski, D. L., van Kollenburg, G. H. and Vermunt, J. K. (2013). A Monte
#' Carlo evaluation of three methods to detect local dependence in binary data
#' latent class models. *Advances in Data Analysis and Classification*, 7,
#' 267-279.
#'
#' Sclove, S. L. (1987). Application of model-selection criteria to some
#' problems in multivariate analysis. *Psychometrika*, 52, 333-343.
#' @examples
#' people <- as.data.frame(Titanic)
#' em_goodness(em_mixture(people[1:4], k = 2, weights = people$Freq))
#' em_goodness(em_factor(factors = 2, covmat = ability.cov))
#' @export
em_goodness <- function(fit, ..., replicates = NULL) {
  fit <- open_composed_fit(fit, "em_goodness")
  check_no_dots(...)
  if (!is.null(replicates)) {
    replicates <- check_replicates(replicates, min = 0)
  }
  problem <- if (!fit$converged) convergence_sentence(fit)
  if (!is.null(problem)) {
    caution("convergence", problem, hint = how_to_continue(fit))
  }
  if (!is.null(model_deviance(fit$model, fit)) && length(flat_names(fit)) > 0) {
    tell(
      "flat", "The degrees of freedom count ",
      enumerate(code(flat_names(fit)), 4), ", which the data do not determine."
    )
  }
  structure(
    Filter(Negate(is.null), model_goodness(fit$model, fit, replicates)),
    class = "em_goodness"
  )
}

#' @rdname em_goodness
#' @export
print.em_goodness <- function(x, ...) {
  writeLines(strwrap(goodness_sentences(x), getOption("width"), exdent = 2))
  if (NROW(x$errors) > 1) {
    writeLines(c("", "Probabilities of each assignment, given the true class:"))
    print(round(x$errors, 3))
  }
  if (NROW(x$residuals) > 0) {
    writeLines(c("", "Largest bivariate residuals:"))
    worst <- utils::head(x$residuals[order(-x$residuals$residual), ], 5)
    print(worst, digits = 3, row.names = FALSE)
  }
  invisible(x)
}

#' @rdname em_goodness
#' @export
deviance.em_fit <- function(object, ...) {
  fit <- open_fit(object)
  model_deviance(fit$model, fit)$g2 %||% (-2 * as.numeric(fit_log_lik(fit)))
}

#' @rdname em_goodness
#' @export
df.residual.em_fit <- function(object, ...) {
  fit <- open_fit(object)
  model_deviance(fit$model, fit)[["df"]]
}
