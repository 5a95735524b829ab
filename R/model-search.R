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

model_sample <- function(model, frame, size) {
  sample_rows(frame, size, least = 100 * model$k)
}

# The model's spec, with the guide to its starts.
short_run_spec <- function(model, frame, control,
                           views = start_views(model, frame), spec = NULL) {
  spec <- spec %||% model_spec(model, frame, control$threads)
  spec$start <- c(model_guide(model, frame), row_guide(model, frame, views))
  spec
}

# The part of that guide which is the same for any rows like the frame's.
model_guide <- function(model, frame) {
  parameters <- model$parameters
  each <- frame_size(frame) / count_cases(frame)
  rank <- max(vapply(model$terms, function(term) {
    max(term_rank(term), length(model$designs[[term$design %||% ""]]$kept))
  }, 0))
  approaches <- c(
    "k_means", "best_column", "other_view", "subsets", "slices",
    "random_centres", "ward"
  )
  # Lines are found from a few rows at a time, more than by clustering.
  if (!is.null(frame$designs) && rank > 1) {
    approaches <- approaches[c(1, 4, 2, 4, 5, 7, 3, 4, 6, 4)]
  }
  if (model$k == 1) approaches <- "random_centres"
  categories <- length(categorical_variables(model)) > 0
  list(
    k = state_count(model), classes = state_classes(model),
    approaches = approaches,
    subset = ceiling((rank + 2) / each) + 3 * has_random_effects(model),
    # Categories split on their own values would start at probabilities of zero.
    smoothing = if (categories) 0.2 / model$k else 0,
    rounds = max(vapply(model$terms, function(t) t$family$start_rounds, 0)),
    jitter = row_property(parameters, "jitter")[free_rows(parameters)],
    neutral = neutral_theta(parameters),
    least_rows = c(
      2 * needed_rows(model, spreads = TRUE) / each,
      if (!is.null(model$outliers)) 0
    ),
    serial = is_serial(frame),
    symmetric = is_exchangeable(model) &&
      (is.null(frame$known) || !is.null(model$classes)),
    kicks = parameter_kicks(parameters)
  )
}

row_guide <- function(model, frame, views) {
  list(
    rows = count_cases(frame), weights = at_cases(frame$weights, frame),
    known = at_cases(frame$known, frame),
    views = lapply(views, function(x) list(x = x)),
    class_views = if (has_alike_classes(model)) {
      sequence_views(views[[1]], frame)
    },
    covariates = crossing_covariates(model, frame),
    starts = if (is_serial(frame)) unit_starts(frame),
    isolation = if (!is.null(model$outliers)) isolation_ranks(views[[1]])
  )
}

# The covariates along which regressions may cross; or NULL.
crossing_covariates <- function(model, frame) {
  x <- do.call(cbind, unname(lapply(frame$designs, `[[`, "x")))
  if (state_count(model) == 1 || length(x) == 0) {
    return(NULL)
  }
  x <- x[, evenly_spaced(ncol(x), 50), drop = FALSE]
  x <- replace(x, is.na(x), 0)
  if (is_grouped(frame)) x <- unit_means(x, frame)
  varies <- colSums(x != rep(x[1, ], each = nrow(x))) > 0
  if (any(varies)) x[, varies, drop = FALSE]
}

#' @export
model_searcher.composed_model <- function(model, frame, threads) {
  guide <- model_guide(model, frame)
  function(frame, starts, sample = short_run_frame(model, frame),
           views = start_views(model, sample), points = NULL,
           neighbours = NULL, skipped = 0) {
    neighbours <- lapply(neighbours, function(own) {
      prob <- own$prob %||% call_core(
        core_rows(model_spec(own$model, sample, 1L), own$theta, "prob")
      )$prob
      list(shares = shares_for(model, own$model, prob), moves = own$moves)
    })
    short <- model_spec(model, sample, threads)
    short$start <- c(guide, row_guide(model, sample, views))
    sampled <- frame_size(sample) < frame_size(frame)
    if (default_starts(model) == 1) starts <- min(starts, 1)
    plan <- new_plan(
      sample.int(.Machine$integer.max, starts), sampled = sampled,
      points = points, neighbours = neighbours, brief = TRUE, skipped = skipped
    )
    if (sampled) {
      list(
        model = model_spec(model, frame, threads), sample = short, plan = plan
      )
    } else {
      list(model = short, plan = plan)
    }
  }
}

# Descriptions of the rows, in which those of one component may lie close.
start_views <- function(model, frame) {
  features <- lapply(model$terms, term_features, frame)
  numeric <- !vapply(model$terms, function(term) !is.null(term$levels), NA)
  x <- do.call(cbind, features[order(!numeric)])
  # With one state there is nothing to tell apart.
  if (state_count(model) == 1) {
    return(list(at_cases(standardise(x[, 1, drop = FALSE]), frame)))
  }
  for (term in Filter(function(term) !is.null(term$design), model$terms)) {
    x <- cbind(x, regression_features(term, model, frame))
  }
  if (is_grouped(frame)) x <- group_features(x, model, frame)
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
  if (is_serial(frame)) {
    views <- append(views, list(standardise(running_means(main, frame))), 1)
  }
  views
}

# What a single regression leaves of the responses.
regression_features <- function(term, model, frame) {
  y <- term_features(term, frame)
  x <- design_spec(model, frame, term$design)$x
  for (j in which(colSums(!is.na(y)) > 0)) {
    seen <- !is.na(y[, j])
    y[seen, j] <- stats::lm.fit(
      cbind(1, x[seen, , drop = FALSE]), y[seen, j]
    )$residuals
  }
  y
}

# For each group: the means of its rows' features, the spread of the first, and
# how each regression's residuals lean along its covariates.
group_features <- function(x, model, frame) {
  x <- standardise(x)
  leanings <- lapply(Filter(
    function(term) !is.null(term$design), model$terms
  ), function(term) {
    covariates <- design_spec(model, frame, term$design)$x
    residuals <- standardise(regression_features(term, model, frame))[, 1]
    standardise(covariates) * residuals
  })
  means <- unit_means(do.call(cbind, c(list(x), leanings)), frame)
  spread <- sqrt(pmax(unit_means(x[, 1]^2, frame) - means[, 1]^2, 0))
  kept <- c(TRUE, apply(means[, -1, drop = FALSE], 2, stats::sd) > 1e-8) %in%
    TRUE
  cbind(means[, kept, drop = FALSE], if (length(leanings) == 0) spread)
}

# For each row, descriptions of its whole sequence: its means, and its changes.
sequence_views <- function(x, frame) {
  x <- as.matrix(x)
  steps <- abs(x - x[c(1, seq_len(nrow(x) - 1)), , drop = FALSE]) *
    !opens_unit(frame)
  views <- lapply(list(cbind(x, steps), steps, x), function(own) {
    standardise(over_units(unit_means(own, frame), frame))
  })
  lapply(views, function(own) list(x = own))
}

# Theta after M-steps on probabilities for each row of a frame.
theta_from_shares <- function(model, frame, shares, control) {
  spec <- short_run_spec(
    model, frame, control, list(numeric(count_cases(frame)))
  )
  if (is_grouped(frame)) shares <- unit_means(shares, frame)
  call_core(core_start_from(spec, shares))
}

# Only factors and random effects give a single component several optima.
default_starts <- function(model) {
  if (state_count(model) > 1 && !isTRUE(model$labelled)) {
    return(min(max(24, 6 * model$k), 60))
  }
  if (any(row_property(model$parameters, "jitter") > 0)) 12 else 1
}
