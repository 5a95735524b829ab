#' Pool measurements from sources of unknown precision
#'
#' Estimates one quantity that several sources, such as laboratories, have each
#' measured a few times. Their precisions differ and are not known, so a source
#' gets more weight the more closely its values agree with the estimate.
#'
#' @param x A formula `value ~ source`, or a list with a vector for each source.
#' @param data A data frame for the formula.
#' @param prior `NULL` gives each variance \eqn{v} the prior \eqn{1 / v}.
#'   [em_prior()] gives it an inverse gamma, which `variance` sets. By default
#'   its shape is 1, and its scale is half the harmonic mean of the variances
#'   within sources of three or more points. The mean's
#'   prior is flat unless `mean` sets it.
#' @param start A fit or a number. The mode that EM reaches from it is then the
#'   estimate, even if another is higher.
#' @inheritParams em_mixture
#'
#' @section The model:
#' Source \eqn{j} gives \eqn{N_j} values that are Gaussian about the common mean
#' \eqn{m}, with a variance \eqn{v_j} of its own. The variances are the hidden
#' variables. Under the prior \eqn{1 / v_j} they integrate out to leave
#' \deqn{p(m \mid y) \propto \prod_j S_j(m)^{-N_j / 2},}{
#' p(m | y) proportional to prod_j S_j(m)^(-N_j / 2),}
#' where \eqn{S_j(m)} is the sum of squares of the source's values about
#' \eqn{m}. An EM step takes the weighted mean of all the values, with the
#' weight \eqn{N_j / S_j(m)} for each of source \eqn{j} (Minka, 1998).
#'
#' The only parameter is `mean`. Sources that disagree can give its posterior
#' several modes. All are found, by bounding the slope over ever smaller
#' intervals, and the highest is the estimate. Without a prior, each source
#' needs at least two different values.
#'
#' @return An object of class `em_pool` and `em_fit`: see [em_fit]. It also has
#' * `modes`: each mode's `mean`, `std.error`, `objective` and share of the
#'   exact posterior (`mass`);
#' * `sources`: each source's `n`, `mean`, `weight` (its share in the estimate)
#'   and `noise` (its standard deviation about the estimate).
#'
#' `plot()` draws the exact posterior beside Laplace's approximation.
#' @references
#' Minka, T. P. (1998). Expectation-Maximization as lower bound maximization.
#' Technical note.
#' @examples
#' fit <- em_pool(Speed ~ Expt, data = morley)
#' summary(fit)
#' plot(fit)
#'
#' em_pool(list(a = c(0.9, 1, 1.2), b = c(4.8, 5, 5.3)))$modes
#' @export
em_pool <- function(x, data = NULL, ..., prior = NULL, start = NULL,
                    control = em_control()) {
  check_no_dots(...)
  warn_search_settings(control)
  check_supplied(x, "x")
  inputs <- list(
    x = x, data = check_data(data), prior = prior,
    start = if (inherits(start, "em_fit")) open_fit(start, "start") else start,
    control = check_control(control, "em_pool", "batch")
  )
  close_fit(fit_pool(own_inputs(inputs), match.call()))
}

#' @export
predict.em_pool <- function(object, newdata = NULL, type = "response", ...,
                            interval = "none", level = 0.95,
                            method = "laplace") {
  fit <- open_fit(object)
  check_no_dots(...)
  check_choice(type, "type", "response")
  value <- if (is.null(newdata)) {
    to_input(rep(fit$theta, fit$nobs), fit$frame)
  } else {
    rep(fit$theta, NROW(newdata))
  }
  if (!wants_interval(
    interval, c(level = !missing(level), method = !missing(method))
  )) {
    return(value)
  }
  reach <- confint(fit, level = level, method = method) - fit$theta
  cbind(fit = value, lwr = value + reach[1], upr = value + reach[2])
}

#' @export
residuals.em_pool <- function(object, ...) {
  fit <- open_fit(object)
  to_input(fit$frame$y[[1]], fit$frame) - predict(fit, ...)
}

#' @export
simulate.em_pool <- function(object, nsim = 1, seed = NULL, ...) {
  fit <- open_fit(object)
  check_no_dots(...)
  nsim <- check_count(nsim, "nsim")
  check_limit(as.double(nsim) * fit$nobs, "cells", "simulated values")
  record <- seed_record(seed)
  draws <- seeded(seed, draw_pool(fit, nsim))
  structure(
    as.data.frame(matrix(draws, fit$nobs)),
    names = paste0("sim_", seq_len(nsim)), seed = record
  )
}
