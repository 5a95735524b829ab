# The sandwich covariance, from the scores of independent units.

# The fit, with its uncertainty to be taken by the `type` of covariance. A
# `cluster` or `strata` has a value for each row of the input.
with_errors <- function(fit, type = NULL, cluster = NULL, strata = NULL) {
  design <- Filter(Negate(is.null), list(cluster = cluster, strata = strata))
  asked <- !is.null(type)
  usual <- if (length(design) > 0) "sandwich" else "laplace"
  type <- check_choice(type %||% usual, "type", c("laplace", "sandwich"))
  if (type == "laplace") {
    warn_unused(
      c(type = asked && is_survey(fit$model)), "with sampling weights"
    )
    if (length(design) > 0) {
      fail("argument", "Clusters and strata need `type = \"sandwich\"`.")
    }
    return(fit)
  }
  if (length(design) > 0) check_local(fit, "a clustered covariance")
  information_of(fit)
  fit <- forget_errors(fit)
  fit$sandwich <- Map(read_design_column, design, names(design), list(fit))
  fit
}

forget_errors <- function(fit) {
  kept <- setdiff(ls(fit$memory), c("laplace", "gaussian"))
  fit$memory <- list2env(as.list(fit$memory)[kept])
  fit
}

# The fit, with the errors that its objective's curvature alone gives.
without_sandwich <- function(fit) {
  if (!has_sandwich(fit)) {
    return(fit)
  }
  information_of(fit)
  fit$sandwich <- FALSE
  forget_errors(fit)
}

read_design_column <- function(x, name, fit) {
  data <- fitted_columns(fit)
  if (is_formula(x)) {
    check_one_variable(check_one_sided(x, name))
    x <- explain_errors(
      eval(x[[2]], data, environment(x)),
      "argument", paste("Cannot evaluate", code(name))
    )
  }
  x <- named_column(x, data)
  if (!is_column(x)) refuse_argument(name, "a vector or a formula", x)
  check_lengths(stats::setNames(list(x), name), fit$n_input)
  x <- clean_labels(x)
  if (anyNA(x[fit$frame$row])) {
    refuse_value("value", name, x, is.na(x), "but each row needs one")
  }
  if (has_groups(fit$model)) {
    check_within_units(
      fit$frame, row_ids(list(x[fit$frame$row])), code(name), "design"
    )
  }
  x
}

has_sandwich <- function(fit) {
  if (is.null(fit$sandwich)) is_survey(fit$model) else is.list(fit$sandwich)
}

# The Gaussian on the working scale that all errors come from: Laplace's, or
# that with the sandwich's covariance.
gaussian_of <- function(fit) {
  gaussian <- information_of(fit)$laplace
  if (has_sandwich(fit) && length(gaussian$root) > 0) {
    gaussian$root <- cached(
      fit, "gaussian", gaussian$root %*% sandwich_factor(fit, gaussian$root)
    )
  }
  gaussian
}

# What turns a root of the Laplace covariance into one of the sandwich.
sandwich_factor <- function(fit, root) {
  products <- if (is_survey(fit$model) || length(fit$sandwich) > 0) {
    design_products(fit, model_scores(fit$model, fit, fit$frame, root))
  } else {
    sum_over_data(fit, score_products, root)
  }
  axes <- eigen(products, symmetric = TRUE)
  t(t(axes$vectors) * sqrt(pmax(axes$values, 0)))
}

# The scores' cross-products. Whole units are summed first, if there are enough.
score_products <- function(fit, frame, root) {
  terms <- model_scores(fit$model, fit, frame, root)
  if (!is.null(terms$unit) && fit$model$n_units >= max(30, 2 * ncol(root))) {
    scores <- rowsum(terms$scores, terms$unit, reorder = FALSE)
    crossprod(scores * sqrt(unit_weights(terms)))
  } else {
    crossprod(terms$scores * sqrt(frame_weights(terms)))
  }
}

# The variance of the total score, for clusters that are drawn with replacement
# within strata. Without clusters, a frequency stands for that many of them.
design_products <- function(fit, terms) {
  if (is_survey(fit$model) && !is.null(fit$na.action)) {
    terms <- with_dropped_rows(terms, fit)
  }
  design <- lapply(fit$sandwich, `[`, terms$input_row %||% terms$row)
  weights <- frame_weights(terms)
  stratum <- row_ids(list(design$strata %||% numeric(length(weights))))
  cluster <- row_ids(
    list(stratum, design$cluster %||% terms$unit %||% terms$row)
  )
  first <- !duplicated(cluster)
  counted <- is.null(design$cluster) && !is_survey(fit$model)
  copies <- if (counted) weights[first] else rep(1, sum(first))
  totals <- rowsum(terms$scores * if (counted) 1 else weights, cluster)
  stratum <- stratum[first]
  sizes <- as.vector(rowsum(copies, stratum))[stratum]
  if (any(sizes <= 1)) {
    fail(
      "design", "There is only one cluster",
      if (!is.null(design$strata)) {
        paste(" in the stratum", quoted(design$strata[first][sizes <= 1][1]))
      }, ", which shows no variance.",
      hint = if (!is.null(design$strata)) "Merge it with a stratum like it."
    )
  }
  means <- rowsum(totals * copies, stratum)[stratum, , drop = FALSE] / sizes
  crossprod((totals - means) * sqrt(copies * sizes / (sizes - 1)))
}

# Rows that were sampled but could not be fitted stay in the design, with scores
# of zero.
with_dropped_rows <- function(terms, fit) {
  placed <- Reduce(
    `&`, lapply(fit$sandwich, Negate(is.na)), !logical(fit$n_input)
  )
  rows <- intersect(fit$na.action, which(placed))
  bind_frames(list(terms, list(
    row = rows, weights = numeric(length(rows)),
    scores = matrix(0, length(rows), ncol(terms$scores))
  )))
}
