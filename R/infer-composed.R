# Inference for all the models that are a structure times families.

#' @export
model_describe.composed_model <- function(model, fit) {
  responses <- vapply(model$terms, describe_term, "", model)
  if (length(responses) > 6) {
    responses <- c(responses[1:5], paste("and", length(responses) - 5, "more"))
  }
  own <- model$designs[
    intersect(names(model$designs), names(model_traits(model)$formulas))
  ]
  list(
    lines = c(
      responses,
      sprintf("%s ~ %s", names(own), vapply(own, describe_design, "")),
      if (!is.null(fit$inputs[["common"]])) {
        paste("common ~", deparse1(fit$inputs[["common"]][[2]]))
      },
      fit$inputs$constraints
    ),
    notes = if (model_traits(model)$calls_user) {
      "The derivatives of your family are by five-point differences."
    },
    search = starts_sentence(fit), exhibits = composed_exhibits
  )
}

#' @export
model_describe.mixture_model <- function(model, fit) {
  about <- NextMethod()
  about$title <- paste("Mixture of", counted(model$k, "component"))
  if (has_groups(model)) {
    about$title <- paste(about$title, "in", counted(model$n_units, "group"))
  }
  if (!is.null(model$outliers)) {
    about$title <- paste(about$title, "and outliers")
    volume <- format(exp(model$outliers$log_volume), digits = 4)
    about$lines <- c(
      about$lines, paste("outliers: uniform on a volume of", volume)
    )
  }
  about
}

#' @export
model_describe.discriminant_model <- function(model, fit) {
  classes <- length(model$classes$labels)
  about <- NextMethod()
  about$title <- paste0(
    "Discriminant analysis of ", classes, " classes",
    if (model$k > classes) paste(" in", model$k, "components")
  )
  about$exhibits <- classifier_exhibits
  unknown <- weighted_sums(is.na(fit$frame$known), fit$frame)
  if (unknown > 0) {
    about$lines <- c(
      about$lines, paste("without a class:", counted(unknown, "row"))
    )
  }
  about
}

describe_term <- function(term, model) {
  family <- term$family
  details <- family$details(term)
  paste0(
    enumerate(term$variables),
    if (!is.null(term$design)) {
      paste(" ~", describe_design(model$designs[[term$design]]))
    },
    if (!is.null(term$random)) {
      bar <- if (family$args$correlated) "|" else "||"
      paste0(
        " + (", describe_design(model$designs[[term$random]]), " ", bar,
        " ", term$grouping, ")"
      )
    },
    ": ", family$label,
    if (!is.null(term$design) && !is.null(family$args$link)) {
      paste0(", ", family$link, " link")
    },
    if (length(details) > 0) paste0(", ", paste(details, collapse = " ")),
    if (isTRUE(term$censored)) ", censored",
    paste(sprintf(", %s", describe_followed(term, model)), collapse = "")
  )
}

#' @export
model_scores.composed_model <- function(model, fit, frame, root) {
  check_limit(frame_size(frame) * as.double(ncol(root)), "cells", "scores")
  spec <- model_spec(model, unweighted(frame), fit$control$threads)
  scores <- call_core(core_row_scores(spec, fit$theta, root))
  # A group's score goes to its first row.
  if (is_grouped(frame)) scores <- over_units(scores, frame) * opens_unit(frame)
  c(ledger_of(frame), list(scores = scores))
}

#' @export
model_resampler.composed_model <- function(model, fit, resample) {
  cases <- resamples_cases(
    resample, is_survey(fit$frame) || !is_serial(fit$frame)
  )
  if (!cases) check_likelihood(fit, "The parametric bootstrap")
  check_local(fit, "the bootstrap")
  if (cases) warn_few_units(fit$frame)
  control <- brief_control(fit, 1e-4)
  align <- theta_matcher(fit)
  start <- softened_theta(fit)
  respec <- function(frame) {
    model_spec(model, fitted_rows(model, frame), control$threads)
  }
  rows <- fit$frame
  # Repeats can be resampled as counts, and only the weights then change. Rows
  # that stand for moments cannot, and a survey's weights are not counts.
  if (cases && is.null(fit$collapsed$y)) {
    if (!is_survey(fit$frame)) rows <- collapsed_frame(rows, fit$collapsed)
    spec <- model_spec(model, rows, control$threads)
    respec <- function(frame) reweigh_spec(spec, frame)
  }
  function(count) {
    frames <- if (cases) {
      resample_units(rows, count)
    } else {
      simulated_frames(fit, count)
    }
    specs <- lapply(frames, respec)
    runs <- run_jobs(
      lapply(specs, function(own) list(model = own, theta = start)), control
    )
    good <- vapply(runs, is_converged, NA)
    thetas <- matrix(
      vapply(runs[good], `[[`, start, "theta"), length(start), sum(good)
    )
    values <- naturals_at(model$parameters, align(thetas), snap = TRUE)
    replace(vector("list", count), good, matrix_columns(values, FALSE))
  }
}

#' @export
model_scores.state_space_model <- model_scores.composed_model

#' @export
model_resampler.state_space_model <- model_resampler.composed_model
