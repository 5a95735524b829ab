# The row that a fit has in the result of em_select().

selection_row <- function(...) {
  row <- list(
    logLik = NA_real_, df = NA_integer_, AIC = NA_real_, BIC = NA_real_,
    ICL = NA_real_, entropy = NA_real_, log_evidence = NA_real_, status = "ok",
    SABIC = NA_real_, rel_entropy = NA_real_, smallest = NA_real_,
    G2 = NA_real_, resid_df = NA_real_, subjects = NA_real_
  )
  given <- list(...)
  given <- given[lengths(given) > 0]
  replace(row, names(given), given)
}

failed_row <- function(error) {
  selection_row(
    status = paste("Failed:", sub("\n.*", "", conditionMessage(error)))
  )
}

screened_status <- paste(
  "Screened only: it had a brief search and no checks, so its",
  "log-likelihood may be too low."
)

# A fit that was only `screened` gets neither a diagnosis nor its evidence.
# `sums` are its classification_sums(), if they are at hand.
score_fit <- function(fit, scoring, screened = FALSE, sums = NULL) {
  log_lik <- fit_log_lik(fit)
  df <- attr(log_lik, "df")
  n <- sample_size(fit, scoring$count %||% "rows")
  subjects <- if (is.null(scoring$count)) count_subjects(fit)
  criterion <- function(penalty) penalty * df - 2 * c(log_lik)
  quality <- if (model_traits(fit$model)$has_states) {
    separation(fit, sums %||% sum_over_data(fit, classification_sums))
  }
  entropy <- quality$total
  test <- model_deviance(fit$model, fit)
  diagnosis <- if (!screened) diagnose(fit, with_hessian = !is_wide(fit))
  selection_row(
    logLik = c(log_lik), df = df, AIC = criterion(2), BIC = criterion(log(n)),
    ICL = criterion(log(n)) + 2 * entropy, entropy = entropy,
    log_evidence = if (!screened && scoring$evidence) trusted_evidence(fit),
    status = if (screened) {
      screened_status
    } else {
      if (!diagnosis$ok) diagnosis$verdict
    },
    SABIC = adjusted_bic(fit, subjects %||% n), rel_entropy = quality$entropy,
    smallest = quality$smallest, G2 = test$g2, resid_df = test[["df"]],
    subjects = subjects
  )
}

separation <- function(fit, sums) {
  quality <- classification_quality(fit, sums)
  # A chain's states are not independent, and known classes have no entropy.
  apart <- !model_traits(fit$model)$serial && !isTRUE(fit$model$classes$named)
  list(
    entropy = quality$entropy, smallest = min(quality$shares),
    total = max(
      0,
      if (apart) sum(sums[, ncol(sums)]) else sum_over_data(fit, state_entropy)
    )
  )
}

# Laplace's, or NULL if that cannot be trusted.
trusted_evidence <- function(fit) {
  tryCatch(
    {
      check_dense(check_likelihood(fit, "The evidence"))
      target <- model_posterior(fit$model, fit, NULL)
      if (is.null(c(target$obstacle, target$problem))) {
        log_sum(lapply(target$modes, mode_evidence))
      }
    },
    emlaplace_warning = function(w) NULL,
    emlaplace_error = function(e) NULL
  )
}
