# Percentile intervals from refits.

bootstrap_intervals <- function(fit, rows, level, replicates, resample) {
  replicate <- if (inherits(fit, "em_custom")) {
    custom_replicate(fit, resample)
  } else {
    chain <- inherits(fit, "em_hmm") || inherits(fit, "em_pool")
    resample <- check_choice(
      resample %||% if (chain) "parametric" else "cases", "resample",
      c("cases", "parametric")
    )
    if (inherits(fit, "em_pool")) {
      pool_replicate(fit, resample)
    } else {
      composed_replicate(fit, resample)
    }
  }
  draws <- do.call(
    rbind, report_failures(map_tasks(replicates, function(i) replicate()[rows]))
  )
  value <- estimates(fit)$value[rows]
  for (j in which(fit$model$table$scale[rows] == "angle")) {
    draws[, j] <- value[j] + wrap_angle(draws[, j] - value[j])
  }
  tails <- c(1 - level, 1 + level) / 2
  limits <- t(apply(draws, 2, function(x) {
    if (anyNA(x)) {
      c(NA, NA)
    } else {
      stats::quantile(x, tails, names = FALSE, type = 6)
    }
  }))
  dimnames(limits) <- list(names(value), percent(tails))
  limits
}

composed_replicate <- function(fit, resample) {
  check_local(fit, "the bootstrap")
  match_labels <- label_matcher(fit)
  function() {
    run <- refit_frame(
      fit, if (resample == "cases") {
        resampled_frame(fit)
      } else {
        simulated_frame(fit)
      }
    )
    if (!is.null(run)) estimates(match_labels(at_theta(fit, run$theta)))$value
  }
}

# A function that renumbers another estimate of the same model, so that its
# components claim the same rows as the fit's, and its factors have their signs.
label_matcher <- function(fit) {
  frame <- fit$frame
  frame <- subset_frame(
    frame, evenly_spaced(frame_size(frame), 5000)
  )
  allowed <- order_checker(fit)
  claims <- describe_rows(fit, frame)$prob * frame_weights(frame)
  reference <- natural_at(fit$model, fit$theta)$raw /
    raw_rows(fit$model$table)$unit^2
  function(other) {
    if (fit$model$k > 1) {
      order <- cheapest_assignment(
        -crossprod(claims, describe_rows(other, frame)$prob)
      )
      if (is.unsorted(order) && allowed(order)) {
        other <- at_theta(
          other, permuted_theta(order, other$theta, other$model)
        )
      }
    }
    flip_factors(other, function(rows, raw) sum(raw[rows] * reference[rows]))
  }
}

pool_replicate <- function(fit, resample) {
  frame <- fit$frame
  function() {
    y <- if (resample == "parametric") {
      simulate(fit)[[1]]
    } else {
      stats::ave(
        frame$y[[1]], frame$source,
        FUN = function(v) v[sample.int(length(v), replace = TRUE)]
      )
    }
    tryCatch(coef(em_pool(split(y, frame$source), prior = fit$model$prior)),
      emlaplace_error = function(e) NULL
    )
  }
}

custom_replicate <- function(fit, resample) {
  if (!is.function(resample)) {
    fail(
      "unsupported",
      "The bootstrap of a custom model needs `resample`: a ",
      "function that takes `data` and returns a resample of it."
    )
  }
  function() {
    model <- fit$model
    model$user$data <- call_user("resample", resample, model$user$data)
    model$theta <- softened_theta(fit)
    model$origin <- NULL
    run <- if (model$stochastic) run_stochastic else run_custom
    best <- tryCatch(run(model, em_control(progress = FALSE))$best,
      emlaplace_error = function(e) NULL
    )
    if (isTRUE(best$outcome == 1)) estimates(at_theta(fit, best$theta))$value
  }
}
