# The covariates of a state-space model. A coefficient is a parameter, unless it
# drifts or is diffuse. Then it is a state, which its column *carries*.

# A diffuse level takes the place of an intercept.
level_column <- function(model) {
  design <- model$designs$response1
  if (has_diffuse_level(model) && attr(design$terms, "intercept") == 1) 1L
}

carried_columns <- function(model) {
  design <- model$designs$response1
  if (!is.null(design)) {
    kept <- setdiff(design$kept, level_column(model))
    kept[isTRUE(model$form$diffuse) | kept %in% which(design$common %||% FALSE)]
  }
}

# The columns' root mean squares, and their spreads about their means, or for a
# constant its size.
measure_carriers <- function(model, frame) {
  x <- frame$designs$response1$x
  average <- function(x) {
    weighted_sums(replace(x, is.na(x), 0), frame) /
      weighted_sums(!is.na(x), frame)
  }
  sizes <- sqrt(average(x^2))
  spreads <- sqrt(average(sweep(x, 2, average(x))^2))
  constant <- spreads < 1e-14 * sizes
  lost <- intersect(
    which(!constant & spreads < 1e-8 * sizes), carried_columns(model)
  )
  if (length(lost) > 0) {
    refuse_column(
      "scale", model$designs$response1$columns[lost[1]],
      "varies too little for its size", hint = "Subtract its mean."
    )
  }
  model$column_sizes <- sizes
  model$column_spreads <- ifelse(constant, sizes, spreads)
  model
}

# The design of the coefficients that are parameters; or NULL.
state_design <- function(model) {
  design <- model$designs$response1
  if (is.null(design)) {
    return(NULL)
  }
  design <- without_columns(
    design, c(level_column(model), carried_columns(model))
  )
  if (has_diffuse_level(model)) design$offset[] <- 0
  if (length(design$kept) > 0) design
}

has_plain_mean <- function(model) {
  is.null(model$designs$response1) && !has_diffuse_level(model)
}

# For each state of a system, in a column, what multiplies its loadings.
state_carriers <- function(system, frame) {
  x <- cbind(frame$designs$response1$x, rep(1, frame_size(frame)))
  columns <- replace(system$carried, is.na(system$carried), ncol(x))
  x <- x[, columns, drop = FALSE]
  replace(x, is.na(x), 0)
}

# The columns that the raw coefficients multiply; or NULL.
state_covariates <- function(model, frame) {
  design <- state_design(model)
  if (is.null(design)) {
    return(if (has_plain_mean(model)) matrix(1, frame_size(frame)))
  }
  x <- frame$designs$response1$x[, design$places, drop = FALSE]
  in_basis(design, list(x = x))$x
}

state_offset <- function(frame) frame$designs$response1$offset %||% 0

covariate_blocks <- function(model, states) {
  design <- state_design(model)
  d <- length(model$variables)
  means <- term_field(model, "mean") * !has_diffuse_level(model)
  if (!is.null(design)) {
    p <- length(design$columns)
    block <- linear_block(
      "coef", design, means, model$spread, sets = d,
      variable = rep(model$variables, each = p)
    )
    list(as_entries(
      about_regression(block, model$yardstick), "weight",
      rep(seq_len(d), each = p), states + cumsum(seq_len(p) %in% design$kept)
    ))
  } else if (has_plain_mean(model)) {
    block <- scalar_block(
      "mean", "real", means, new_prior("normal", means, 3 * model$spread),
      variable = model$variables, magnitude = model$spread
    )
    list(as_entries(block, "weight", seq_len(d), states + 1))
  }
}
