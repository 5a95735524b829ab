# Whether a Gaussian mixture needs a component for outliers. The other
# components are held as they are, so the gains are understated.

diagnose_outliers <- function(fit) {
  model <- fit$model
  light <- function(term) {
    !is.null(term$family$ellipse) && !isTRUE(term$censored) &&
      !"df" %in% model$parameters$table$key[term$rows]
  }
  open <- model_traits(model)$takes_outliers && is.null(model$outliers) &&
    !has_groups(model)
  if (!open || !all(vapply(model$terms, light, NA))) {
    return(NULL)
  }
  cached(fit, "outliers", {
    frame <- subset_frame(fit$frame, scattered(frame_size(fit$frame), 2e4))
    frame <- counted_rows(as_observed(frame))
    rows <- describe_rows(fit, frame)
    # The logarithm of the uniform density, as a ratio to the fit's. A box along
    # the principal axes would also gain from correlations that the form omits.
    ratio <- outlier_log_density(outlier_box(model), frame) - rows$log_density
    stray_rows(fit, frame, ratio) %||%
      diffuse_component(fit, frame, rows, ratio)
  })
}

stray_rows <- function(fit, frame, ratio) {
  weights <- frame_weights(frame)
  needed <- log(sum(weights)) + 5
  # Rows that are only somewhat unlikely show a wrong shape, and not outliers.
  if (!isTRUE(sum(weights * pmax(ratio - 2, 0)) > needed)) {
    return(NULL)
  }
  gain <- function(odds) {
    sum(weights * (log_sum(list(0, odds + ratio)) - log1p(exp(odds))))
  }
  best <- stats::optimize(gain, c(-12, 0), maximum = TRUE, tol = 0.05)
  far <- which(ratio + best$maximum > 0)
  if (best$objective > needed && length(far) > 0) {
    finding(
      "outliers", "problem",
      paste0(
        counted(length(far), "row lies", "rows lie"), " far from every ",
        "component", row_names(frame, far), ". A component ",
        "for outliers would raise the log-likelihood by at least ",
        floor(best$objective), "."
      ),
      outlier_remedy(fit$model)
    )
  }
}

# A component that the uniform would replace at little loss.
diffuse_component <- function(fit, frame, rows, ratio) {
  weights <- frame_weights(frame)
  sizes <- colSums(rows$prob * weights)
  losses <- vapply(seq_along(sizes), function(j) {
    rest <- log(pmax(1 - rows$prob[, j], 1e-300))
    -sum(weights * log_sum(list(rest, log(sizes[j] / sum(sizes)) + ratio)))
  }, 0)
  saved <- needed_rows(fit$model) * length(frame$y) * log(sum(sizes)) / 2
  diffuse <- which(losses < pmin(saved, sizes / 4) & sizes >= 10)
  if (length(sizes) > 1 && length(diffuse) > 0) {
    finding(
      "outliers", "note",
      paste(
        state_name(fit, diffuse[1]),
        "is spread over all the data, and may only", "be collecting outliers."
      ),
      "Try one component fewer, with `outliers = TRUE`."
    )
  }
}
