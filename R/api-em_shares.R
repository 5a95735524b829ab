#' The components' shares of a population
#'
#' Averages the probabilities of membership over some rows. Without covariates
#' of membership these are the weights themselves. With them, `coef()` has only
#' log odds, and this gives the sizes of the classes.
#'
#' @inheritParams predict.em_fit
#' @param fit A mixture, or a mixture of chains.
#' @param newdata Rows with the covariates of membership. The default is the
#'   rows that were fitted. Where the rows have the fit's columns of weights and
#'   ids, they are weighted, and a group or sequence counts once.
#' @details
#' The intervals are for the parameters' uncertainty, and take the covariates as
#' fixed. They are made on the logit scale.
#' @return A data frame with each `component`'s `estimate`, `std.error`,
#'   `conf.low` and `conf.high`.
#' @examples
#' fit <- em_mixture(mpg ~ 1, k = 2, data = mtcars, membership = ~qsec)
#' em_shares(fit)
#' em_shares(fit, data.frame(qsec = 16))
#' @export
em_shares <- function(fit, newdata = NULL, ..., level = 0.95,
                      method = "laplace") {
  fit <- open_composed_fit(fit, "em_shares")
  check_no_dots(...)
  level <- check_level(level)
  frame <- if (is.null(newdata)) {
    if (!is.null(fit$model$designs$membership)) {
      check_local(fit, "an average over them")
    }
    first_rows(fit$frame)
  } else {
    designs <- intersect("membership", names(fit$model$designs))
    own <- covariate_frame(
      fit, check_data(newdata, "newdata"), designs,
      arguments = c("id", "time", "weights")
    )
    if (is_serial(own)) own <- first_rows(own)
    own <- drop_rows(own, rows_without_covariates(own), "a missing covariate")
    # In a grid, one id may stand beside several values of a covariate.
    tryCatch(
      first_rows(check_membership(own)),
      emlaplace_error_covariate = function(e) ungroup(own)
    )
  }
  shares <- function(theta) {
    weighted_means(membership_probabilities(at_theta(fit, theta), frame), frame)
  }
  value <- shares(fit$theta)
  fit <- with_method(
    fit, method, fit$model$parameters$parts$membership, boundaries = TRUE
  )
  cbind(component = names(value), if (is.null(fit$posterior)) {
    if (!is_survey(fit$frame)) {
      note_rough(fit, intersect(
        fit$model$parameters$parts$membership, fit$model$parameters$listed
      ))
    }
    se <- delta_errors(
      fit, function(along) central_derivatives(shares, fit$theta, along),
      gaussian_of(fit)
    )
    estimate_columns(value, se, level, 0, 1)
  } else {
    drawn_columns(value, at_draws(fit, shares), level)
  })
}
