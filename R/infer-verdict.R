# The one sentence that sums up a fit's checks, and its words for why intervals
# are rough.

# The check that the verdict quotes: the first problem, or else a note that
# bears on the estimates or their intervals. NA if there is none.
leading_check <- function(checks) {
  notes <- checks$status == "note" &
    checks$check %in% c("outliers", "optima", "prior", "shape")
  c(which(checks$status == "problem"), which(notes))[1]
}

# A finding is one sentence on a cause and how much it matters, and its next
# step is one on what to do. The verdict joins them.
verdict_of <- function(checks, with_hessian) {
  at <- leading_check(checks)
  if (is.na(at)) {
    return(if (with_hessian) {
      "The fit is at a mode, and no check found a problem."
    } else {
      "The fit converged, but its curvature has not been checked."
    })
  }
  text <- checks$finding[at]
  if (checks$status[at] == "note" && checks$check[at] == "shape") {
    text <- paste("The fit is sound, but", lower_first(text))
  }
  join_sentences(text, checks$next_step[at])
}

# A clause on the commonest reason.
rough_cause <- function(fit) {
  rows <- intersect(fit$model$parameters$listed, which(is_rough(fit)))
  why <- names(which.max(table(roughness(fit)[rows])))
  held <- names_with_status(fit, laplace_of(fit)$status, "boundary")
  switch(why,
    rival = "another optimum is nearly as high",
    edge = paste("the errors hold", enumerate(code(held), 3), "on a boundary"),
    short = paste(
      "the series is short for its", counted(length(fit$theta), "parameter")
    ),
    weak = weak_cause(fit),
    skewed = skew_cause(fit, rows)
  )
}

skew_cause <- function(fit, rows) {
  ends <- interval_ranges(fit$model$parameters, rows)
  value <- estimates(fit)$value[rows]
  room <- pmin(value - ends[, 1], ends[, 2] - value) / laplace_of(fit)$se[rows]
  if (mean(room < 3) >= 0.5) {
    paste(
      if (length(rows) == 1) "an estimate lies" else "some estimates lie",
      "near the end of the range"
    )
  } else {
    paste(c(
      "the", objective_label(fit), "is skewed",
      if (isTRUE(fit$nobs < 5 * length(fit$theta))) {
        paste("with only", counted(fit$nobs, "row"))
      }
    ), collapse = " ")
  }
}

weak_cause <- function(fit) {
  model <- fit$model
  rows <- supporting_rows(fit)
  doubt <- 1 - sum(row_maxima(rows$shares)) / sum(rows$shares)
  totals <- component_totals(fit)
  smallest <- which.min(totals / pmax(needed_rows(model), 1))
  few <- paste(
    lower_first(state_name(fit, smallest)), "has only",
    counted(round(totals[[smallest]]), "row")
  )
  if (doubt < 0.03) {
    return(few)
  }
  paste0(
    "the ", state_word(model), "s overlap (", in_percent(doubt),
    " of the rows would be misclassified)",
    if (totals[[smallest]] < 40 * max(1, needed_rows(model)[smallest])) {
      paste(" and", few)
    }
  )
}

objective_label <- function(fit) {
  if (is.null(fit$model$prior)) "log-likelihood" else "log posterior"
}

# An empty component's parameters are usually flat, but ties can settle them.
diagnose_emptiness <- function(fit) {
  if (is.null(fit$model$terms) || fit$model$k == 1) {
    return(NULL)
  }
  empty <- which(component_totals(fit) < 1e-3)
  if (length(empty) > 0) {
    finding(
      "support", "problem",
      paste(state_name(fit, empty[1]), "is empty, so this is a smaller model."),
      "Try a smaller `k`, or other constraints."
    )
  }
}
