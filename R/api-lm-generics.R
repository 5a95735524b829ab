# Generics of R's linear models, whose defaults would misread a fit.

# Other packages look for the data by its name in the formula's environment.
#' @export
formula.em_fit <- function(x, ...) {
  fit <- open_fit(x)
  data <- if (isTRUE(fit$streamed)) fitted_columns(fit) else fit$inputs$data
  if (identical(sys.function(sys.parent()), stats::expand.model.frame) &&
    is.language(fit$call$data) && is.data.frame(data)) {
    return(formula_of_rows(fit$call$data, data))
  }
  formula <- fit$inputs$x
  if (is.null(as_formulas(formula))) {
    fail("unsupported", "This model was fitted without a formula.")
  }
  if (is_formula(formula) && is.name(fit$call$data)) {
    environment(formula) <- new.env(parent = environment(formula))
    environment(formula)[[as.character(fit$call$data)]] <- data
  }
  formula
}

# expand.model.frame(), by which sandwich finds its clusters, evaluates the data
# again as they were `written`. In this formula's environment that gives the
# fit's own `data`, whatever the workspace now holds.
formula_of_rows <- function(written, data) {
  data$.row <- seq_len(nrow(data))
  giving <- function(value) {
    force(value)
    function(...) value
  }
  while (is.call(written)) {
    written <- written[[1]]
    data <- giving(data)
  }
  env <- new.env(parent = globalenv())
  if (is.name(written)) env[[as.character(written)]] <- data
  rlang::new_formula(quote(.row), 1, env)
}

#' @export
model.frame.em_fit <- function(formula, ...) {
  fit <- check_local(
    open_response_fit(formula, "model.frame"), "`model.frame()`"
  )
  frame_table(fit)
}

#' @export
weights.em_fit <- function(object, ...) {
  fit <- open_fit(object)
  if (holds_rows(fit$frame)) {
    to_input(frame_weights(fit$frame), fit$frame)
  }
}

#' @export
sigma.em_fit <- function(object, ...) {
  fail(
    "unsupported", "A latent-variable model has no single residual scale.",
    hint = "See `em_parameters()`."
  )
}

#' @export
model.matrix.em_fit <- function(object, ...) {
  fail("unsupported", "A latent-variable model has no single model matrix.")
}
