#' Draws from Laplace's approximation
#'
#' Draws sets of parameters from the Gaussian approximation that gives a fit its
#' standard errors. They are drawn on the [working scale][em_fit] and
#' transformed, so every probability and variance is in its range. Use them to
#' carry the uncertainty into any calculation of your own.
#'
#' A parameter that is within about a standard error of a boundary is drawn on
#' its natural scale, or a spread as a variance, and reflected at the boundary.
#' A draw at which the model is not defined, such as an autoregression that is
#' not stationary, is made again. A message says if the approximation is
#' [rough][em_diagnose].
#'
#' @param fit,x A fit.
#' @param n How many draws.
#' @param ... Not used.
#' @return A matrix with a row for each draw and a column for each element of
#'   [coef()][coef.em_fit]. Parameters on a boundary stay there, and those that
#'   the data do not determine are `NA`. `posterior::as_draws()` gives the same
#'   as a `draws_matrix`.
#' @seealso [em_sample()], for the posterior itself.
#' @examples
#' draws <- em_draws(em_mixture(faithful$waiting, k = 2), 1000)
#' mean(draws[, "sd[1]"] > draws[, "sd[2]"])
#' @export
em_draws <- function(fit, n = 4000) {
  fit <- open_fit(fit)
  thetas <- working_draws(fit, check_count(n, "n"))
  rows <- fit$model$parameters$listed
  note_rough(fit, rows, if (has_posterior(fit)) "Use `em_sample()`.")
  draws <- vapply(seq_len(n), function(i) {
    show_progress()
    natural_at(fit$model$parameters, thetas[, i])$value[rows]
  }, numeric(length(rows)))
  draws <- matrix(draws, length(rows), dimnames = list(names(coef(fit)), NULL))
  status <- laplace_of(fit)$status[rows]
  draws[status != "free", ] <- replace(
    coef(fit), status == "flat", NA
  )[status != "free"]
  t(draws)
}

#' @rdname em_draws
#' @exportS3Method posterior::as_draws
as_draws.em_fit <- function(x, n = 4000, ...) { # nolint: object_name_linter.
  posterior::as_draws_matrix(em_draws(x, n))
}
