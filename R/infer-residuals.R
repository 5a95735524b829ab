# Residuals, as a list with an element for each response.

response_residuals <- function(fit, frame = fit$frame) {
  expected <- expected_responses(fit, frame)
  Map(
    function(y, value, name) {
      if (is.matrix(value)) {
        -value + (col(value) == y)
      } else if (response_support(fit$model, name) == "angle") {
        wrap_angle(y - value)
      } else {
        y - value
      }
    },
    lapply(stats::setNames(nm = names(frame$y)), exact_values, frame = frame),
    expected, names(frame$y)
  )
}

# The values between which the distribution function passes each row: one, if it
# is continuous there.
step_ends <- function(model, frame, name) {
  y <- frame$y[[name]]
  term <- term_of(model, name)
  if (isTRUE(term$censored)) {
    frame$extra[[name]]
  } else if (is_discrete(term) || !is.null(term$family$atom)) {
    list(y, y - (is_discrete(term) | y %in% term$family$atom))
  } else {
    list(y)
  }
}

# Each tail is summed in logarithms, so that a far outlier stays finite. A
# discrete value stands at the middle of its step, unless it is `randomised`.
pseudo_residuals <- function(fit, randomised = FALSE) {
  frame <- fit$frame
  model <- fit$model
  parts <- model_parts(model, fit, frame, model$variables)
  Map(function(y, name) {
    ends <- step_ends(model, frame, name)
    shares <- rep(list(1 / length(ends)), length(ends))
    if (randomised && length(ends) == 2) {
      shares[[1]] <- stats::runif(length(y))
      shares[[2]] <- 1 - shares[[1]]
    }
    tail <- function(lower) {
      terms <- lapply(parts[[name]], function(response) {
        Map(function(end, share) {
          log(response$prob) + log(share) +
            response$family$cdf(
              end, response$p, lower.tail = lower, log.p = TRUE
            )
        }, ends, shares)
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
