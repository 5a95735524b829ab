#' Cross-validation
#'
#' Refits a model without each fold of its data in turn, and scores it on that
#' fold: by the log-density, and where classes are known by the error rate.
#'
#' @param fit A fit. One from [em_custom()] has no rows to hold out.
#' @param folds The number of folds, into which the rows, groups or sequences
#'   are dealt at random; or a fold for each row of the data. As many folds as
#'   rows leave out one at a time.
#' @param x The result.
#' @param ... Must be empty.
#'
#' @details
#' Folds are drawn at random, evenly within each known class, so [set.seed()]
#' fixes them. Groups and sequences are held out whole, and a row with a
#' frequency counts as that many rows. With fewer sequences than folds,
#' consecutive stretches are held out instead, and each is scored given the rows
#' on both sides of it. A pool's points are held out within their sources.
#'
#' Each refit makes the usual search, and also starts from the fit. Scales,
#' spline bases and default priors stay those of all the data. Refits run
#' through future.apply if you have set a [future::plan()], with the same
#' result.
#'
#' @return A list of class `em_cv`:
#' * `log_density`: the total over all that was held out, for which higher is
#'   better, and its `std_error`. To compare two models, give them the same
#'   folds, since the error of their difference is then much smaller;
#' * `held_out`: each held-out unit's first `row`, `weight`, `log_density` and
#'   `fold`;
#' * with known classes, the share that is misclassified (`error`, with
#'   `error_std_error`), the Brier score from 0 to 1 (`brier`), and the
#'   confusion `table`. A group or sequence with one class counts once.
#' @examples
#' em_cv(em_discriminant(iris[1:4], iris$Species))
#'
#' folds <- rep_len(1:5, 272)
#' for (k in 1:2) print(em_cv(em_mixture(faithful, k), folds))
#' @export
em_cv <- function(fit, folds = 10, ...) {
  fit <- check_one_step(open_fit(fit), "Cross-validation")
  check_no_dots(...)
  check_local(fit, "cross-validation")
  table <- fitted_columns(fit)
  folds <- named_column(
    look_up(list(folds = rlang::enquo(folds)), table)$folds, table
  )
  if (length(folds) == 1) {
    folds <- check_count(folds, "folds", min = 2)
  } else if (anyNA(folds)) {
    fail("argument", "`folds` is missing in row ", which(is.na(folds))[1], ".")
  } else if (!is_column(folds) || length(unique(folds)) < 2) {
    refuse_argument(
      "folds", "a number, or two or more folds of the rows", folds
    )
  }
  out <- summarise_folds(fit, model_folds(fit$model, fit, folds))
  if (length(folds) > 1) out$held_out$fold <- folds[out$held_out$row]
  out
}

#' @rdname em_cv
#' @export
print.em_cv <- function(x, ...) {
  rounded <- function(value, digits) {
    format(round(value, digits), nsmall = digits)
  }
  writeLines(c(
    paste("Cross-validation in", x$folds, "folds"),
    paste0(
      "Held-out log-density ", rounded(x$log_density, 2), " (standard error ",
      rounded(x$std_error, 2), "), or ", rounded(x$log_density / x$nobs, 4),
      " a row"
    )
  ))
  if (!is.null(x$table)) {
    writeLines(c(paste0(
      "Misclassified ", rounded(100 * x[["error"]], 1), "% (standard error ",
      rounded(100 * x$error_std_error, 1), "); Brier score ",
      rounded(x$brier, 4)
    ), ""))
    print(x$table)
  }
  invisible(x)
}
