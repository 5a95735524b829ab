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

#' @export
model_folds.composed_model <- function(model, fit, folds) {
  frame <- fit$frame
  labels <- first_rows(frame)$known
  held <- if (length(folds) > 1) {
    given_folds(frame, folds)
  } else if (!is_serial(frame) || count_units(frame) >= folds) {
    deal_folds(frame, folds, labels)
  }
  if (is.null(held)) {
    if (!is_serial(frame)) {
      fail("argument", "`folds` must keep each group's rows together.")
    }
    return(stretch_folds(fit, folds))
  }
  held <- held[, colSums(held) > 0, drop = FALSE]
  kept <- unit_weights(frame) - held
  check_classes_kept(labels, kept)
  warn_columns_lost(model, frame, kept)
  map_tasks(ncol(held), function(fold) {
    run <- refit_frame(fit, reweighted(frame, kept[, fold]), search = TRUE)
    if (!is.null(run)) {
      out <- counted_rows(reweighted(frame, held[, fold]))
      score_units(at_theta(fit, run$theta), out)
    }
  }, "folds")
}

check_classes_kept <- function(labels, kept) {
  known <- !is.na(labels)
  if (any(known) &&
    any(rowsum(kept[known, , drop = FALSE], labels[known]) == 0)) {
    fail(
      "argument",
      "One fold holds all the rows of a class, which then cannot be learnt."
    )
  }
}

# A coefficient that the kept rows do not determine would stay at the value
# which the held-out ones gave it.
warn_columns_lost <- function(model, frame, kept) {
  lost <- unlist(lapply(names(frame$designs), function(name) {
    x <- frame$designs[[name]]$x
    all <- spanning_columns(x)
    lapply(seq_len(ncol(kept)), function(fold) {
      rows <- over_units(kept[, fold] > 0, frame)
      own <- spanning_columns(x[rows, , drop = FALSE])
      model$designs[[name]]$columns[setdiff(all, own)]
    })
  }))
  if (length(lost) > 0) {
    caution(
      "flat", "One fold holds all that determines ",
      enumerate(code(unique(lost)), 4), ", so the score of its rows is not ",
      "an honest one.", hint = "Merge rare levels, or choose other folds."
    )
  }
}

score_units <- function(fit, frame) {
  known <- frame$known
  frame$known <- NULL
  logs <- row_logs(fit, frame)
  labelled <- !is.na(known)
  # A label of a whole unit counts once.
  if (is_grouped(frame) || has_alike_classes(fit$model)) {
    labelled <- labelled & !duplicated(labelled * unit_index(frame))
  }
  list(
    row = input_rows(frame)[unit_starts(frame)], weight = unit_weights(frame),
    unseen = count_unseen(fit, frame, logs),
    log_density = unit_sums(logs, frame),
    labelled = labelled_rows(fit, frame, known, labelled, unit_index(frame))
  )
}

# How many rows owe their log-densities to the stand-in for a boundary.
count_unseen <- function(fit, frame, logs) {
  inside <- softened_theta(fit)
  if (identical(inside, fit$theta)) {
    return(0)
  }
  sum(row_logs(at_theta(fit, inside), frame) > logs + 15)
}

# Those with one `unit` are not independent.
labelled_rows <- function(fit, frame, known, rows, unit) {
  if (any(rows)) {
    prob <- unlabelled_probabilities(fit, frame)[rows, , drop = FALSE]
    list(
      predicted = max.col(prob, "first"), known = known[rows],
      weight = frame_weights(frame)[rows], unit = unit[rows],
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
    row_ids(list(from_input(folds, frame, "folds")))
  } else {
    row_ids(list(ceiling(folds * unit_places(frame) / rep(sizes, sizes))))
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
      row = input_rows(frame)[match(own, fold)], weight = 1,
      log_density = log_likelihoods(fit, whole, cbind(run$theta)) - run$log_lik,
      labelled = labelled_rows(
        at_theta(fit, run$theta), whole, frame$known,
        fold == own & !is.na(frame$known %||% NA), seq_along(fold)
      )
    )
  }, "folds")
}

# Each source keeps its own variance, so points are held out within sources.
#' @export
model_folds.pool_model <- function(model, fit, folds) {
  frame <- fit$frame
  held <- if (length(folds) > 1) {
    given_folds(ungroup(frame), folds)
  } else {
    deal_folds(ungroup(frame), folds, unit_index(frame))
  }
  lapply(seq_len(ncol(held)), function(fold) {
    kept <- held[, fold] == 0
    inputs <- list(
      x = split(frame$y[[1]][kept], unit_labels(frame)[kept]),
      prior = model$prior, control = em_control()
    )
    rest <- fit_pool(inputs, fit$call)
    list(
      row = input_rows(frame)[!kept][1], weight = 1,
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
  unseen <- sum(unlist(lapply(folds, `[[`, "unseen")))
  if (unseen > 0) {
    caution(
      "boundary", "A refit gives a probability of zero to ",
      counted(unseen, "held-out row"), ", so the true log-density is -Inf, ",
      "and the one given is arbitrary.", hint = "Use `prior = em_prior()`."
    )
  }
  held <- bind_rows(Map(function(own, fold) {
    c(
      own[c("row", "weight", "log_density")],
      list(fold = rep(fold, length(own$row)))
    )
  }, folds, seq_along(folds)))
  total <- sum(held$weight) * mean_and_error(
    held$log_density, term_frame(fit$frame, seq_along(held$row), held$weight)
  )
  out <- list(
    log_density = total[[1]], std_error = total[[2]], nobs = fit$nobs,
    folds = length(folds), held_out = list2DF(take_rows(held, order(held$row)))
  )
  labelled <- lapply(folds, `[[`, "labelled")
  if (any(lengths(labelled) > 0)) {
    own <- bind_rows(labelled)
    fold <- rep(seq_along(folds), lengths(lapply(labelled, `[[`, "unit")))
    terms <- term_frame(fit$frame, row_ids(list(fold, own$unit)), own$weight)
    wrong <- mean_and_error(own$predicted != own$known, terms)
    out[c("error", "error_std_error", "brier", "table")] <- list(
      wrong[[1]], wrong[[2]], weighted_means(own$brier, terms),
      compare_labels(
        known_names(fit, own$predicted), known_names(fit, own$known),
        own$weight, TRUE
      )$table
    )
  }
  structure(out, class = "em_cv")
}

#' @export
model_folds.state_space_model <- model_folds.composed_model
