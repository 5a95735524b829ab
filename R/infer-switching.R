# Draws in one numbering of the components, and with one sign for each factor.

undo_switching <- function(thetas, fit) {
  parameters <- fit$model$parameters
  group <- symmetries(fit)
  # Chains can have the same responses, and differ only in their moves.
  if (!is.null(fit$model$classes) && !isTRUE(fit$model$classes$named)) {
    thetas <- component_matcher(fit)(thetas)
  } else if (group$log_size > (length(group$flips) + 0.5) * log(2)) {
    orders <- draw_orders(thetas, fit, group)
    kinds <- row_ids(asplit(orders, 2))
    for (at in split(seq_along(kinds), kinds)) {
      map <- symmetry_maps(parameters, list(orders = list(orders[at[1], ])))
      thetas[, at] <- apply_maps(map, thetas[, at, drop = FALSE])
    }
  }
  for (set in group$flips) {
    at <- unique(stats::na.omit(parameters$table$free[set$rows]))
    along <- fit$theta[at] / parameters$spec$magnitudes[at]^2
    flipped <- drop(along %*% thetas[at, , drop = FALSE]) < 0
    thetas[at, flipped] <- -thetas[at, flipped]
  }
  thetas
}

# What tells components apart: for each, a matrix with a column for each draw.
component_features <- function(thetas, fit, group) {
  parameters <- fit$model$parameters
  table <- parameters$table
  values <- naturals_at(parameters, thetas)
  scale <- row_property(parameters, "scale")
  logged <- scale %in% c("positive", "variance")
  values[logged, ] <- log(
    pmax(values[logged, ], 1e-3 * rowMeans(values[logged, , drop = FALSE]))
  )
  own <- which(
    table$component %in% 1 & defining_rows(parameters) &
      is.na(parameters$copies$target) &
      is.na(by_block(parameters, block_baselines))
  )
  own <- own[!parameters$copies$id[own] %in%
    parameters$copies$id[unlist(lapply(group$flips, `[[`, "rows"))]]
  # The structure's own parameters say least about which component is which.
  own <- intersect(own, unlist(lapply(fit$model$terms, `[[`, "rows")))
  lapply(seq_len(fit$model$k), function(component) {
    x <- values[permuted_rows(
      parameters, rep(component, fit$model$k)
    )[own], , drop = FALSE]
    angle <- scale[own] == "angle"
    rbind(
      x[!angle, , drop = FALSE], cos(x[angle, , drop = FALSE]),
      sin(x[angle, , drop = FALSE])
    )
  })
}

# A row for each draw: the order that brings it nearest to the mean of them all,
# which is itself numbered as the fit is.
draw_orders <- function(thetas, fit, group) {
  k <- fit$model$k
  features <- component_features(cbind(fit$theta, thetas), fit, group)
  all <- do.call(cbind, features)
  n <- ncol(features[[1]])
  orders <- matrix(seq_len(k), n, k, byrow = TRUE)
  centres <- vapply(features, function(x) x[, 1], all[, 1])
  spread <- apply(all, 1, stats::var)
  for (round in 1:4) {
    weights <- matrix(centres, ncol = k) * ifelse(spread > 0, 1 / spread, 0)
    # How well each draw's component a serves as component b, in column a + k (b
    # - 1).
    merits <- matrix(crossprod(all, weights), n)
    orders <- best_orders(merits, group, k)
    picked <- lapply(
      seq_len(k),
      function(b) all[, seq_len(n) + n * (orders[, b] - 1), drop = FALSE]
    )
    centres <- vapply(picked, rowMeans, all[, 1])
    spread <- Reduce(
      `+`, lapply(picked, function(x) rowMeans((x - rowMeans(x))^2))
    ) / k
  }
  orders[-1, order(orders[1, ]), drop = FALSE]
}

best_orders <- function(merits, group, k) {
  if (!is.null(group$orders) && length(group$orders) <= 120) {
    totals <- vapply(group$orders, function(order) {
      rowSums(merits[, order + k * (seq_len(k) - 1), drop = FALSE])
    }, merits[, 1])
    return(
      do.call(rbind, group$orders)[max.col(totals, "first"), , drop = FALSE]
    )
  }
  apart <- outer(group$class, group$class, `!=`)
  t(apply(merits, 1, function(merit) {
    cost <- -t(matrix(merit, k))
    cost <- cost - rep(colMeans(cost), each = k) - rowMeans(cost)
    cheapest_assignment(cost + apart * 4 * k * max(abs(cost)))
  }))
}
