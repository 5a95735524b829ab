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
    hint = paste(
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

# A fit that was told to take a set number of steps has done as it was told.
ran_to_order <- function(control) control$tol == 0 || control$max_iter == 0

fell_short <- function(fit) {
  !fit$converged && !ran_to_order(fit$control) && fit$outcome != "approximate"
}

warn_unconverged <- function(fit) {
  spikes <- if (identical(fit$model$prior$jacobian, FALSE)) {
    terms <- prior_spec(fit$model)
    which(
      terms$a < 0 & terms$kind != 1 &
        estimates(fit)$boundary[seq_along(terms$a)]
    )
  }
  if (length(spikes) > 0) {
    fit$model$problem <- paste0(
      "The prior density is infinite at the estimate of ",
      enumerate(code(fit$model$table$name[spikes])),
      ", so the posterior has no mode."
    )
    caution(
      "convergence", fit$model$problem,
      hint = "Use `jacobian = TRUE`, or a prior with a shape of at least 1."
    )
    fit$converged <- FALSE
    fit$outcome <- "stalled"
  } else if (fell_short(fit) && is.null(fit$model$problem)) {
    caution(
      "convergence", convergence_sentence(fit),
      hint = how_to_continue(fit)
    )
  }
  fit
}
