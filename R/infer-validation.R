# Cross-validation.

# For each fold, what the fit without it says of it: the `row`, `weight` and
# `log_density` of each thing held out, and any `prob` and `known` label. A fold
# whose refit fails is NULL.
model_folds <- function(model, fit, folds) UseMethod("model_folds")

#' @export
model_folds.default <- function(model, fit, folds) {
  fail(
    "unsupported", "Cross-validation needs rows to hold out, and the data of ",
    "this model are known only to your functions."
  )
}

# A row for each unit, with the weight that each fold takes of it. Whole
# frequencies are dealt out one by one, and each stratum evenly.
deal_folds <- function(weights, folds, strata = NULL, divide = TRUE) {
  counts <- if (divide && all(weights == round(weights))) {
    weights
  } else {
    weights > 0
  }
  if (sum(counts) < folds) {
    fail(
      "argument", "`folds` is ", folds, ", but there are only ", sum(counts),
      " to hold out."
    )
  }
  check_limit(
    length(weights) * as.double(folds), "cells", "cells for the folds"
  )
  turn <- order(strata %||% numeric(length(counts)), sample.int(length(counts)))
  ends <- replace(counts, turn, cumsum(counts[turn]))
  taken <- function(n) {
    outer(
      n, seq_len(folds), function(n, f) (n - f) %/% folds
    )
  }
  (taken(ends) - taken(ends - counts)) * weights / pmax(counts, 1)
}

# The same from the user's fold for each row.
given_folds <- function(folds, frame) {
  fold <- row_ids(list(folds[frame$row]))
  first <- fold[unit_starts(frame)]
  if (all(fold == rep(first, unit_sizes(frame)))) {
    outer(first, seq_len(max(fold)), `==`) * unit_weights(frame)
  }
}

#' @export
model_folds.composed_model <- function(model, fit, folds) {
  frame <- fit$frame
  weights <- unit_weights(frame)
  serial <- model_traits(model)$serial
  held <- if (length(folds) > 1) {
    given_folds(folds, frame)
  } else if (!serial || sum(weights) >= folds) {
    deal_folds(
      weights, folds, frame$known[unit_starts(frame)], !is_survey(model)
    )
  }
  if (is.null(held)) {
    if (!serial) {
      fail("argument", "`folds` must keep each group's rows together.")
    }
    return(stretch_folds(fit, folds))
  }
  check_classes_kept(frame$known[unit_starts(frame)], weights - held)
  map_tasks(ncol(held), function(fold) {
    frame$weights <- rep(weights - held[, fold], unit_sizes(frame))
    run <- refit_frame(fit, frame, search = TRUE)
    frame$weights <- rep(held[, fold], unit_sizes(frame))
    if (!is.null(run)) {
      score_units(
        at_theta(fit, run$theta), take_units(frame, which(held[, fold] > 0))
      )
    }
  })
}

check_classes_kept <- function(labels, kept) {
  known <- !is.na(labels)
  if (any(known) && any(
    rowsum(kept[known, , drop = FALSE], labels[known]) == 0
  )) {
    fail(
      "argument",
      "One fold holds all the rows of a class, which then cannot be learnt."
    )
  }
}

score_units <- function(fit, frame) {
  known <- frame$known
  frame$known <- NULL
  logs <- describe_rows(fit, frame, character())$log_density
  starts <- unit_starts(frame)
  list(
    row = frame$row[starts], weight = frame$weights[starts],
    log_density = as.vector(rowsum(logs, cumsum(opens_unit(frame)))),
    labelled = labelled_rows(fit, frame, known)
  )
}

labelled_rows <- function(fit, frame, known, rows = !is.na(known)) {
  if (any(rows)) {
    prob <- unlabelled_probabilities(fit, frame)[rows, , drop = FALSE]
    list(
      predicted = max.col(prob, "first"), known = known[rows],
      weight = frame_weights(frame)[rows],
      brier = rowSums((prob - (col(prob) == known[rows]))^2) / 2
    )
  }
}

# With few sequences, a stretch of each becomes a gap, and is then predicted
# from the rows on both sides of it.
stretch_folds <- function(fit, folds) {
  frame <- fit$frame
  sizes <- unit_sizes(frame)
  fold <- if (length(folds) > 1) {
    row_ids(list(folds[frame$row]))
  } else {
    row_ids(list(ceiling(folds * sequence(sizes) / rep(sizes, sizes))))
  }
  map_tasks(max(fold), function(own) {
    rest <- frame
    rest$y <- lapply(frame$y, replace, fold == own, NA)
    if (!is.null(frame$known)) rest$known[fold == own] <- NA
    run <- refit_frame(fit, rest, search = TRUE)
    if (is.null(run)) {
      return(NULL)
    }
    whole <- replace(rest, "y", list(frame$y))
    list(
      row = frame$row[match(own, fold)], weight = 1,
      log_density = log_likelihoods(fit, whole, cbind(run$theta)) - run$log_lik,
      labelled = labelled_rows(
        at_theta(fit, run$theta), whole, frame$known,
        fold == own & !is.na(frame$known %||% NA)
      )
    )
  })
}

# Each source keeps its own variance, so points are held out within sources.
#' @export
model_folds.pool_model <- function(model, fit, folds) {
  frame <- fit$frame
  n <- frame_size(frame)
  held <- if (length(folds) > 1) {
    given_folds(folds, frame["row"])
  } else {
    deal_folds(rep(1, n), folds, frame$unit)
  }
  lapply(seq_len(ncol(held)), function(fold) {
    kept <- held[, fold] == 0
    inputs <- list(
      x = split(frame$y[[1]][kept], frame$id[kept]), prior = model$prior,
      control = em_control()
    )
    rest <- fit_pool(inputs, fit$call)
    list(
      row = frame$row[!kept][1], weight = 1,
      log_density = evaluate_fit(fit, rest$theta)$log_lik - rest$log_lik
    )
  })
}

summarise_folds <- function(fit, folds) {
  failed <- which(lengths(folds) == 0)
  if (length(failed) > 0) {
    fail(
      "refits", "The refit without fold ", enumerate(failed),
      " collapsed or did not converge.",
      hint = "Try `prior = em_prior()`, more `folds` or a simpler model."
    )
  }
  held <- bind_rows(Map(function(own, fold) {
    c(
      own[c("row", "weight", "log_density")],
      list(fold = rep(fold, length(own$row)))
    )
  }, folds, seq_along(folds)))
  total <- weighted_total(held$log_density, held$weight)
  out <- list(
    log_density = total[[1]], std_error = total[[2]], nobs = fit$nobs,
    folds = length(folds), held_out = list2DF(take_rows(held, order(held$row)))
  )
  labelled <- Filter(length, lapply(folds, `[[`, "labelled"))
  if (length(labelled) > 0) {
    own <- bind_rows(labelled)
    wrong <- weighted_total(
      own$predicted != own$known, own$weight
    ) / sum(own$weight)
    out[c("error", "error_std_error", "brier", "table")] <- list(
      wrong[[1]], wrong[[2]], stats::weighted.mean(own$brier, own$weight),
      compare_labels(
        known_names(fit, own$predicted), known_names(fit, own$known),
        own$weight, TRUE
      )$table
    )
  }
  structure(out, class = "em_cv")
}

# With its standard error, were the terms independent.
weighted_total <- function(x, weights) {
  n <- sum(weights)
  total <- sum(weights * x)
  c(total, sqrt(sum(weights * (x - total / n)^2) * n / (n - 1)))
}

#' @export
model_folds.state_space_model <- model_folds.composed_model
