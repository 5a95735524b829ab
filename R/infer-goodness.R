# How well a composed model fits its data, and tells its components apart.

#' @export
model_goodness.composed_model <- function(model, fit, replicates) {
  check_local(fit, "`em_goodness()`")
  out <- c(classification_quality(fit), list(sabic = adjusted_bic(fit)))
  if (!has_cell_table(fit)) {
    warn_unused(
      c(replicates = !is.null(replicates)), "without a table of counts"
    )
    return(out)
  }
  table <- cell_table(fit, fit$frame, all = TRUE)
  test <- table_test(fit, table)
  out <- c(
    test, out,
    list(cells = table$cells, residuals = pair_residuals(fit, fit$frame))
  )
  untested <- is.na(test$p_value) && test$df > 0 && has_posterior(fit)
  replicates <- replicates %||% if (untested) 199 else 0
  # Simulated tables would not have had the first step fitted to them.
  warn_unused(
    c(replicates = replicates > 0 && is_stepwise(fit)), "after two steps"
  )
  if (replicates == 0 || is_stepwise(fit)) {
    return(out)
  }
  bootstrap_goodness(fit, out, replicates)
}

#' @export
model_deviance.composed_model <- function(model, fit) {
  if (has_cell_table(fit)) {
    cached(fit, "deviance", table_test(fit, cell_table(fit, fit$frame)))
  }
}

# Sclove's.
adjusted_bic <- function(fit, n = count_subjects(fit) %||% fit$nobs) {
  stats::AIC(fit_log_lik(fit), k = log((n + 2) / 24))
}

# A row for each thing that is classified: the probabilities `prob` that assign
# it, those of the `truth`, which also heed its label, and its weight.
classified_rows <- function(fit, frame) {
  truth <- prob <- state_prob(fit, frame)
  if (isTRUE(fit$model$classes$named)) {
    truth <- class_totals(fit$model, truth)
    prob <- unlabelled_probabilities(fit, frame)
  }
  list(
    prob = at_cases(prob, frame), weights = classified_weights(frame),
    truth = at_cases(truth, frame)
  )
}

# Sums that can be taken over pieces of the data: a row for each state, of its
# expected counts by most probable state, and then its part of the entropy.
classification_sums <- function(fit, frame) {
  do.call(summed_classes, classified_rows(fit, frame))
}

summed_classes <- function(prob, weights, truth = prob) {
  shares <- prob * weights
  modal <- diag(ncol(prob))[max.col(shares, "first"), , drop = FALSE]
  cbind(
    crossprod(truth * weights, modal), -colSums(shares * log(prob + 1e-300))
  )
}

classification_quality <- function(fit, sums = NULL) {
  sums <- sums %||% sum_over_data(fit, classification_sums)
  k <- nrow(sums)
  counts <- sums[, seq_len(k), drop = FALSE]
  names <- if (k == state_count(fit$model)) {
    state_names(fit$model)
  } else {
    fit$model$classes$labels
  }
  dimnames(counts) <- list(true = names, assigned = names)
  list(
    entropy = if (k > 1) {
      1 - sum(sums[, k + 1]) / (sum(counts) * log(k))
    } else {
      NA_real_
    },
    shares = proportions(rowSums(counts)), errors = proportions(counts, 1),
    error = 1 - sum(diag(counts)) / sum(counts)
  )
}

bootstrap_goodness <- function(fit, out, replicates) {
  check_likelihood(fit, "The parametric bootstrap")
  statistics <- function(fit, frame) {
    table <- cell_table(fit, frame)
    c(table$g2, table$x2, pair_residuals(fit, frame)$residual)
  }
  control <- brief_control(fit, 1e-3)
  searcher <- model_searcher(fit$model, fit$frame, control$threads)
  simulated <- report_failures(map_replicates(fit, replicates, function(count) {
    frames <- simulated_frames(fit, count)
    jobs <- lapply(frames, function(frame) {
      searcher(
        fitted_rows(fit$model, frame), 8, points = list(softened_theta(fit))
      )
    })
    Map(function(run, frame) {
      if (is_converged(run)) statistics(at_theta(fit, run$theta), frame)
    }, run_jobs(jobs, control), frames)
  }))
  beyond <- do.call(cbind, simulated) >= statistics(fit, fit$frame) - 1e-6
  p <- (1 + rowSums(beyond)) / (1 + ncol(beyond))
  out[c("p_value", "p_value_x2")] <- list(p[1], p[2])
  out$replicates <- ncol(beyond)
  out$residuals$p_value <- p[-(1:2)]
  out
}

# What em_goodness() and summaries say of its fields.
goodness_sentences <- function(x) {
  two <- function(value) format(round(value, 2), nsmall = 2)
  three <- function(value) format(round(value, 3), nsmall = 3)
  p <- if (isTRUE(x$p_value >= 0)) {
    paste0(", p ", sub("= <", "< ", paste("=", format.pval(x$p_value, 3))))
  }
  c(
    if (!is.null(x$corrected)) {
      paste0(
        "Chi-squared ", two(x$x2), " on ", x[["df"]], " df", p,
        if (x$corrected) ", with Bartlett's correction", "."
      )
    } else if (isTRUE(x$g2 >= 0)) {
      paste0(
        "G-squared ", two(x$g2), " and X-squared ", two(x$x2), " on ",
        format_count(x[["df"]]), " df",
        if (!is.null(p)) paste("; for G-squared", substring(p, 3)),
        if (!is.null(x$replicates)) paste(" from", x$replicates, "simulations"),
        ".",
        if (is.null(x$replicates) && !is.null(x$obstacle)) {
          paste0(" ", x$obstacle)
        }
      )
    },
    if (!is.null(x$rmsea)) {
      paste0(
        "RMSEA ", three(x$rmsea[1]), " (90% interval ", three(x$rmsea[2]),
        " to ", three(x$rmsea[3]), ")."
      )
    },
    if (!is.null(x$srmr)) {
      indices <- unlist(list(CFI = x$cfi, TLI = x$tli, SRMR = x$srmr))
      paste0(toString(paste(names(indices), vapply(indices, three, ""))), ".")
    },
    if (!is.null(x$sabic)) {
      paste0(
        if (!is.na(x$entropy)) {
          paste0(
            "Entropy ", three(x$entropy), "; expected classification error ",
            three(x$error), ". "
          )
        },
        "Sample-size-adjusted BIC ", two(x$sabic), "."
      )
    }
  )
}
