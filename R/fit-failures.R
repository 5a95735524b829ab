# What to say when a fit has failed, or fallen short.

explain_failure <- function(outcome, model, frame) {
  all <- if (length(outcome) == 1) {
    "the start"
  } else {
    paste("all", length(outcome), "starts")
  }
  if (all(outcome == "invalid")) {
    fail(
      "start", "The likelihood is zero or undefined at ", all, ".",
      hint = "Check that `start`, `fixed` and `known` allow every row."
    )
  }
  far <- far_rows(model, frame)
  if (length(far) > 0) {
    fail(
      "collapsed", "A component collapsed in ", all, ", on ",
      name_rows(frame, far), ", far from all the others.",
      hint = paste(
        outlier_remedy(model), "`prior = em_prior()` also prevents a collapse."
      )
    )
  }
  fail(
    "collapsed", "A component collapsed in ", all,
    ": it closed in on a few rows, and its variance went towards zero.",
    tied_values(model, frame),
    hint = coded_hint(model, frame) %||% paste(
      "Use `prior = em_prior()`, which keeps variances away from zero,",
      "or a smaller `k`, or shared variances."
    )
  )
}

outlier_remedy <- function(model) {
  paste0(
    "Correct any errors, or allow for outliers with ",
    if (model_traits(model)$takes_outliers) "`outliers = TRUE` or ",
    "`family_student()`."
  )
}

# The rows that are extreme outliers, if they are few.
far_rows <- function(model, frame) {
  far <- lapply(frame$y[continuous_variables(model)], function(y) {
    ends <- stats::quantile(y, c(0.1, 0.9), na.rm = TRUE, names = FALSE)
    # Where many values are tied, those are the likelier cause.
    tied <- max(tabulate(match(y, y, incomparables = NA))) > 0.2 * length(y)
    if (!tied) which(abs(y - mean(ends)) > 2.5 * diff(ends))
  })
  far <- sort(unique(unlist(far)))
  if (length(far) <= 2 + length(frame$y)) far
}

# A sentence on the most repeated value among the continuous responses.
tied_values <- function(model, frame) {
  worst <- list(count = 2)
  for (name in continuous_variables(model)) {
    y <- frame$y[[name]]
    counts <- rowsum(frame_weights(frame)[!is.na(y)], y[!is.na(y)])
    if (max(counts) > worst$count) {
      worst <- list(
        count = max(counts), name = name,
        value = rownames(counts)[which.max(counts)]
      )
    }
  }
  if (!is.null(worst$name)) {
    paste0(
      " Column ", code(worst$name), " has ", format_count(worst$count),
      " values tied at ", worst$value, "."
    )
  }
}

# For those of some continuous responses that have only a few whole values.
coded_hint <- function(model, frame, names = continuous_variables(model)) {
  coded <- Filter(function(name) {
    y <- frame$y[[name]]
    few <- function(values) sum(!is.na(unique(values))) <= 7
    few(utils::head(y, 100)) && few(y) && all(y == round(y), na.rm = TRUE) &&
      count_observations(frame) >= 20
  }, names)
  if (length(coded) > 0) {
    paste0(
      "If the few whole values of ", enumerate(code(coded)), " are codes of ",
      "answers, use `family = \"categorical\"` or `\"ordinal\"`."
    )
  }
}

fell_short <- function(fit) {
  !fit$converged && !ran_to_order(fit$control) && fit$outcome != "approximate"
}

convergence_sentence <- function(fit) {
  steps <- counted(length(fit$traces[[fit$chosen]]) - 1, "step")
  switch(fit$outcome,
    converged = paste0("Converged in ", steps, "."),
    approximate = paste0(
      "The fit is approximate: ",
      if (isTRUE(fit$streamed)) {
        "`em_update()`"
      } else {
        paste(fit$control$method, "EM")
      }, " does not end at a mode."
    ),
    stalled = paste0("The fit did not converge: it stalled after ", steps, "."),
    paste0(
      "The fit did not converge: it stopped at its limit, after ", steps, "."
    )
  )
}

how_to_continue <- function(fit) {
  paste0(
    "Continue with `",
    if (isTRUE(fit$streamed)) {
      "em_update(fit, finish = TRUE)"
    } else {
      "update(fit, start = fit, control = em_control())"
    },
    "`."
  )
}

warn_unconverged <- function(fit) {
  parameters <- fit$model$parameters
  spikes <- unbounded_prior_rows(parameters$log_prior)
  spikes <- if (!is.null(spikes)) {
    sort(spikes[estimates(fit)$boundary[spikes]])
  }
  if (length(spikes) > 0) {
    fit$problem <- paste0(
      "The prior density is infinite at the estimate of ",
      enumerate(code(parameters$table$name[spikes])),
      ", so the posterior has no mode."
    )
    caution(
      "convergence", fit$problem,
      hint = "Use `jacobian = TRUE`, or a prior with a shape of at least 1."
    )
    fit$converged <- FALSE
    fit$outcome <- "stalled"
  } else if (fell_short(fit) && is.null(fit$problem)) {
    caution(
      "convergence", convergence_sentence(fit), hint = how_to_continue(fit)
    )
  }
  fit
}
