#' Any function of the parameters, with its uncertainty
#'
#' Gives the estimate, standard error and interval of a difference, a ratio or
#' any other function of a fit's parameters. By the delta method, a function
#' with the gradient \eqn{g} has the variance \eqn{g^\top V g}{g'Vg}, where
#' \eqn{V} is `vcov(fit)`. The gradient is found numerically, and to nearly full
#' precision if `f` can take complex numbers.
#'
#' @inheritParams em_trace
#' @param f A function from the named vector [coef()][coef.em_fit] to numbers.
#' @param level The intervals' coverage.
#' @param lower,upper The range of the results: one for all, one for each, or by
#'   name. Intervals are made on a log or
#'   logit scale to stay within it. If an interval would still have an end
#'   that `f` cannot attain, it becomes the range of `f` as the working
#'   parameters move by the same number of standard errors.
#' @param ... Must be empty.
#' @param method `"laplace"`; `"posterior"`, or the result of [em_sample()], for
#'   the spread and quantiles of `f` over draws; or `"auto"`, which takes those
#'   if `f` depends on a parameter that is [rough][em_diagnose] or on a
#'   boundary.
#' @return A data frame with the columns `term`, `estimate`, `std.error`,
#'   `conf.low` and `conf.high`. Parameters on a boundary are held there. What
#'   depends on them alone, or on a flat direction, has `NA`.
#' @seealso [em_draws()], for functions that are far from linear.
#' @examples
#' fit <- em_mixture(faithful$waiting, k = 2)
#' em_derive(fit, function(p) c(gap = p[["mean[2]"]] - p[["mean[1]"]]))
#' em_derive(fit, function(p) p[["sd[2]"]] / p[["sd[1]"]], lower = 0)
#' @export
em_derive <- function(
  fit, f, level = 0.95, lower = -Inf, upper = Inf, ...,
  method = "laplace"
) {
  fit <- open_fit(fit)
  check_no_dots(...)
  check_function(f, "f")
  rows <- fit$model$parameters$listed
  values <- coef(fit)
  run <- function(p) unlist(call_user("f", f, p))
  value <- run(values)
  if (!is.numeric(value) || length(value) == 0) {
    fail("user_function", "`f` must return numbers, not ", found(value), ".")
  }
  lower <- derived_bound(lower, value, -Inf, "lower")
  upper <- derived_bound(upper, value, Inf, "upper")
  check_derived_range(value, lower, upper)
  fit <- with_method(
    fit, method, used_rows(fit, method, run, value), boundaries = TRUE
  )
  terms <- rlang::names2(value)
  columns <- if (is.null(fit$posterior)) {
    derived_columns(fit, run, value, check_level(level), lower, upper)
  } else {
    drawn <- apply(fit$posterior$values[rows, , drop = FALSE], 2, function(p) {
      run(stats::setNames(p, names(values)))
    })
    drawn <- matrix(drawn, length(value))
    check_derived_range(drawn, lower, upper)
    drawn_columns(value, drawn, check_level(level))
  }
  out <- cbind(term = ifelse(nzchar(terms), terms, seq_along(value)), columns)
  if (fit$method == "auto") {
    out$method <- if (is.null(fit$posterior)) "laplace" else "posterior"
  }
  out
}

derived_bound <- function(bound, value, default, argument) {
  if (!any(names(bound) %in% names(value))) bound <- unname(bound)
  spread_bound(bound, value, default, argument)
}

check_derived_range <- function(values, lower, upper) {
  if (any(values < lower | values > upper, na.rm = TRUE)) {
    fail("argument", "The results of `f` must lie between `lower` and `upper`.")
  }
}
