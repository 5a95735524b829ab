# Inference that is a factor model's own.

# The table that em_loadings() gives.
loading_table <- function(fit, rotation, standardise, level,
                          what = "loadings") {
  rotation <- check_rotation(rotation)
  model <- fit$model
  factors <- seq_len(ncol(model$terms[[1]]$loadings))
  pairs <- upper_pairs(length(factors))
  if (what == "correlations" &&
    (length(factors) == 1 || rotation %in% orthogonal_rotations)) {
    fail("argument", "Factors are correlated only under an oblique `rotation`.")
  }
  rotate <- rotator(fit, rotation, standardise)
  values <- function(natural) {
    unlist(lapply(rotate(natural), function(own) {
      own[[what]] %||% factor_correlations(own$turn)[pairs]
    }))
  }
  labels <- switch(what,
    loadings = list(
      variable = rep(model$variables, length(factors)),
      factor = rep(factors, each = length(model$variables))
    ),
    uniquenesses = list(variable = model$variables),
    correlations = list(factor = pairs[, 1], other = pairs[, 2])
  )
  # On orthogonal factors, standardised loadings are correlations.
  range <- switch(what,
    loadings = c(-1, 1) / (standardise && rotation %in% orthogonal_rotations),
    uniquenesses = c(0, 1 / standardise),
    correlations = c(-1, 1)
  )
  data.frame(
    component = rep(seq_len(model$k), each = length(labels[[1]])), labels,
    rotated_columns(fit, values, rotation, level, range), row.names = NULL
  )
}

rotated_columns <- function(fit, values, rotation, level, range) {
  natural <- natural_values(fit)
  value <- values(natural)
  if (!is.null(fit$posterior)) {
    return(drawn_columns(value, at_draws(fit, function(theta) {
      values(natural_at(fit$model$parameters, theta)$value)
    }), level))
  }
  se <- if (is_wide(fit)) {
    NA_real_
  } else {
    delta_errors(fit, function(along) {
      if (rotation %in% gradient_rotations) {
        central_derivatives(values, natural, along, 0.02)
      } else {
        complex_derivatives(values, natural, along)
      }
    })
  }
  # A uniqueness that is held on its boundary has no error.
  if (range[1] == 0) se[se %in% 0 & value < 1e-6] <- NA
  estimate_columns(value, se, level, range[1], range[2])
}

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
  `colnames<-`(scores, paste0("factor_", seq_len(ncol(scores))))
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
  exploratory <- form$noise == "diagonal" && !is_restricted(model)
  n <- fit$nobs
  size <- if (exploratory) n - 1 - (2 * d + 5) / 6 - 2 * form$factors / 3 else n
  x2 <- test$g2 * size / n
  tested <- test$df > 0 && is.null(model$prior) && !is_survey(fit$frame)
  c(test, list(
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
  cached(fit, "deviance", {
    free <- mixture_model(1)
    free[c("terms", "variables")] <- list(
      list(replace(term, "family", list(family_gaussian()))), model$variables
    )
    free <- complete_model(free, list())
    frame <- collapsed_frame(fit$frame, fit$collapsed)
    control <- em_control(progress = FALSE, threads = fit$control$threads)
    best <- seeded(
      1, run_starts(free, frame, control, model_spec(free, frame, 1L))$best
    )
    log_lik <- fit_log_lik(fit)
    if (!is.null(best)) {
      list(
        g2 = max(0, 2 * (best$log_lik - as.numeric(log_lik))),
        df = choose(d + 1, 2) + d * (!isTRUE(term$centred)) -
          attr(log_lik, "df")
      )
    }
  })
}

# With its 90% interval, from the non-central chi-squared distribution.
rmsea <- function(x2, df, n) {
  limit <- function(tail) {
    excess <- function(ncp) suppressWarnings(stats::pchisq(x2, df, ncp)) - tail
    if (excess(0) <= 0) {
      0
    } else {
      stats::uniroot(excess, c(0, 2 * x2 + 50), tol = 1e-8)$root
    }
  }
  ncp <- c(estimate = max(x2 - df, 0), lower = limit(0.95), upper = limit(0.05))
  sqrt(ncp / (df * (n - 1)))
}

# Constraints on loadings would be lost in a rotation.
shown_rotation <- function(fit) {
  table <- fit$model$parameters$table
  free <- !any(table$constrained & table$key == "loading")
  fit$inputs$rotation %||% if (free) "varimax" else "none"
}

# Each component's standardised loadings, as stats::loadings() would give them.
shown_loadings <- function(fit) {
  model <- fit$model
  rotation <- check_rotation(shown_rotation(fit))
  rotated <- tryCatch(
    rotator(fit, rotation, TRUE)(natural_values(fit)),
    # A factor without loadings cannot be rotated.
    simpleError = function(e) {
      rotation <<- "none"
      rotator(fit, "none", TRUE)(natural_values(fit))
    }
  )
  lapply(rotated, function(own) {
    factors <- paste0("Factor", seq_len(ncol(own$turn)))
    dimnames(own$loadings) <- list(model$variables, factors)
    names(own$uniquenesses) <- model$variables
    own$correlations <- `dimnames<-`(factor_correlations(own$turn), list(
      factors, factors
    ))
    c(own, rotation = if (length(factors) > 1) rotation else "none")
  })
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
    rows <- rows[!table$key[rows] %in% c("loading", "uniqueness")]
    exhibits <- c(list(component_table(fit, rows)), exhibits)
  }
  rotated <- shown_rotation(fit) != (fit$inputs$rotation %||% "none") &&
    ncol(model$terms[[1]]$loadings) > 1
  list(
    tables = exhibits, replaces = brief,
    notes = c(
      if (model$k == 1) goodness_sentences(model_goodness(model, fit, NULL)),
      paste0(
        "`em_loadings(fit, ", quoted(shown_rotation(fit)),
        ", standardise = TRUE)` has the standard errors.",
        if (rotated) {
          " `predict()` rotates the scores only if given a `rotation`."
        }
      )
    )
  )
}

loading_exhibits <- function(own, whose) {
  three <- function(x) format(round(x, 3), nsmall = 3)
  # Correlated factors share what they explain.
  variance <- colSums(own$loadings * own$loadings %*% own$correlations)
  share <- variance / nrow(own$loadings)
  shown <- utils::head(seq_along(own$uniquenesses), 40)
  table <- rbind(
    three(
      cbind(own$loadings, Uniqueness = own$uniquenesses)
    )[shown, , drop = FALSE],
    " " = "",
    cbind(three(rbind(
      "Variance explained" = variance, Proportion = share,
      Cumulative = cumsum(share)
    )), "")
  )
  title <- paste0(
    "Standardised loadings", whose,
    if (own$rotation != "none") paste0(", after ", own$rotation, " rotation"),
    if (length(shown) < nrow(own$loadings)) ", for the first 40 columns"
  )
  c(
    stats::setNames(list(table), title),
    if (!own$rotation %in% orthogonal_rotations) {
      list("Factor correlations" = three(own$correlations))
    }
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
    paste("Factor analysis with", factors)
  } else {
    paste0("Mixture of ", model$k, " factor analysers with ", factors)
  }
  about
}
