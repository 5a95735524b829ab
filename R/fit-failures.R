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

# A sentence on the most repeated value among the continuous responses.
tied_values <- function(model, frame) {
  continuous <- Filter(Negate(is_discrete), model$terms)
  worst <- list(count = 2)
  for (name in unlist(lapply(continuous, `[[`, "variables"))) {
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

# The responses that are modelled as continuous, but have only a few whole
# values.
coded_responses <- function(model, frame) {
  continuous <- Filter(Negate(is_discrete), model$terms)
  Filter(function(name) {
    y <- frame$y[[name]]
    few <- function(values) sum(!is.na(unique(values))) <= 7
    few(utils::head(y, 100)) && few(y) && all(y == round(y), na.rm = TRUE) &&
      count_observations(frame) >= 20
  }, unlist(lapply(continuous, `[[`, "variables")))
}

coded_hint <- function(model, frame) {
  coded <- coded_responses(model, frame)
  if (length(coded) > 0) {
    paste0(
      enumerate(code(coded)), if (length(coded) == 1) " has" else " have",
      " only a few whole values. For codes of answers, ordinal or not, use ",
      "`family = \"categorical\"`."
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
      "convergence", convergence_sentence(fit),
      hint = how_to_continue(fit)
    )
  }
  fit
}
