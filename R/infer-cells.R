# The table of counts that categorical responses make, beside a fit's.

has_cell_table <- function(fit) {
  plain <- vapply(fit$model$terms, function(term) {
    !is.null(term$levels) && is.null(term$design)
  }, NA)
  all(plain) && holds_rows(fit$frame) && !has_units(fit$frame) &&
    weighted_sums(!Reduce(`|`, lapply(fit$frame$y, is.na)), fit$frame) > 0
}

# For each item, the probabilities of its levels in a column for each component.
item_probabilities <- function(fit) {
  model <- fit$model
  natural <- natural_values(fit)
  lapply(stats::setNames(nm = model$variables), function(name) {
    do.call(cbind, lapply(seq_len(model$k), function(component) {
      drop(response_mean(response_in(model, natural, NULL, name, component), 1))
    }))
  })
}

# For each row, its weight times each component's probability before its items
# are seen.
expected_members <- function(fit, frame) {
  weigh(describe_rows(fit, frame, "predicted")$predicted, frame)
}

# Of the complete rows. The `cells` are those that occur, or with `all` the
# empty ones too if the table is small.
cell_table <- function(fit, frame, all = FALSE) {
  complete <- !Reduce(`|`, lapply(frame$y, is.na))
  gaps <- any(!complete & frame_weights(frame) > 0)
  frame <- counted_rows(subset_frame(frame, complete))
  items <- item_probabilities(fit)
  sizes <- vapply(items, nrow, 0)
  y <- frame$y
  weights <- frame_weights(frame)
  if (all && prod(sizes) <= 4096) {
    y <- Map(c, rev(expand.grid(lapply(rev(sizes), seq_len))), y)
    weights <- c(numeric(prod(sizes)), weights)
  }
  cell <- row_ids(y)
  y <- lapply(y, `[`, !duplicated(cell))
  observed <- as.vector(rowsum(weights, cell))
  within <- Reduce(
    `*`, Map(function(prob, codes) prob[codes, , drop = FALSE], items, y)
  )
  expected <- as.vector(within %*% colSums(expected_members(fit, frame)))
  seen <- observed > 0
  list(
    n = sum(observed), size = prod(sizes), gaps = gaps,
    g2 = max(0, 2 * sum((observed * log(observed / expected))[seen])),
    x2 = max(0, sum((observed^2 / expected)[seen]) - sum(observed)),
    cells = if (all) {
      cbind(
        decode_responses(fit$model, y), observed, expected,
        residual = (observed - expected) / sqrt(pmax(expected, 1e-300))
      )
    }
  )
}

# The `obstacle` is why the chi-squared distribution gives no p-value.
table_test <- function(fit, table) {
  model <- fit$model
  df <- table$size - 1 - attr(fit_log_lik(fit), "df")
  causes <- c(
    "the weights are a survey's" = is_survey(fit$frame),
    "the fit was made in two steps" = is_stepwise(fit),
    "the items have gaps, and only complete rows count here" = table$gaps,
    "membership has covariates or known labels" = length(
      c(model$designs, fit$frame$known)
    ) > 0,
    "the table is sparse" = table$n < 5 * table$size,
    "the fit has a prior" = !is.null(model$prior)
  )
  tested <- df > 0 && !any(causes)
  list(
    g2 = table$g2, x2 = table$x2, df = df,
    p_value = if (tested) {
      stats::pchisq(table$g2, df, lower.tail = FALSE)
    } else {
      NA_real_
    },
    p_value_x2 = if (tested) {
      stats::pchisq(table$x2, df, lower.tail = FALSE)
    } else {
      NA_real_
    },
    obstacle = if (df > 0 && any(causes)) {
      paste0(
        "The chi-squared distribution does not hold, since ",
        names(which(causes))[1],
        if (has_posterior(fit)) ": `em_goodness()` simulates a p-value",
        if (is_stepwise(fit)) ": test the first step", "."
      )
    }
  )
}

# For each pair of items, Pearson's statistic for its two-way table over that
# table's degrees of freedom.
pair_residuals <- function(fit, frame) {
  items <- item_probabilities(fit)
  sizes <- vapply(items, nrow, 0L)
  check_limit(4 * sum(sizes)^2, "cells", "cells in two-way tables")
  item <- rep(seq_along(items), sizes)
  prob <- do.call(rbind, items)
  members <- expected_members(fit, frame)
  codes <- bind_columns(frame$y[names(items)])
  observed <- expected <- 0
  crossed <- function(x, w) multiply(t(x * w), x)
  for (rows in in_chunks(seq_len(nrow(codes)), 1 + 4e6 %/% length(item))) {
    seen <- 0 + !is.na(codes[rows, , drop = FALSE])
    chosen <- t(t(codes[rows, item, drop = FALSE]) == sequence(sizes))
    chosen <- 0 + (chosen & !is.na(chosen))
    observed <- observed + crossed(chosen, frame_weights(frame)[rows])
    for (j in seq_len(ncol(prob))) {
      both <- crossed(seen, members[rows, j])[item, item]
      expected <- expected + both * tcrossprod(prob[, j])
    }
  }
  terms <- ifelse(observed > 0, observed^2 / expected - observed, 0)
  pairs <- upper_pairs(length(items))
  x2 <- rowsum(t(rowsum(terms, item)), item)[pairs]
  residual <- pmax(x2, 0) / tcrossprod(sizes - 1)[pairs]
  data.frame(
    item = names(items)[pairs[, 1]], other = names(items)[pairs[, 2]],
    residual = replace(residual, !is.finite(residual), NA)
  )
}
