# Whether a Gaussian mixture needs a component for outliers. The other
# components are held as they are, so the gains are understated.

# Their effect can be measured if the fit is `sound`.
diagnose_outliers <- function(fit, sound) {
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
  cached(fit, paste("outliers", sound), {
    frame <- subset_frame(fit$frame, scattered(frame_size(fit$frame), 2e4))
    frame <- counted_rows(as_observed(frame))
    rows <- describe_rows(fit, frame)
    # The logarithm of the uniform density, as a ratio to the fit's. A box along
    # the principal axes would also gain from correlations that the form omits.
    ratio <- outlier_log_density(outlier_box(model), frame) - rows$log_density
    stray_rows(fit, frame, ratio, sound) %||%
      (if (model$k == 1) lone_outlier(fit, supporting_rows(fit))) %||%
      if (!is_spurious(fit)) diffuse_component(fit, frame, rows, ratio)
  })
}

stray_rows <- function(fit, frame, ratio, sound) {
  weights <- frame_weights(frame)
  needed <- log(sum(weights)) + 5
  # Rows that are only somewhat unlikely show a wrong shape, and not outliers.
  if (!isTRUE(sum(weights * pmax(ratio - 2, 0)) > needed)) {
    return(NULL)
  }
  ratio[!beyond_all(fit, frame, 0.999)] <- -Inf
  gain <- function(odds) {
    sum(weights * (log_sum(list(0, odds + ratio)) - log1p(exp(odds))))
  }
  best <- stats::optimize(gain, c(-12, 0), maximum = TRUE, tol = 0.05)
  far <- which(ratio + best$maximum > 0)
  if (best$objective <= needed || length(far) == 0) {
    return(NULL)
  }
  pull <- if (sound) pull_of_rows(fit, subset_frame(frame, far))
  finding(
    "outliers", if (isTRUE(pull < 1)) "note" else "problem",
    paste0(
      counted(length(far), "row lies", "rows lie"), " far from every ",
      "component", row_names(frame, far),
      if (isTRUE(pull < 1)) {
        ", but no estimate owes as much as a standard error to that"
      } else if (length(pull) > 0) {
        paste0(", which moves ", moved_by(pull))
      }, "."
    ),
    outlier_remedy(fit$model)
  )
}

# Whether each row is outside every component's ellipsoid of some probability. A
# Gaussian's log-density falls from its centre by half the squared distance.
beyond_all <- function(fit, frame, probability) {
  logs <- function(frame) describe_rows(fit, frame, "logs")$logs
  own <- logs(frame)
  natural <- natural_values(fit)
  seen <- Reduce(`+`, lapply(frame$y, Negate(is.na)))
  distances <- lapply(seq_len(fit$model$k), function(component) {
    centred <- frame
    for (name in names(frame$y)) {
      centred$y[[name]] <- 0 * frame$y[[name]] +
        response_in(fit$model, natural, frame, name, component)$p$mean
    }
    2 * (logs(centred)[, component] - own[, component])
  })
  (do.call(pmin, distances) > stats::qchisq(probability, seen)) %in% TRUE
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
        "is spread over all the data, and may only be collecting outliers."
      ),
      "Try one component fewer, with `outliers = TRUE`."
    )
  }
}
