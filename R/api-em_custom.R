#' Fit your own model by EM
#'
#' Runs the EM algorithm with an E-step and an M-step that you write in R. It
#' speeds up their convergence, warns if the likelihood ever falls, and gives
#' the estimates standard errors and intervals.
#'
#' @param start The first parameters: a named vector, or a list of vectors and
#'   matrices. Your functions get `theta` in this shape. The parameters must be
#'   free: of probabilities that sum to one, leave one out.
#' @param e_step `function(theta, data)`: whatever the M-step needs.
#' @param m_step `function(expected, data)`: the next `theta`.
#' @param log_lik `function(theta, data)`: the observed log-likelihood.
#' @param gradient `function(theta, expected, data)`: the gradient of `q`.
#' @param q `function(theta, expected, data)`: the EM auxiliary, which is the
#'   expected complete log-likelihood.
#' @param data Passed to your functions.
#' @param lower,upper Bounds: one for all parameters, one for each, or by name.
#'   Estimates and intervals stay within them.
#' @param nobs The number of observations, for [BIC()].
#' @inheritParams em_mixture
#'
#' @details
#' Write \eqn{y} for the data and \eqn{h} for the hidden variables. The EM
#' *auxiliary* is the expected log-likelihood of both,
#' \deqn{Q(\theta, \theta_0) = E[\log p(y, h \mid \theta) \mid y, \theta_0].}{
#' Q(t, t0) = E[log p(y, h | t) | y, t0].}
#' Your `e_step` returns whichever expectations \eqn{Q} depends on, and your
#' `m_step` returns the \eqn{\theta}{t} that maximises it. At \eqn{\theta =
#' \theta_0}{t = t0} the gradient of \eqn{Q} is that of the log-likelihood, so
#' standard errors need only one of `log_lik`, `gradient` and `q`. If you give
#' more, they are checked against each other and against the M-step, and a
#' disagreement is a warning. Without `log_lik`, the objective is the integral
#' of the gradient from `start`, and `logLik()` is `NA`.
#'
#' There is one run, from `start`. Whether the model is identified is up to you,
#' though a parameter that the data do not determine is named.
#'
#' With `gradient`, the Hessian is exact. It is found by passing complex numbers
#' through `e_step` and `gradient`, which works if they use only arithmetic and
#' smooth functions such as `exp()` and `log()`. Functions such as `abs()` give
#' a wrong result without an error, so the result is checked against a finite
#' difference. Where that check fails, or without `gradient`, extrapolated
#' finite differences are used, and `summary()` says so.
#'
#' An E-step that uses random numbers (Wei and Tanner, 1990) is detected. Its
#' iterates are averaged, and then corrected with the average gradient, until
#' the Monte Carlo error is under 0.02 standard errors, or `tol` if that is
#' more. Here `max_iter` limits the number of those E-steps.
#'
#' @return An object of class `em_custom` and `em_fit`: see [em_fit]. It keeps
#'   your functions, with copies of what they use from the workspace.
#' @references
#' Dempster, A. P., Laird, N. M. and Rubin, D. B. (1977). Maximum likelihood
#' from incomplete data via the EM algorithm. *Journal of the Royal Statistical
#' Society B*, 39, 1-38.
#'
#' Wei, G. C. G. and Tanner, M. A. (1990). A Monte Carlo implementation of the
#' EM algorithm and the poor man's data augmentation algorithms. *Journal of the
#' American Statistical Association*, 85, 699-704.
#' @examples
#' # Genetic linkage: the first count is the sum of two hidden ones
#' fit <- em_custom(
#'   start = c(theta = 0.5), data = c(125, 18, 20, 34), lower = 0, upper = 1,
#'   e_step = function(theta, y) y[1] * theta / (2 + theta),
#'   m_step = function(x, y) (x + y[4]) / (x + sum(y[2:4])),
#'   gradient = function(theta, x, y) {
#'     (x + y[4]) / theta - (y[2] + y[3]) / (1 - theta)
#'   }
#' )
#' summary(fit)
#' em_information(fit)
#' @export
em_custom <- function(start, e_step, m_step, ..., log_lik = NULL,
                      gradient = NULL,
                      q = NULL, data = NULL, lower = -Inf, upper = Inf,
                      nobs = NULL,
                      control = em_control()) {
  check_no_dots(...)
  warn_search_settings(control)
  check_supplied(start, "start")
  if (inherits(start, "em_custom")) {
    fit <- open_fit(start, "start")
    start <- as_template(natural_values(fit), fit$model$user$start)
  }
  user <- list(
    start = start, e_step = check_function(e_step, "e_step"),
    m_step = check_function(m_step, "m_step"),
    log_lik = check_function(log_lik, "log_lik", optional = TRUE),
    gradient = check_function(gradient, "gradient", optional = TRUE),
    q = check_function(q, "q", optional = TRUE), data = data
  )
  if (is.null(c(log_lik, gradient, q))) {
    fail(
      "argument", "Standard errors need one of `log_lik`, `gradient` and `q`."
    )
  }
  user <- lapply(enclose_all(user), owned)
  control <- check_control(control, "em_custom", "batch")
  result <- run_custom(custom_model(user, lower, upper), control)
  inputs <- c(
    user, list(lower = lower, upper = upper, nobs = nobs, control = control)
  )
  fit <- new_fit(
    result$model, result, inputs, match.call(),
    nobs = if (is.null(nobs)) {
      NA_integer_
    } else {
      unname(check_positive(nobs, "nobs"))
    }
  )
  if (is.null(log_lik)) fit$log_lik <- NA_real_
  close_fit(warn_unconverged(warn_disagreement(fit)))
}
