# Responses with covariates. A family that takes them names, as `location`, the
# block that its linear predictor replaces, and has a `link` argument.

check_regression <- function(term) {
  family <- term_family(term)
  if (is.null(family$location)) {
    refuse_column(
      "formula", term$variables[1], "has covariates, but the ", family$label,
      " family takes none",
      hint = paste0(
        "Covariates can act on the components ",
        "through `membership` or `transition`."
      )
    )
  }
  if (length(term$variables) > 1 && family$args$covariance != "diagonal") {
    fail(
      "formula", "The regressions of ", enumerate(code(term$variables)),
      " cannot share a ", family$args$covariance, " covariance.",
      hint = paste0(
        "Give each its own formula, in a list, ",
        "or use `family_gaussian(\"diagonal\")`."
      )
    )
  }
}

# A term for each response of a term that has covariates.
regression_terms <- function(term, design) {
  check_regression(term)
  lapply(term$variables, function(name) {
    utils::modifyList(term, list(variables = name, design = design))
  })
}

family_link <- function(family) {
  stats::make.link(family$args$link %||% "identity")
}

regression_rows <- function(rows, term, model) {
  family <- term_family(term)
  link <- family_link(family)
  check_limit(
    model$k * length(model$designs[[term$design]]$kept)^2, "sums",
    "sums for the regressions"
  )
  at <- rows$block == family$location
  mean <- switch(rows$scale[at],
    real = rows$neutral[at],
    positive = exp(rows$neutral[at]),
    stats::plogis(rows$neutral[at])
  )
  level <- link$linkfun(mean)
  # Links that have an edge at zero take steps in proportion to the distance.
  edged <- rows$scale[at] == "positive" && link$name != "log"
  out <- bind_rows(list(
    coefficient_rows(
      "coef", model$designs[[term$design]], level,
      if (edged) level / 3 else rows$unit[at],
      variable = term$variables
    ),
    take_rows(rows, !at)
  ))
  out$step[] <- if (family$name == "gaussian") "closed" else "newton"
  out
}

regression_core <- function(spec, term, frame, model) {
  spec[c("x", "offset")] <- design_spec(
    model$designs[[term$design]], frame$designs[[term$design]]
  )
  spec$core <- paste0(term$family$name, "_regression")
  spec$link <- term$family$args$link
  spec$centre <- term$summary$mean
  spec
}

# The location of one component, for each row of a frame.
regression_location <- function(model, natural, frame, term, component) {
  table <- model$table
  rows <- table$part == term$part & table$component == component &
    table$block == "coef"
  coefficients <- coefficient_matrix(
    table, natural, rows, model$designs[[term$design]]
  )
  family_link(term$family)$linkinv(
    linear_predictor(frame$designs[[term$design]], coefficients)
  )
}

check_regression_rows <- function(term, k, frame, model) {
  size <- length(model$designs[[term$design]]$kept)
  needed <- k * size + if (term$family$args$shared) 1 else k
  n <- sum(!is.na(frame$y[[term$variables]]))
  if (n < needed && can_collapse(term, model)) {
    fail(
      "too_few_rows", counted(k, "regression"), " with ",
      counted(size, "coefficient"),
      " would need at least ", needed, " rows, and there are ", n, ".",
      hint = "Use fewer covariates, a smaller `k` or `prior = em_prior()`."
    )
  }
}
