# Inference that is a factor model's own.

factor_scores <- function(fit, frame) {
  model <- fit$model
  rotation <- check_rotation(fit$rotation %||% fit$inputs$rotation %||% "none")
  turns <- rotator(fit, rotation, TRUE)(natural_values(fit))
  term <- model$terms[[1]]
  raw <- natural_at(model$parameters, fit$theta)$raw
  class <- max.col(state_prob(fit, frame), "first")
  scores <- lapply(sort(unique(class)), function(component) {
    own <- subset_frame(frame, class == component)
    means <- hidden_means(model, raw, own, term, component)
    means[, -seq_along(term$variables), drop = FALSE] %*%
      t(solve(turns[[component]]$turn))
  })
  scores <- do.call(rbind, scores)[order(order(class)), , drop = FALSE]
  `colnames<-`(
    scores,
    colnames(term$loadings) %||% paste0("factor_", seq_len(ncol(scores)))
  )
}

#' @export
model_scores.factor_model <- function(model, fit, frame, root) {
  if (!has_shards(fit)) check_local(fit, "the sandwich")
  NextMethod()
}

#' @export
model_goodness.factor_model <- function(model, fit, replicates) {
  test <- model_deviance(model, fit)
  if (is.null(test)) {
    return(NextMethod())
  }
  warn_unused(c(replicates = !is.null(replicates)), "on a factor analysis")
  d <- length(model$variables)
  form <- model$terms[[1]]$family$args
  exploratory <- form$noise == "diagonal" && !is_restricted(model) &&
    is.null(model$terms[[1]]$pattern)
  n <- fit$nobs
  size <- if (exploratory) n - 1 - (2 * d + 5) / 6 - 2 * form$factors / 3 else n
  x2 <- test$g2 * size / n
  tested <- test$df > 0 && is.null(model$prior) && !is_survey(fit$frame)
  c(test, fit_indices(fit, test, tested), list(
    x2 = x2, corrected = exploratory,
    p_value = if (tested) {
      stats::pchisq(x2, test$df, lower.tail = FALSE)
    } else {
      NA_real_
    },
    rmsea = if (tested) rmsea(x2, test$df, n)
  ))
}

# Against the Gaussian with any covariance.
#' @export
model_deviance.factor_model <- function(model, fit) {
  term <- model$terms[[1]]
  d <- length(term$variables)
  if (model$k > 1 || term$family$args$errors != "gaussian" || has_shards(fit) ||
    fit$nobs <= d || d > 200) {
    return(NULL)
  }
  free <- saturated_fit(fit)
  log_lik <- fit_log_lik(fit)
  if (!is.null(free)) {
    list(
      g2 = max(0, 2 * (free$log_lik - as.numeric(log_lik))),
      df = choose(d + 1, 2) + d * (!isTRUE(term$centred)) - attr(log_lik, "df")
    )
  }
}

# That Gaussian's `log_lik` and `covariance`; or NULL.
saturated_fit <- function(fit) {
  cached(fit, "saturated", {
    term <- replace(fit$model$terms[[1]], "family", list(family_gaussian()))
    free <- mixture_model(1)
    free[c("terms", "variables")] <- list(list(term), term$variables)
    free <- complete_model(free, list())
    frame <- collapsed_frame(fit$frame, fit$collapsed)
    control <- em_control(threads = fit$control$threads)
    best <- seeded(
      1, run_starts(free, frame, control, model_spec(free, frame, 1L))$best
    )
    if (!is.null(best)) {
      natural <- natural_at(free$parameters, best$theta)$value
      p <- component_values(free, natural, free$terms[[1]], 1)
      list(
        log_lik = best$log_lik, covariance = term$family$matrices(p)$covariance
      )
    }
  })
}

# The indices that compare the `test` with that of independent columns, if it is
# `valid`; and the size of the residual covariances.
fit_indices <- function(fit, test, valid) {
  free <- saturated_fit(fit)
  own <- fitted_loadings(fit)
  d <- length(own$uniquenesses)
  implied <- own$loadings %*% tcrossprod(own$correlations, own$loadings) +
    diag(own$uniquenesses, d)
  gaps <- (free$covariance - implied) / sqrt(tcrossprod(diag(free$covariance)))
  srmr <- root_mean_square(gaps[upper.tri(gaps, diag = TRUE)])
  if (!valid) {
    return(list(srmr = srmr))
  }
  columns <- summarise_term(fit$model$terms[[1]], fit$frame)
  baseline <- 2 * free$log_lik +
    sum(columns$count * (log(2 * pi * columns$sd^2) + 1))
  ratio <- baseline / choose(d, 2)
  excess <- max(test$g2 - test$df, 0)
  list(
    cfi = 1 - excess / max(baseline - choose(d, 2), excess, 1e-300),
    tli = (ratio - test$g2 / test$df) / (ratio - 1), srmr = srmr
  )
}

# With its 90% interval, from the non-central chi-squared distribution.
rmsea <- function(x2, df, n) {
  limit <- function(tail) {
    # pchisq() fails for a huge ncp, where the normal is as good.
    excess <- function(ncp) {
      if (x2 > 1e5) {
        return(stats::pnorm(x2, df + ncp, sqrt(2 * df + 4 * ncp)) - tail)
      }
      suppressWarnings(stats::pchisq(x2, df, ncp)) - tail
    }
    if (excess(0) <= 0) {
      0
    } else {
      stats::uniroot(excess, c(0, 2 * x2 + 50), tol = 1e-8)$root
    }
  }
  ncp <- c(estimate = max(x2 - df, 0), lower = limit(0.95), upper = limit(0.05))
  sqrt(ncp / (df * (n - 1)))
}

factor_exhibits <- function(fit, brief) {
  model <- fit$model
  exhibits <- Map(loading_exhibits, shown_loadings(fit), if (model$k > 1) {
    paste(" of component", seq_len(model$k))
  } else {
    ""
  })
  exhibits <- unlist(exhibits, recursive = FALSE)
  if (model$k > 1 && brief) {
    table <- model$parameters$table
    rows <- model$parameters$listed
    rows <- rows[!table$key[rows] %in% c("loading", "uniqueness", "factor_cor")]
    exhibits <- c(list(component_table(fit, rows)), exhibits)
  }
  list(
    tables = exhibits, replace = if (brief) model$parameters$listed,
    notes = c(
      if (model$k == 1) goodness_sentences(model_goodness(model, fit, NULL)),
      rotation_note(fit)
    )
  )
}

#' @export
model_fields.factor_model <- function(model, fit) {
  shown <- shown_loadings(fit)
  one <- function(values) if (model$k == 1) values[[1]] else values
  list(
    loadings = one(
      lapply(shown, function(own) structure(own$loadings, class = "loadings"))
    ),
    uniquenesses = one(lapply(shown, `[[`, "uniquenesses"))
  )
}

#' @export
model_describe.factor_model <- function(model, fit) {
  factors <- counted(model$terms[[1]]$family$args$factors, "factor")
  about <- NextMethod()
  about$exhibits <- factor_exhibits
  about$title <- if (model$k == 1) {
    confirms <- !is.null(model$terms[[1]]$pattern)
    paste(
      if (confirms) "Confirmatory factor" else "Factor", "analysis with",
      factors
    )
  } else {
    paste0("Mixture of ", model$k, " factor analysers with ", factors)
  }
  about
}
