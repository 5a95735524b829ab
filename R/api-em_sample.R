#' Draws from the posterior
#'
#' Samples the posterior of a fit's parameters, where Laplace's approximation
#' is not good enough: with small or overlapping components, or near a boundary.
#'
#' A fit with `sampling_weights` has no posterior, and [em_custom()] needs
#' `log_lik`.
#'
#' @inheritParams em_trace
#' @param draws How many draws to keep, from all the runs together.
#' @param chains How many independent runs of the sampler to make. They go on
#'   the fit's threads, which do not change the result; [set.seed()] fixes it.
#' @param prior An [em_prior()], or for [em_custom()] a `function(theta)` that
#'   gives the log prior density. The default is the fit's own prior, or else
#'   `em_prior()`; for a custom model it is flat within the bounds.
#' @param warm_up The further iterations in which each run learns its metric and
#'   step size.
#' @param acceptance The mean acceptance rate that the step size is tuned to.
#'   Raise it towards 1 if trajectories diverge.
#' @param x,object The result.
#' @param parm The parameters wanted, by name or number.
#' @param level The intervals' coverage.
#' @param ... Must be empty; or for `plot()` graphical parameters, and for
#'   `loo()` its own arguments.
#'
#' @details
#' The sampler is the no-U-turn sampler (Hoffman and Gelman, 2014), on the
#' working scale and with the hidden variables integrated out. Its gradient
#' comes from the E-step, and its first metric is Laplace's covariance. Between
#' trajectories it tries a jump to another of the modes that the fit's search
#' found. Afterwards each draw's components are numbered, and its factors
#' signed, to lie nearest to the mean of the draws, which is numbered as the fit
#' is.
#'
#' A warning follows if a split R-hat is over 1.01, a bulk or tail effective
#' size is under 400 (Vehtari et al., 2021), or a trajectory diverged. A message
#' says if the prior rules the answer, as [em_diagnose()] judges that.
#'
#' @return An object of class `em_sample`, which can be given as `method` to
#'   `confint()`, `summary()`, `predict()` and the other verbs of its fit.
#' * `summary()` gives a data frame with each parameter's posterior `mean`, `sd`
#'   and central interval, `rhat`, `ess_bulk` and `ess_tail`.
#' * `coef()` and `vcov()` give the posterior means and covariances.
#' * `as.matrix()` has a row for each draw, and `posterior::as_draws()` keeps
#'   the runs apart.
#' * `loo::loo()`, for a mixture, hidden Markov or factor model, leaves out one
#'   row at a time, or one sequence. With a single sequence it leaves out each
#'   row's density given the earlier ones.
#' * The element `chains` has each run's `divergences`, leapfrog `steps`,
#'   `jumps` between modes and `step_size`.
#' @references
#' Hoffman, M. D. and Gelman, A. (2014). The no-U-turn sampler. *Journal of
#' Machine Learning Research*, 15, 1593-1623.
#'
#' Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and Buerkner, P.-C.
#' (2021). Rank-normalization, folding, and localization. *Bayesian Analysis*,
#' 16, 667-718.
#' @examples
#' fit <- em_mixture(faithful$waiting, k = 2)
#' draws <- em_sample(fit)
#' draws
#' plot(draws, c("weight[1]", "sd[1]"))
#' em_derive(fit, function(p) p[["sd[2]"]] / p[["sd[1]"]], method = draws)
#' @export
em_sample <- function(fit, draws = 4000, ..., chains = 4, prior = NULL,
                      warm_up = 300, acceptance = 0.9) {
  open <- open_fit(fit)
  check_no_dots(...)
  chains <- check_count(chains, "chains", max = 1000)
  sample <- sample_posterior(
    open, check_count(draws, "draws", min = 4 * chains), chains, prior,
    check_count(warm_up, "warm_up", min = 20, max = 1e5),
    check_level(acceptance, "acceptance")
  )
  parameters <- open$model$parameters
  mixing <- mixing_table(sample, parameters$listed)
  rownames(mixing) <- listed_names(parameters)
  problems <- mixing_problems(mixing, sample$chains, ncol(sample$thetas))
  warn_mixing(problems)
  note_ruling(sample$ruling)
  structure(
    list(
      fit = close_fit(open), theta = open$theta, sample = sample,
      mixing = mixing, chains = sample$chains, problems = problems
    ),
    class = "em_sample"
  )
}

#' @export
as.matrix.em_sample <- function(x, ...) {
  parameters <- open_fit(x$fit)$model$parameters
  `colnames<-`(t(
    x$sample$values[parameters$listed, , drop = FALSE]
  ), listed_names(parameters))
}

#' @export
coef.em_sample <- function(object, ...) colMeans(as.matrix(object))

#' @export
vcov.em_sample <- function(object, ...) stats::cov(as.matrix(object))

#' @rdname em_sample
#' @export
summary.em_sample <- function(object, level = 0.95, ...) {
  check_no_dots(...)
  draws <- as.matrix(object)
  limits <- quantile_limits(t(draws), check_level(level))
  data.frame(
    mean = colMeans(draws), sd = apply(draws, 2, stats::sd),
    lower = limits[, 1], upper = limits[, 2], object$mixing
  )
}

#' @export
print.em_sample <- function(x, digits = 4, ...) {
  table <- summary(x)
  writeLines(strwrap(exdent = 2, c(
    paste(
      counted(ncol(x$sample$thetas), "posterior draw"), "in",
      counted(nrow(x$chains), "run")
    ),
    paste("Prior:", x$sample$prior), x$sample$ruling, ""
  )))
  table[1:4] <- lapply(table[1:4], function(column) {
    vapply(column, format, "", digits = digits)
  })
  table[5:7] <- Map(round, table[5:7], c(3, 0, 0))
  print(utils::head(table, 40))
  writeLines(strwrap(exdent = 2, c(
    if (nrow(table) > 40) "... and more: see `summary()`.", "",
    paste(
      x$problems %||% "The runs have mixed, and none diverged.",
      collapse = " "
    )
  )))
  invisible(x)
}

#' @rdname em_sample
#' @export
confint.em_sample <- function(object, parm, level = 0.95, ...) {
  check_no_dots(...)
  parameters <- open_fit(object$fit)$model$parameters
  rows <- choose_rows(parameters, if (!missing(parm)) parm)
  values <- object$sample$values[rows, , drop = FALSE]
  quantile_limits(
    `rownames<-`(values, parameters$table$name[rows]), check_level(level)
  )
}

#' @rdname em_sample
#' @export
plot.em_sample <- function(x, parm = NULL, ...) {
  draw_figure(sample_figure(x, parm), list(...))
  invisible(x)
}

#' @exportS3Method posterior::as_draws
as_draws.em_sample <- function(x, ...) { # nolint: object_name_linter.
  draws <- as.matrix(x)
  chains <- nrow(x$chains)
  posterior::as_draws_array(array(
    draws, c(nrow(draws) / chains, chains, ncol(draws)),
    list(NULL, NULL, colnames(draws))
  ))
}

#' @exportS3Method loo::loo
loo.em_sample <- function(x, ..., r_eff = NULL) { # nolint: object_name_linter.
  fit <- check_local(open_response_fit(x$fit, "loo"), "`loo()`")
  logs <- t(unit_log_densities(with_method(fit, x)))
  chain <- rep(seq_len(nrow(x$chains)), each = nrow(logs) / nrow(x$chains))
  r_eff <- r_eff %||%
    loo::relative_eff(exp(t(t(logs) - apply(logs, 2, max))), chain)
  loo::loo(logs, r_eff = r_eff, ...)
}

# For each draw, a column with the log-density of each unit, as often as its
# frequency; or of each row, if there is only one unit.
unit_log_densities <- function(fit) {
  weights <- unit_weights(fit$frame)
  if (any(weights != round(weights))) {
    fail("unsupported", "Leaving out one observation needs whole `weights`.")
  }
  frame <- unweighted(fit$frame)
  spec <- model_spec(fit$model, frame, fit$control$threads)
  scored <- !is.na(predict_rows(fit, frame, "log_density")) &
    !(blank_rows(frame) %||% FALSE)
  at_draws(fit, most = Inf, function(theta) {
    logs <- model_rows(fit$model, frame, spec, theta, character())$log_density
    if (length(weights) == 1) {
      return(logs[scored])
    }
    rep(unit_sums(logs, frame), weights * (unit_sums(scored + 0, frame) > 0))
  })
}
