#' Residuals
#'
#' @param object A fit.
#' @param type `"response"`, the default for a mixture: each response less its
#'   [fitted][predict.em_fit] value. `"pseudo"`, the default for a chain: the
#'   normal quantile of each response's place in its distribution, given the
#'   earlier rows of its sequence. Under the model these are independent and
#'   standard normal. A count or category takes the middle of its step.
#' @param ... Must be empty.
#' @return A vector, or a matrix with a column for each response, in the order
#'   of the data.
#' @examples
#' fit <- em_hmm(Nile, k = 2)
#' qqnorm(residuals(fit))
#' plot(fit, "residuals")
#' @export
residuals.em_fit <- function(object, type = NULL, ...) {
  fit <- check_local(open_composed_fit(object, "residuals"), "`residuals()`")
  check_no_dots(...)
  default <- if (inherits(fit, "em_hmm")) "pseudo" else "response"
  type <- check_choice(type %||% default, "type", c("response", "pseudo"))
  values <- switch(type,
    response = response_residuals(fit),
    pseudo = pseudo_residuals(fit)
  )
  in_input_order(simplify_responses(values), fit$frame, fit$n_input)
}

response_residuals <- function(fit, frame = fit$frame) {
  expected <- expected_responses(fit, frame, describe_rows(fit, frame)$prob)
  Map(function(y, value, name) {
    if (is.matrix(value)) {
      -value + (col(value) == y)
    } else if (response_support(fit$model, name) == "angle") {
      wrap_angle(y - value)
    } else {
      y - value
    }
  }, frame$y, expected, names(frame$y))
}

# The probabilities of the components before a row's responses are seen.
prior_probabilities <- function(fit, frame) {
  if (inherits(fit, "em_hmm")) {
    return(describe_rows(fit, frame, "predicted")$predicted)
  }
  prob <- for_each_row(
    mixing_probabilities(fit$model, natural_values(fit), frame),
    frame_size(frame)
  )
  known <- which(!is.na(frame$known))
  prob[known, ] <- diag(ncol(prob))[frame$known[known], ]
  prob
}

# Each tail is summed in logarithms, so that a far outlier stays finite.
pseudo_residuals <- function(fit) {
  frame <- fit$frame
  model <- fit$model
  natural <- natural_values(fit)
  log_prob <- log(prior_probabilities(fit, frame))
  Map(function(y, name) {
    steps <- if (response_support(model, name) %in% discrete_supports) {
      0:1
    } else {
      0
    }
    tail <- function(lower) {
      terms <- lapply(seq_len(model$k), function(component) {
        response <- response_in(model, natural, frame, name, component)
        lapply(steps, function(step) {
          log_prob[, component] - log(length(steps)) +
            response$family$cdf(
              y - step, response$p,
              lower.tail = lower, log.p = TRUE
            )
        })
      })
      pmin(log_sum(unlist(terms, recursive = FALSE)), 0)
    }
    below <- tail(TRUE)
    above <- tail(FALSE)
    stats::qnorm(pmin(below, above), log.p = TRUE) *
      ifelse(below < above, 1, -1)
  }, frame$y, names(frame$y))
}

# log(exp(a) + exp(b) + ...), for a list of vectors.
log_sum <- function(logs) {
  top <- pmax(do.call(pmax, logs), -1e300)
  top + log(Reduce(`+`, lapply(logs, function(x) exp(x - top))))
}
