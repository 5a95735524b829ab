# What is printed of a state-space model.

#' @export
model_describe.state_space_model <- function(model, fit) {
  form <- model$form
  title <- switch(form$type,
    level = "Local level model",
    trend = "Local linear trend model",
    seasonal = paste(
      "Structural model with",
      if (length(form$period) == 1) "a season of" else "seasons of",
      enumerate(describe_seasons(form), Inf)
    ),
    factors = paste(
      "Dynamic factor model with", counted(form$factors, "factor")
    ),
    var = paste("Latent autoregression of order", form$order)
  )
  design <- model$designs$response1
  carried <- carried_columns(model)
  drifts <- carried %in% which(design$common %||% FALSE)
  listing <- function(label, names) {
    if (length(names) > 0) paste0(label, ": ", enumerate(names))
  }
  list(
    title = paste(title, "in", counted(model$n_units, "sequence")),
    lines = c(
      paste0(
        enumerate(model$variables),
        if (!is.null(design)) paste(" ~", describe_design(design))
      ),
      if (form$type == "factors") {
        paste0(
          "factors: ",
          if (form$dynamics == "walk") {
            "random walks"
          } else {
            paste("autoregression of order", form$order)
          },
          ", anchored on ", enumerate(model$variables[model$anchors])
        )
      },
      listing("coefficients that drift", design$columns[carried[drifts]]),
      listing("diffuse coefficients", design$columns[carried[!drifts]]),
      if (isTRUE(form$ar > 0)) {
        paste("with an autoregression of order", form$ar)
      },
      listing("correlated between the responses", form$joined),
      paste("start:", describe_start(model$parameters$system))
    ),
    boundary = paste(
      "A standard deviation of zero means that this part has no randomness of",
      "its own."
    ),
    search = starts_sentence(fit), exhibits = state_exhibits,
    check = diagnose_settling
  )
}

describe_start <- function(system) {
  kinds <- ifelse(
    system$diffuse > 0, "diffuse",
    ifelse(system$stationary, "stationary", "from zero")
  )
  enumerate(unique(kinds[system$signal]))
}

state_exhibits <- function(fit, brief) {
  diffuse <- diffuse_coefficients(fit)
  out <- list(tables = if (!is.null(diffuse)) {
    list(
      "Diffuse coefficients, given the parameters above" = signif(diffuse, 4)
    )
  })
  if (!is.null(fitted_loadings(fit))) {
    out$tables <- c(out$tables, loading_exhibits(shown_loadings(fit)[[1]], ""))
    table <- fit$model$parameters$table
    rows <- fit$model$parameters$listed
    own <- table$key[rows] == "loading" |
      (length(rows) > 40 & !is.na(table$variable[rows]))
    out$replace <- if (brief) rows[own]
    out$notes <- paste(
      "The loadings are standardised by what is new in each response at one",
      "time, its shocks and its noise, and the proportions are of that.",
      rotation_note(fit)
    )
  }
  out
}

# How many sequences leave some diffuse coefficient undetermined.
count_unsettled <- function(fit) {
  if (length(carried_columns(fit$model)) == 0) {
    return(0)
  }
  cached(fit, "unsettled", {
    frame <- fit$frame
    last <- unit_starts(frame) + unit_sizes(frame) - 1
    states <- describe_states(fit$model, fit$theta, frame)$filtered$variance
    sum(rowSums(is.infinite(states[last, , drop = FALSE])) > 0)
  })
}

diagnose_settling <- function(fit) {
  count <- count_unsettled(fit)
  if (count > 0) {
    all <- count == fit$model$n_units
    finding(
      "states", if (all) "problem" else "note",
      paste0(
        "The data ", if (!all) paste("of", counted(count, "sequence"), ""),
        "do not determine every diffuse state, so some states are `NA`."
      ),
      "Look for a covariate that is constant, or follows the trend or season."
    )
  }
}

#' @export
model_posterior.state_space_model <- function(model, fit, ...) {
  target <- NextMethod()
  if (count_unsettled(fit) > 0) {
    target$obstacle <- paste(
      "A sequence does not determine its diffuse coefficients, so the evidence",
      "depends on their units and cannot be trusted."
    )
  }
  target
}
