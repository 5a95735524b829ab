# Checks of a user's functions against each other.

# Warns of the user's functions that contradict each other. The fit's verdict
# repeats it.
warn_disagreement <- function(fit) {
  model <- fit$model
  if (model$stochastic) {
    return(fit)
  }
  information <- custom_information(model, fit$theta)
  fit$model$exact <- information$exact
  problems <- c(
    gradient_disagreement(model),
    if (!is.null(model$fell)) {
      paste0(
        "An EM step lowered the likelihood by ", format(signif(model$fell, 2)),
        "."
      )
    },
    if (!ran_to_order(fit$control)) {
      m_step_disagreement(fit, information$observed)
    }
  )
  if (length(problems) > 0) {
    fit$problem <- paste(
      c("Your functions disagree.", problems), collapse = " "
    )
    fit$converged <- FALSE
    caution(
      "disagreement", fit$problem,
      hint = "Check `e_step`, `m_step` and the function named."
    )
  }
  fit
}

# At the start, where gradients are large, and at a point beside it.
gradient_disagreement <- function(model) {
  sources <- gradient_sources(model)
  steps <- smooth_steps(model, model$theta)
  for (theta in list(
    model$theta, model$theta + steps * golden_offsets(length(steps))
  )) {
    gradients <- lapply(sources, function(source) source(theta, theta) * steps)
    gaps <- vapply(
      gradients, function(g) max(abs(g - gradients[[1]]) / (1e-2 + abs(g))), 0
    )
    worst <- which(!gaps < 1e-3)[1]
    if (!is.na(worst)) {
      return(paste0(
        code(names(sources)[1]), " and ", code(names(sources)[worst]),
        " imply different gradients."
      ))
    }
  }
  NULL
}

m_step_disagreement <- function(fit, observed) {
  at <- evaluate_fit(fit)
  move <- (at$update - fit$theta) * !estimates(fit)$boundary
  distance <- sqrt(abs(sum(move * observed %*% move)))
  if (!isTRUE(distance < 0.05) && fit$outcome != "step limit") {
    paste0(
      "`m_step` moves the best point by ", format(signif(distance, 2)),
      " standard errors."
    )
  } else if (fit$outcome == "stalled") {
    "The gradient does not vanish where `m_step` comes to rest."
  }
}
