#' Tidy summaries
#'
#' The methods for broom's verbs, with its column names.
#'
#' @param x A fit.
#' @param conf.int,conf.level Whether to add intervals, and their coverage.
#' @param exponentiate Whether to give the coefficients of covariates, and their
#'   intervals, as ratios. Standard errors and other parameters stay as they
#'   are.
#' @param vcov A covariance matrix to take the errors from, such as one from
#'   `sandwich::vcovCL()`.
#' @param data The data to add columns to. The default is what was fitted.
#' @param newdata New data instead, as for [predict()][predict.em_fit].
#' @param ... For `tidy()`, arguments of [confint()][confint.em_fit], such as
#'   `method`, which changes only the intervals.
#' @return A data frame, or a tibble if that package is installed.
#' * `tidy()` has a row for each parameter: `term`, `component`, `estimate`,
#'   `std.error`, and perhaps `conf.low` and `conf.high`. `statistic` and
#'   `p.value` test for zero, and are `NA` where zero is the end of the range.
#' * `glance()` has one row: `k`, `logLik`, `AIC`, `BIC`, `df`, `nobs` and
#'   `converged`.
#' * `augment()` adds each row's `.class`, its `.uncertainty` and the
#'   probabilities `.prob_1` and so on; for one numeric response, `.fitted` and
#'   `.resid`; for a hidden Markov model, `.viterbi`; and for factors, the
#'   scores `.fs1` and so on.
#' @examples
#' fit <- em_mixture(faithful, k = 2)
#' tidy(fit, conf.int = TRUE)
#' glance(fit)
#' head(augment(fit))
#' @name em_tidiers
NULL

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' @importFrom generics augment
#' @export
generics::augment

tidy_frame <- function(x) {
  if (requireNamespace("tibble", quietly = TRUE)) tibble::as_tibble(x) else x
}

#' @rdname em_tidiers
#' @method tidy em_fit
#' @export
tidy.em_fit <- function(x,
                        conf.int = FALSE, # nolint: object_name_linter.
                        conf.level = 0.95, # nolint: object_name_linter.
                        ..., exponentiate = FALSE, vcov = NULL) {
  fit <- open_fit(x)
  asked <- tidy_arguments(rlang::enquos(...), fit)
  if (!is.null(vcov) && length(asked) > 0) {
    fail("argument", "Give `vcov` or ", code(names(asked)[1]), ", not both.")
  }
  parameters <- fit$model$parameters
  rows <- parameters$listed
  estimate <- unname(coef(fit))
  df <- Inf
  se <- if (is.matrix(vcov)) {
    errors_by_name(vcov, fit)
  } else if (!is.null(vcov)) {
    refuse_argument("vcov", "a covariance matrix", vcov)
  } else if (is_wide(fit)) {
    NA_real_
  } else {
    own <- with_errors(fit, asked$type, asked$cluster, asked$strata)
    df <- design_df(own)
    row_errors(own, rows)
  }
  tests <- unname(wald_tests(fit, rows, se, df))
  out <- data.frame(
    term = parameters$table$name[rows],
    component = listed_components(fit$model), estimate = estimate,
    std.error = se, statistic = tests[, 1], p.value = tests[, 2]
  )
  if (check_flag(conf.int, "conf.int")) {
    limits <- if (is.null(vcov)) {
      do.call(confint, c(list(fit, level = conf.level), asked))
    } else {
      wald_intervals(fit, rows, se, check_level(conf.level))
    }
    out[c("conf.low", "conf.high")] <- list(
      unname(limits[, 1]), unname(limits[, 2])
    )
    out$method <- unname(attr(limits, "method"))
  } else {
    given <- c(
      conf.level = conf.level != 0.95,
      lengths(
        asked[intersect(names(asked), c("method", "replicates", "resample"))]
      ) > 0
    )
    warn_unused(given, "without `conf.int`")
  }
  if (check_flag(exponentiate, "exponentiate")) out <- as_ratios(out, fit)
  tidy_frame(out)
}

# The arguments that are for confint(). Table makers pass on many of their own.
tidy_arguments <- function(dots, fit) {
  own <- rlang::names2(dots) %in%
    c("method", "type", "replicates", "resample", "cluster", "strata")
  caller <- environmentName(topenv(parent.frame(2)))
  if (!caller %in% c("modelsummary", "broom", "parameters", "broom.helpers")) {
    do.call(warn_dots, lapply(dots[!own], is.null))
  }
  look_up(dots[own], fitted_columns(fit))
}

# Parameters that the matrix lacks keep a zero if they are fixed.
errors_by_name <- function(vcov, fit) {
  names <- listed_names(fit$model$parameters)
  if (is.null(rownames(vcov)) && nrow(vcov) == length(names)) {
    rownames(vcov) <- names
  }
  if (is.null(rownames(vcov)) || !all(rownames(vcov) %in% names)) {
    refuse_argument("vcov", "named as `coef()` is", vcov)
  }
  se <- sqrt(unname(diag(vcov)))[match(names, rownames(vcov))]
  replace(se, settled_status(fit)[fit$model$parameters$listed] == "fixed", 0)
}

# Coefficients of covariates become ratios. The rest are on their natural scales
# already.
as_ratios <- function(table, fit) {
  parameters <- fit$model$parameters
  rows <- row_property(parameters, "coefficient")[parameters$listed]
  warn_unused(c(exponentiate = !any(rows)), "without covariates")
  columns <- intersect(c("estimate", "conf.low", "conf.high"), names(table))
  table[rows, columns] <- exp(table[rows, columns])
  table
}

#' @rdname em_tidiers
#' @method glance em_fit
#' @export
glance.em_fit <- function(x, ...) {
  fit <- open_fit(x)
  tidy_frame(data.frame(
    k = fit$model$k, logLik = as.numeric(logLik(fit)), AIC = stats::AIC(fit),
    BIC = stats::BIC(fit),
    df = attr(logLik(fit), "df"), nobs = fit$nobs, converged = fit$converged
  ))
}

#' @rdname em_tidiers
#' @method augment em_fit
#' @export
augment.em_fit <- function(x, data = NULL, newdata = NULL, ...) {
  fit <- open_composed_fit(x, "augment")
  check_no_dots(...)
  if (is.null(newdata)) check_same_rows(data, fitted_columns(fit))
  add_columns(fit, newdata %||% data, row_columns(fit, newdata))
}

#' @export
augment.em_pool <- function(x, data = NULL, newdata = NULL, ...) {
  fit <- open_fit(x)
  check_no_dots(...)
  add_columns(fit, newdata %||% data, c(
    list(.fitted = predict(fit, newdata)),
    if (is.null(newdata)) list(.resid = residuals(fit))
  ))
}

# A column that has the fitted values in another order gives the rows away.
check_same_rows <- function(data, fitted, hint = "Give them as `newdata`.") {
  for (name in intersect(names(table_of(data)), names(fitted))) {
    own <- list(data[[name]], fitted[[name]])
    if (all(vapply(own, is_column, NA)) &&
      identical(sort(as.vector(own[[1]])), sort(as.vector(own[[2]]))) &&
      !identical(as.vector(own[[1]]), as.vector(own[[2]]))) {
      fail(
        "argument", "The rows of `data` are not in the order that was fitted.",
        hint = hint
      )
    }
  }
}

add_columns <- function(fit, data, added) {
  data <- data %||% fitted_data(fit)
  if (is_sequence_object(data)) {
    data <- long_table(list(y = data), rownames(data))
  }
  if (is_sequence_list(data)) data <- stack_sequences(data, "data")$x
  if (!is.data.frame(data)) data <- list2DF(as_columns(data, "data"))
  check_lengths(list(data = data), length(added[[1]]))
  data[names(added)] <- added
  tidy_frame(data)
}

fitted_data <- function(fit) {
  inputs <- fit$inputs
  given <- if (is.null(as_formulas(inputs$x))) inputs$x else inputs$data
  listed <- is_sequence_list(inputs$x) || is_sequence_object(inputs$x)
  whole <- listed || NROW(given) == input_size(fit$frame)
  if (whole && !isTRUE(fit$streamed)) {
    return(given)
  }
  table <- frame_table(fit)
  others <- setdiff(names(fit$columns), names(table))
  table[others] <- fit$columns[others]
  table
}

row_columns <- function(fit, newdata) {
  frame <- frame_for(fit, newdata, responses = "optional")
  note_unestimable(fit, frame)
  prob <- predict_rows(fit, frame, "prob")
  numbered <- function(x, prefix, labels = seq_len(ncol(x))) {
    stats::setNames(
      lapply(seq_len(ncol(x)), function(j) x[, j]), paste0(prefix, labels)
    )
  }
  class <- max.col(prob, "first")
  labels <- replace(colnames(prob), seq_len(ncol(prob)) > fit$model$k, "0")
  states <- function(codes) factor(as.integer(codes), seq_along(labels), labels)
  types <- model_types(fit$model)$predictions
  out <- c(
    list(
      .class = states(class),
      .uncertainty = 1 - prob[cbind(seq_along(class), class)]
    ), numbered(prob, ".prob_", colnames(prob))
  )
  for (type in Filter(function(own) !is.null(own$column), types)) {
    values <- type$value(fit, frame)
    if (is.matrix(values)) {
      out <- c(out, numbered(values, type$column))
    } else {
      out[[type$column]] <- states(values)
    }
  }
  if (length(frame$y) == 1 && is.null(fit$model$terms[[1]]$levels)) {
    out$.fitted <- predict_rows(fit, frame, "response")
    out$.resid <- response_residuals(fit, frame)[[1]]
  }
  lapply(out, to_input, frame)
}
