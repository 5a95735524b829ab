# How two labellings of the same rows agree.

compare_labels <- function(predicted, truth, weights, matched,
                           unnamed = NULL) {
  used <- !is.na(predicted) & !is.na(truth)
  if (!any(used)) {
    fail("empty", "No row has both a prediction and a known class.")
  }
  as_factor <- function(x) factor(level_text(x[used]), find_levels(x[used]))
  truth <- as_factor(truth)
  predicted <- as_factor(predicted)
  if (matched) {
    predicted <- factor(predicted, union(levels(truth), levels(predicted)))
  }
  check_limit(max(nlevels(truth), nlevels(predicted)), "levels", "classes")
  counts <- as.table(tapply(
    weights[used], list(truth = truth, predicted = predicted), sum, default = 0
  ))
  size <- max(dim(counts))
  square <- matrix(0, size, size)
  square[seq_len(nrow(counts)), seq_len(ncol(counts))] <- counts
  partner <- if (matched) seq_len(size) else cheapest_assignment(-square)
  # Components that have no label can take the classes that have no component.
  spare <- which(levels(predicted) %in% unnamed)
  if (matched && length(spare) > 0) {
    open <- union(which(colSums(square) == 0), spare)
    own <- square[open, open, drop = FALSE]
    partner[open] <- open[cheapest_assignment(-own)]
  }
  structure(
    list(
      table = counts, ari = adjusted_rand(counts),
      error = 1 - sum(square[cbind(seq_len(size), partner)]) / sum(counts),
      matched = matched
    ),
    class = "em_agreement"
  )
}

adjusted_rand <- function(counts) {
  pairs <- function(x) sum(x * (x - 1)) / 2
  margins <- c(pairs(rowSums(counts)), pairs(colSums(counts)))
  chance <- prod(margins) / pairs(sum(counts))
  if (isTRUE(mean(margins) == chance)) {
    1
  } else {
    (pairs(counts) - chance) / (mean(margins) - chance)
  }
}

# The probabilities of the classes that labels refer to, without those labels.
unlabelled_probabilities <- function(fit, frame) {
  frame$known <- NULL
  class_totals(fit$model, state_prob(fit, frame))
}

# For codes of those classes.
known_names <- function(fit, codes) {
  labels <- fit$model$blueprint$labels
  names <- c(labels, state_names(fit$model)[-seq_along(labels)])
  factor(names[codes], unique(names))
}

# Each fitted row's `known` class, the one that is `predicted` without that
# label, and the weighted `table` of the two.
classification <- function(fit) {
  frame <- fit$frame
  known <- frame$known
  labels <- as.character(fit$model$classes$labels)
  predicted <- max.col(unlabelled_probabilities(fit, frame), "first")
  cells <- lapply(
    list(known = known, predicted = predicted), factor, seq_along(labels),
    labels
  )
  list(
    known = known, predicted = predicted,
    table = tapply(frame_weights(frame), cells, sum, default = 0)
  )
}

error_phrase <- function(judged) {
  all <- sum(judged$table)
  wrong <- all - sum(diag(judged$table))
  sprintf(
    "%s of %s training rows misclassified (%.1f%%)", format(round(wrong, 1)),
    format(round(all, 1)), 100 * wrong / all
  )
}
