# Predictions for the rows of a frame.

# For each response, its parts in each row, given all the frame's responses.
posterior_parts <- function(fit, frame) {
  fit <- as_markov(fit)
  model <- fit$model
  prob <- state_prob(fit, frame)
  natural <- natural_values(fit)
  laws <- lapply(stats::setNames(nm = model$variables), function(variable) {
    response_parts(model, natural, frame, variable, prob)
  })
  for (term in model$terms) {
    names <- term$variables
    for (j in seq_len(model$k)) {
      own <- lapply(laws[names], `[[`, j)
      if (!is.null(term$random)) {
        own[[1]]$p <- given_group(own[[1]]$p, fit, frame, term, j)
      } else if (length(names) > 1 && !is.null(term$family$ellipse)) {
        p <- component_values(model, natural, term, j)
        shape <- term$family$ellipse(p, seq_along(names))
        own <- given_others(own, shape, bind_columns(frame$y[names]))
      }
      for (name in names) laws[[name]][[j]] <- own[[name]]
    }
  }
  laws
}

# A component's `p`, with the random effects at their law given each group.
given_group <- function(p, fit, frame, term, component) {
  raw <- natural_at(fit$model$parameters, fit$theta)$raw
  law <- over_units(hidden_means(fit$model, raw, frame, term, component), frame)
  z <- p$z %*% fit$model$designs[[term$random]]$basis
  each <- seq_len(ncol(z))
  squares <- z[, rep(each, ncol(z)), drop = FALSE] *
    z[, rep(each, each = ncol(z))]
  p$mean <- p$mean + rowSums(z * law[, each])
  p$sd <- sqrt(p$noise^2 + rowSums(squares * law[, -each]))
  p
}

# For each response, its mean, or the probabilities of its levels.
expected_responses <- function(fit, frame) {
  lapply(posterior_parts(fit, frame), function(parts) {
    real_mean(average_parts(
      parts, function(part) response_mean(part, frame_size(frame))
    ))
  })
}

row_effects <- function(fit, frame, term, component) {
  raw <- natural_at(fit$model$parameters, fit$theta)$raw
  effects <- random_effects(fit$model, raw, frame, term, component)
  over_units(effects, frame)
}

# For each row, its group's random effects.
expected_effects <- function(fit, frame) {
  prob <- state_prob(fit, frame)
  terms <- Filter(function(term) !is.null(term$random), fit$model$terms)
  names(terms) <- vapply(terms, `[[`, "", "variables")
  simplify_responses(lapply(terms, function(term) {
    Reduce(`+`, lapply(seq_len(fit$model$k), function(component) {
      prob[, component] * row_effects(fit, frame, term, component)
    }))
  }))
}

simplify_responses <- function(values) {
  if (length(values) == 1) {
    return(values[[1]])
  }
  for (name in names(values)[vapply(values, is.matrix, NA)]) {
    colnames(values[[name]]) <- paste0(name, ".", colnames(values[[name]]))
  }
  bind_columns(values)
}

impute_responses <- function(fit, frame) {
  prob <- state_prob(fit, frame)
  model <- fit$model
  raw <- natural_at(model$parameters, fit$theta)$raw
  expected <- expected_responses(fit, frame)
  for (term in Filter(function(own) length(own$variables) > 1, model$terms)) {
    filled <- Reduce(`+`, lapply(seq_len(model$k), function(component) {
      prob[, component] * hidden_means(model, raw, frame, term, component)
    }))
    for (j in seq_len(min(ncol(filled), length(term$variables)))) {
      name <- term$variables[j]
      stray <- if (ncol(prob) > model$k) {
        prob[, ncol(prob)] * mean(model$outliers$ends[name, ])
      }
      expected[[name]] <- filled[, j] + (stray %||% 0)
    }
  }
  decode_responses(model, Map(function(y, value) {
    ifelse(
      is.na(y), if (is.matrix(value)) max.col(value, "first") else value, y
    )
  }, whole_responses(frame), expected))
}

# For every row of the input. Those that were dropped for having no responses
# are filled in too, and whatever was observed stays.
impute_input <- function(fit, frame, impute) {
  open <- restore_rows(frame, "no responses")
  if (frame_size(open) > frame_size(frame)) {
    open <- subset_frame(open, !rep_len(
      rows_without_covariates(open), frame_size(open)
    ))
  }
  whole <- restore_rows(frame)
  list2DF(Map(
    function(seen, filled) replace(seen, is.na(seen), filled[is.na(seen)]),
    to_input(observed_responses(fit$model, whole), whole),
    to_input(impute(fit, open), open)
  ))
}

# For each of `size` predicted values: its `lower` and `upper` ends, any `link`
# from its share of the upper end, and whether it is `periodic`.
new_scale <- function(size, lower = -Inf, upper = Inf, link = NA,
                      periodic = FALSE) {
  lapply(
    list(lower = lower, upper = upper, link = link, periodic = periodic),
    rep_len, size
  )
}

# That of n means of each response, where `most(term)` gives any upper ends.
response_scale <- function(model, frame, n = frame_size(frame),
                           most = function(term) term_exposure(term, frame)) {
  bind_rows(lapply(model$variables, function(name) {
    term <- term_of(model, name)
    switch(term$family$support,
      real = new_scale(n),
      angle = new_scale(n, periodic = TRUE),
      category = new_scale(n * length(term$levels[[name]]), 0, 1),
      proportion = new_scale(n, 0, 1),
      if (is.null(term$family$exposure)) {
        new_scale(n, 0)
      } else if (term$family$joint) {
        # A count that is missing is no part of its row's total.
        gap <- if (n == frame_size(frame)) is.na(frame$y[[name]])
        blank <- blank_rows(list(y = frame$y[term$variables])) %||% FALSE
        partial <- which(gap & !blank)
        new_scale(n, 0, replace(rep_len(most(term), n), partial, Inf))
      } else {
        new_scale(n, 0, most(term), term$family$link)
      }
    )
  }))
}

component_scale <- function(model, frame) {
  n <- frame_size(frame) * state_count(model)
  response_scale(model, frame, n, function(term) 1)
}

# One component's `parts` for the columns of `y`, which are jointly elliptical,
# with each gap's law given the rest of its row.
given_others <- function(parts, shape, y) {
  n <- nrow(y)
  mean <- matrix(vapply(parts, function(own) rep_len(own$p$mean, n), y[, 1]), n)
  scale <- for_each_row(rbind(shape$sd), n)
  df <- array(shape$df, dim(y))
  gaps <- is.na(y)
  some <- which(rowSums(gaps) %in% seq_len(ncol(y) - 1))
  patterns <- row_ids(matrix_columns(gaps[some, , drop = FALSE], FALSE))
  for (rows in split(some, patterns)) {
    open <- gaps[rows[1], ]
    root <- t(chol(shape$cor[!open, !open, drop = FALSE]))
    z <- t((y - mean)[rows, !open, drop = FALSE]) / shape$sd[!open]
    z <- forwardsolve(root, z)
    weights <- forwardsolve(root, shape$cor[!open, open, drop = FALSE])
    wider <- (1 + colSums(z^2) / shape$df) / (1 + nrow(z) / shape$df)
    scale[rows, open] <- scale[rows, open] *
      sqrt(wider %o% (1 - colSums(weights^2)))
    mean[rows, open] <- mean[rows, open] +
      t(crossprod(weights, z) * shape$sd[open])
    df[rows, open] <- shape$df + nrow(z)
  }
  student <- family_student()
  Map(function(part, j) {
    p <- list(mean = mean[, j], scale = scale[, j], df = df[, j])
    replace(part, c("family", "p"), list(student, p))
  }, parts, seq_along(parts))
}
