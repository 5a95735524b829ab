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
      c(type = asked && is_survey(fit$frame)), "with sampling weights"
    )
    if (length(design) > 0) {
      fail("argument", "Clusters and strata need `type = \"sandwich\"`.")
    }
    return(fit)
  }
  if (length(design) > 0) check_local(fit, "a clustered covariance")
  information_of(fit)
  fit <- forget_errors(fit)
  fit$sandwich <- Map(function(x, name) {
    read_design_column(design_values(x, name, fit), name, fit$frame)
  }, design, names(design))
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

design_values <- function(x, name, fit) {
  data <- fitted_columns(fit)
  if (is_formula(x)) {
    check_one_variable(check_one_sided(x, name))
    x <- explain_errors(
      eval(x[[2]], data, environment(x)),
      "argument", paste("Cannot evaluate", code(name))
    )
  }
  named_column(x, data)
}

has_sandwich <- function(fit) {
  if (is.null(fit$sandwich)) is_survey(fit$frame) else is.list(fit$sandwich)
}

# The Gaussian on the working scale that all errors come from: Laplace's, or
# that with the sandwich's covariance.
gaussian_of <- function(fit) {
  gaussian <- information_of(fit)$laplace
  if (has_sandwich(fit) && length(gaussian$root) > 0) {
    gaussian$root <- cached(
      fit, "gaussian",
      multiply(gaussian$root, sandwich_factor(fit, gaussian$root))
    )
  }
  gaussian
}

# What turns a root of the Laplace covariance into one of the sandwich.
sandwich_factor <- function(fit, root) {
  products <- if (is_survey(fit$frame) || length(fit$sandwich) > 0) {
    terms <- model_scores(fit$model, fit, fit$frame, root)
    design_variance(terms$scores, terms, as.list(fit$sandwich))
  } else {
    sum_over_data(fit, score_products, root)
  }
  t(axes_root(products))
}

# The scores' cross-products. Whole sequences are summed first, if there are
# enough.
score_products <- function(fit, frame, root) {
  terms <- model_scores(fit$model, fit, frame, root)
  few <- isTRUE(fit$model$n_units < max(30, 2 * ncol(root)))
  independent_variance(terms$scores, terms, by_row = few)
}

# Clusters less strata, if either was given.
design_df <- function(fit) {
  if (!is.list(fit$sandwich) || length(fit$sandwich) == 0) {
    return(Inf)
  }
  none <- matrix(0, frame_size(fit$frame))
  attr(design_variance(none, fit$frame, fit$sandwich), "df")
}
