# Residuals, as a list with an element for each response.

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

# Each tail is summed in logarithms, so that a far outlier stays finite.
pseudo_residuals <- function(fit) {
  frame <- fit$frame
  model <- fit$model
  natural <- natural_values(fit)
  log_prob <- log(describe_rows(fit, frame, "predicted")$predicted)
  Map(function(y, name) {
    steps <- if (response_support(model, name) %in% discrete_supports) {
      0:1
    } else {
      0
    }
    tail <- function(lower) {
      terms <- lapply(seq_len(ncol(log_prob)), function(component) {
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
    size <- -stats::qnorm(pmin(below, above), log.p = TRUE)
    # A value at the very end of its range counts as the most extreme one.
    size[is.infinite(size)] <- max(
      size[is.finite(size)], -stats::qnorm(0.5 / length(size))
    )
    size * ifelse(below < above, -1, 1)
  }, frame$y, names(frame$y))
}
