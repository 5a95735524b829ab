#' Compare a classification with known classes
#'
#' Gives the confusion table, the share of rows that are misclassified, and the
#' adjusted Rand index of Hubert and Arabie (1985). That index counts the pairs
#' of rows that two labellings both put together or both put apart. It is 1 if
#' they agree, and 0 on average if they are unrelated, whatever the labels are
#' called.
#'
#' @param x A fit, or a vector of predicted labels, of which text and factors
#'   are taken as names and numbers as arbitrary; for `print()`, the result.
#' @param truth Each row's true class, or `NA`. It is looked up in the data. The
#'   default is the fit's own `class` or `known`.
#' @param newdata New rows to classify, as for [predict()][predict.em_fit].
#' @param ... Must be empty.
#'
#' @details
#' Rows are classified without their own labels, and count with their weights.
#' Where the predicted labels are not the true ones, as in clustering, each
#' component is matched to a different class so that few rows are wrong.
#'
#' On the rows that a classifier was fitted to, the error is too low: see
#' [em_cv()].
#'
#' @return A list of class `em_agreement`, with the `table`, which has a row for
#'   each true class; the `error` rate; and the index `ari`.
#' @references Hubert, L. and Arabie, P. (1985). Comparing partitions. *Journal
#'   of Classification*, 2, 193-218.
#' @examples
#' em_agreement(em_mixture(iris[1:4], k = 3), iris$Species)
#' @export
em_agreement <- function(x, truth = NULL, newdata = NULL, ...) {
  check_no_dots(...)
  check_supplied(x, "x")
  if (!inherits(x, "em_fit")) {
    warn_unused(c(newdata = !is.null(newdata)), "without a fit")
    labels <- list(
      x = read_classes(x, "x"), truth = read_classes(truth, "truth")
    )
    check_lengths(labels, length(x))
    matched <- is_text(x) && all(find_levels(labels$x) %in% labels$truth)
    return(compare_labels(labels$x, labels$truth, rep(1, length(x)), matched))
  }
  fit <- open_composed_fit(x, "em_agreement")
  frame <- frame_for(fit, newdata, arguments = c("id", "time", "weights"))
  table <- if (is.null(newdata)) fitted_columns(fit) else table_of(newdata)
  truth <- named_column(
    look_up(list(truth = rlang::enquo(truth)), table)$truth, table
  )
  truth <- read_classes(truth %||% own_classes(fit, newdata), "truth")
  codes <- max.col(unlabelled_probabilities(fit, frame), "first")
  labels <- fit$model$blueprint$labels
  predicted <- if (is.null(labels)) {
    state_numbers(fit$model)[codes]
  } else {
    known_names(fit, codes)
  }
  given <- given_rows(frame)
  compare_labels(
    predicted[given], from_input(truth, frame, "truth")[given],
    frame_weights(frame)[given], any(labels %in% truth),
    setdiff(levels(predicted), labels)
  )
}

own_classes <- function(fit, newdata) {
  if (!is.null(newdata)) {
    reader <- fit$model$blueprint$arguments$known
    argument_value(reader, new_input(fit$model, newdata))
  } else if (!is.null(fit$frame$known)) {
    to_input(known_names(fit, fit$frame$known), fit$frame)
  }
}

read_classes <- function(x, name) {
  if (!is_column(x)) refuse_argument(name, "a vector of classes", x)
  clean_labels(x)
}

#' @rdname em_agreement
#' @export
print.em_agreement <- function(x, ...) {
  print(x$table)
  writeLines(c("", paste0(
    "Misclassified", if (!x$matched) ", once the labels are matched", ": ",
    format(round(100 * x$error, 1), nsmall = 1), "%. Adjusted Rand index: ",
    format(round(x$ari, 3), nsmall = 3), "."
  )))
  invisible(x)
}
