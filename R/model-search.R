# The search from many starts: what the core needs to make them, and their runs.

short_run_size <- function(model) {
  max(4000, 20 * model$k * (length(model$variables) + 5))
}

short_run_frame <- function(model, frame) {
  size <- short_run_size(model)
  if (frame_size(frame) <= 2 * size) {
    return(frame)
  }
  model_sample(model, frame, size)
}

# The model's spec, with the guide to its starts.
short_run_spec <- function(model, frame, control) {
  spec <- model_spec(model, frame, control$threads)
  parameters <- model$parameters
  rank <- max(vapply(model$terms, function(term) {
    max(
      term$family$rank(term), length(model$designs[[term$design %||% ""]]$kept)
    )
  }, 0))
  approaches <- c(
    "k_means", "best_column", "other_view", "subsets", "slices",
    "random_centres"
  )
  # Lines are found from a few rows at a time, more than by clustering.
  if (!is.null(frame$covariates) && rank > 1) {
    approaches <- approaches[c(1, 4, 2, 4, 5, 4, 3, 4, 6)]
  }
  categories <- length(categorical_variables(model)) > 0
  neutral <- row_property(parameters, "neutral")[parameters$table$role == "raw"]
  spec$start <- list(
    rows = frame_size(frame), k = model$k, weights = frame$weights,
    known = frame$known, approaches = approaches, subset = rank + 2,
    views = lapply(start_views(model, frame), function(x) list(x = x)),
    # Categories split on their own values would start at probabilities of zero.
    smoothing = if (categories) 0.2 / model$k else 0,
    rounds = max(vapply(model$terms, function(t) t$family$start_rounds, 0)),
    jitter = row_property(parameters, "jitter")[free_rows(parameters)],
    neutral = raw_to_theta(parameters, neutral)
  )
  spec
}

# Descriptions of the rows, in which those of one component may lie close.
start_views <- function(model, frame) {
  features <- lapply(model$terms, term_features, frame)
  numeric <- !vapply(model$terms, function(term) !is.null(term$levels), NA)
  x <- do.call(cbind, features[order(!numeric)])
  for (term in Filter(function(term) !is.null(term$design), model$terms)) {
    x <- cbind(x, regression_features(term, model, frame))
  }
  most <- max(50, 5e6 %/% nrow(x))
  if (ncol(x) > most) {
    x <- x[, sort(sample.int(ncol(x), most)), drop = FALSE]
  }
  main <- standardise(x)
  views <- list(main)
  if (ncol(x) > 1 && ncol(x) <= 50 && nrow(x) > ncol(x)) {
    # Components often part along a direction of small variance.
    axes <- eigen(crossprod(main), symmetric = TRUE)
    kept <- axes$values >= 1e-10 * axes$values[1]
    whitened <- standardise(main %*% axes$vectors[, kept, drop = FALSE])
    views <- c(views, list(whitened, standardise(x, scale = FALSE)))
  }
  # Within a unit, rows may be like their neighbours.
  if (!is.null(frame$unit)) {
    views <- append(views, list(standardise(running_means(main, frame))), 1)
  }
  views
}

# What a single regression leaves of a response.
regression_features <- function(term, model, frame) {
  y <- term_features(term, frame)
  x <- design_spec(model$designs[[term$design]], frame$designs[[term$design]])$x
  seen <- !is.na(y)
  if (any(seen)) {
    y[seen] <- stats::lm.fit(
      cbind(1, x[seen, , drop = FALSE]), y[seen]
    )$residuals
  }
  y
}

# If no start survives, there is one more attempt: on all the rows if this one
# used a sample, and otherwise with more starts. With `partial`, the frame is
# itself only a sample of the rows in `spec`.
run_starts <- function(model, frame, control, spec, partial = FALSE,
                       sample = TRUE) {
  usual <- default_starts(model)
  count <- control$starts %||% usual
  seeds <- sample.int(.Machine$integer.max, if (usual == 1) 1 else count)
  rows <- if (sample) short_run_frame(model, frame) else frame
  sampled <- frame_size(rows) < frame_size(frame)
  short <- short_run_spec(model, rows, control)
  result <- run_search(spec, short, sampled || partial, seeds, control)
  if (!is.null(result$best) || !(sampled || is.null(control$starts))) {
    return(result)
  }
  control$starts <- if (sampled) count else 4 * count
  run_starts(model, frame, control, spec, partial, sample = FALSE)
}

# Only factors give a single component several optima.
default_starts <- function(model) {
  if (model$k > 1) {
    return(min(max(24, 6 * model$k), 60))
  }
  if (any(row_property(model$parameters, "jitter") > 0)) 8 else 1
}
