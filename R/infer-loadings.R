# The loadings of any model with factors, as tables.

# The table that em_loadings() gives.
loading_table <- function(fit, rotation, standardise, level,
                          what = "loadings") {
  rotation <- check_rotation(rotation)
  model <- fit$model
  first <- fitted_loadings(fit)
  factors <- colnames(first$loadings) %||% seq_len(ncol(first$loadings))
  pairs <- upper_pairs(length(factors))
  oblique <- !rotation %in% orthogonal_rotations ||
    "factor_cor" %in% model$parameters$table$key
  if (what == "correlations" && (length(factors) == 1 || !oblique)) {
    fail(
      "argument", "These factors are not correlated.",
      hint = "Use an oblique `rotation`, or fit with a `pattern`."
    )
  }
  # Loadings outside a pattern are left out.
  cells <- switch(what,
    loadings = which(first$pattern %||% !is.na(first$loadings), arr.ind = TRUE),
    uniquenesses = seq_along(model$variables),
    correlations = pairs
  )
  rotate <- rotator(fit, rotation, standardise)
  values <- function(natural) {
    unlist(lapply(rotate(natural), function(own) own[[what]][cells]))
  }
  labels <- switch(what,
    loadings = list(
      variable = model$variables[cells[, 1]], factor = factors[cells[, 2]]
    ),
    uniquenesses = list(variable = model$variables),
    correlations = list(
      factor = factors[pairs[, 1]], other = factors[pairs[, 2]]
    )
  )
  # Standardised loadings are correlations, on orthogonal or lone factors.
  lone <- !is.null(first$pattern) && all(rowSums(first$pattern) == 1)
  range <- switch(what,
    loadings = c(-1, 1) / (standardise && (!oblique || lone)),
    uniquenesses = c(0, 1 / standardise),
    correlations = c(-1, 1)
  )
  data.frame(
    component = rep(seq_len(max(1, model$k)), each = length(labels[[1]])),
    labels, rotated_columns(fit, values, rotation, level, range),
    row.names = NULL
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
  if (range[1] == 0) se[(se %in% 0 | range[2] == 1) & value < 1e-6] <- NA
  estimate_columns(value, se, level, range[1], range[2])
}

# Constraints on loadings would be lost in a rotation.
shown_rotation <- function(fit) {
  table <- fit$model$parameters$table
  free <- !any(table$constrained & table$key == "loading") &&
    !isTRUE(fitted_loadings(fit)$settled)
  fit$inputs$rotation %||% if (free) "varimax" else "none"
}

# Each component's standardised loadings, as stats::loadings() would give them.
shown_loadings <- function(fit) {
  cached(fit, "loadings", rotate_shown(fit))
}

rotate_shown <- function(fit) {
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
    factors <- colnames(own$loadings) %||%
      paste0("Factor", seq_len(ncol(own$turn)))
    dimnames(own$loadings) <- list(model$variables, factors)
    names(own$uniquenesses) <- model$variables
    dimnames(own$correlations) <- list(factors, factors)
    c(own, rotation = if (length(factors) > 1) rotation else "none")
  })
}

loading_exhibits <- function(own, whose) {
  three <- function(x) format(round(x, 3), nsmall = 3)
  # Correlated factors share what they explain.
  variance <- colSums(own$loadings * own$loadings %*% own$correlations)
  share <- variance / nrow(own$loadings)
  shown <- utils::head(loading_blocks(own$loadings)$order, most_items)
  cells <- three(cbind(own$loadings, Uniqueness = own$uniquenesses))
  cells[which(!own$pattern %||% TRUE)] <- ""
  table <- rbind(
    cells[shown, , drop = FALSE],
    " " = "",
    cbind(three(rbind(
      "Variance explained" = variance, Proportion = share,
      Cumulative = cumsum(share)
    )), "")
  )
  table <- with_row_labels(table)
  title <- paste0(
    "Standardised loadings", whose,
    if (own$rotation != "none") paste0(", after ", own$rotation, " rotation"),
    if (length(shown) < nrow(own$loadings)) {
      paste(", for", length(shown), "of the columns")
    }
  )
  c(
    stats::setNames(list(table), title),
    if (any(abs(own$correlations[upper.tri(own$correlations)]) > 1e-6)) {
      list("Factor correlations" = three(own$correlations))
    }
  )
}

rotation_note <- function(fit) {
  rotation <- shown_rotation(fit)
  rotated <- rotation != (fit$inputs$rotation %||% "none") &&
    ncol(fitted_loadings(fit)$loadings) > 1
  paste0(
    "`em_loadings(fit, ", quoted(rotation),
    ", standardise = TRUE)` has the standard errors.",
    if (rotated) {
      " `coef()` is not rotated, nor `predict()` without a `rotation`."
    }
  )
}

# The `factor` on which each row of a matrix loads most, and an `order` of the
# rows by that and then by size.
loading_blocks <- function(loadings) {
  sizes <- replace(abs(loadings), is.na(loadings), 0)
  factor <- max.col(sizes, "first")
  list(
    factor = factor,
    order = order(factor, -sizes[cbind(seq_along(factor), factor)])
  )
}
