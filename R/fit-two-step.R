# The second of two steps.

# The inputs of em_mixture() for the whole model.
two_step_inputs <- function(first, membership, outcome, family, data) {
  inputs <- revive_inputs(first$inputs)
  if (!is.null(outcome) && !is.null(inputs[["common"]])) {
    fail(
      "unsupported",
      paste(
        "`common` would apply to the outcomes too, so the first step cannot",
        "have it."
      )
    )
  }
  old <- inputs$data
  formulas <- as_formulas(inputs$x)
  if (is.null(formulas)) {
    old <- as_columns(inputs$x, "x")
    responses <- as.call(c(quote(cbind), lapply(names(old), as.name)))
    formulas <- list(rlang::new_formula(responses, 1, baseenv()))
    old <- c(old, as.list(inputs$data))
  }
  data <- as.list(data)
  data[response_inputs(
    formulas, old
  )] <- as.list(old)[response_inputs(formulas, old)]
  data <- c(data, as.list(old)[setdiff(names(old), names(data))])
  families <- unlist(lapply(first$model$terms, function(term) {
    names <- c(term$variables, term$companions)
    family <- if (is.null(term$random)) {
      term$family
    } else {
      family_gaussian(shared = term$family$args$shared)
    }
    stats::setNames(rep(list(family), length(names)), names)
  }), recursive = FALSE)
  if (!is.null(outcome)) {
    sources <- read_sources(outcome, data)
    names <- unlist(lapply(sources, names))
    families[names] <- assign_families(family, sources)
  }
  inputs[c("x", "data", "family", "membership", "start", "outliers")] <- list(
    c(formulas, outcome), as_table(data), Filter(length, families),
    membership %||% inputs$membership, NULL, NULL
  )
  inputs
}

response_inputs <- function(formulas, data) {
  intersect(unlist(lapply(formulas, all.vars)), names(data))
}

# A run from the classes that the first step alone gives the rows, with its
# theta for the whole model.
run_second_step <- function(model, frame, first, control) {
  second <- second_step(model, first$model, first$theta)
  own <- match(frame$row, first$frame$row)
  shares <- describe_rows(first, first$frame)$prob[own, , drop = FALSE]
  shares[is.na(shares)] <- 1 / ncol(shares)
  spec <- model_spec(second, frame, control$threads)
  result <- run_from(
    spec, theta_from_shares(second, frame, shares, control), control
  )
  if (!is.null(result$best)) {
    result$best$theta <- carry_theta(result$best$theta, second, model)
    whole <- model_spec(model, frame, control$threads)
    result$best$objective <- call_core(
      core_objectives(whole, cbind(result$best$theta))
    )
  }
  result
}

fit_two_step <- function(first, inputs, call) {
  job <- prepare_fit(two_step_model(first$model), inputs, list())
  frame <- job$taken$frame
  result <- run_second_step(job$model, frame, first, inputs$control)
  if (is.null(result$best)) {
    explain_failure(result$starts$outcome, job$model, frame)
  }
  fit <- composed_fit(job, result, call)
  fit$first <- close_fit(first)
  close_fit(warn_unconverged(fit))
}
