# The relabellings and changes of sign that leave a fit's objective as it is.

# Whether priors, constraints and known labels all survive a new order.
order_checker <- function(fit) {
  model <- fit$model
  same_prior <- prior_symmetry(model$parameters)
  same_constraints <- constraint_checker(fit)
  known <- unique(fit$frame$known[!is.na(fit$frame$known)])
  function(order) {
    from <- permuted_rows(model$parameters, order)
    turn <- class_order(model, order)
    !is.null(turn) && all(turn[known] == known) && same_constraints(from) &&
      identical(model$blocked, model$blocked[order, order, drop = FALSE]) &&
      (is.null(model$prior) || same_prior(from))
  }
}

# The same for the constraints alone, when each row comes `from` another.
constraint_checker <- function(fit) {
  parameters <- fit$model$parameters
  table <- parameters$table
  held <- (table$constrained & !is.na(table$fixed)) | table$determined
  values <- ifelse(held, signif(natural_values(fit), 12), NA)
  against <- by_block(parameters, block_baselines)
  bound <- which(table$constrained & !is.na(against))
  function(from) {
    keeps_equations(parameters$equations, from) &&
      all(from[against[bound]] == against[from[bound]]) &&
      identical(values, values[from]) &&
      identical(table$tie, match(table$tie[from], table$tie[from]))
  }
}

most_listed_components <- 7

# `log_size` counts the group, and `orders` lists its relabellings unless there
# are too many. `broken` has one of each kind of the rest, or if it is `partial`
# only the swaps. `flips` has the rows whose signs can change together.
symmetries <- function(fit) cached(fit, "symmetries", find_symmetries(fit))

find_symmetries <- function(fit) {
  k <- fit$model$k
  flips <- sign_sets(fit$model$parameters)
  allowed <- order_checker(fit)
  swap <- function(a, b) replace(seq_len(k), c(a, b), c(b, a))
  # Components that can be swapped fall into classes.
  class <- seq_len(k)
  for (b in seq_len(k)[-1]) {
    class[b] <- Find(
      function(a) allowed(swap(a, b)), unique(class[seq_len(b - 1)])
    ) %||% b
  }
  out <- list(
    flips = flips, class = class, log_size = sum(lfactorial(tabulate(class)))
  )
  out$partial <- lfactorial(k) - out$log_size > log(5041)
  others <- if (has_alike_classes(fit$model) &&
    max(fit$model$classes$of) <= 7) {
    out$partial <- is_restricted(fit$model)
    orders <- chain_orders(fit$model)
    orders[!duplicated(lapply(orders, function(order) class[order]))][-1]
  } else if (out$partial) {
    pairs <- which(outer(class, class, `<`), arr.ind = TRUE)
    Map(swap, pairs[, 1], pairs[, 2])
  } else {
    class_orders(class)[-1]
  }
  kept <- vapply(others, allowed, NA)
  whole <- lengths(lapply(others, class_order, model = fit$model)) > 0
  out$broken <- others[!kept & whole & !isTRUE(fit$model$classes$named)]
  out$log_size <- out$log_size + log1p(sum(kept))
  if (k <= most_listed_components) {
    out$orders <- if (out$log_size == 0) {
      list(seq_len(k))
    } else if (all(class == 1)) {
      all_orders(k)
    } else {
      Filter(allowed, all_orders(k))
    }
  } else if (!anyDuplicated(class) && !out$partial) {
    out$orders <- c(list(seq_len(k)), others[kept])
  }
  out$log_size <- out$log_size + length(flips) * log(2)
  out
}

# The orders that move whole chains, the identity first. Chains that share their
# responses can also renumber their states together.
chain_orders <- function(model) {
  of <- model$classes$of
  place <- sequence(tabulate(of))
  moving <- !is.null(model$leads) &&
    lfactorial(max(place)) + lfactorial(max(of)) < log(5041)
  turns <- if (moving) all_orders(max(place)) else list(seq_len(max(place)))
  unlist(lapply(turns, function(turn) {
    lapply(all_orders(max(of)), function(chains) {
      order(match(of, chains), match(place, turn))
    })
  }), recursive = FALSE)
}

# The orders that differ by more than swaps within classes, the identity first.
class_orders <- function(class, left = seq_along(class)) {
  own <- which(class == class[1])
  if (length(own) == length(class)) {
    return(list(left))
  }
  choices <- utils::combn(length(left), length(own), simplify = FALSE)
  choices <- unique(c(list(own), choices))
  unlist(lapply(choices, function(at) {
    lapply(class_orders(class[-own], left[-at]), function(rest) {
      order <- replace(left, own, left[at])
      replace(order, -own, rest)
    })
  }), recursive = FALSE)
}

# A function that renumbers other estimates of the same model, which are the
# columns of a matrix, so that their components claim the same rows as the
# fit's, and their factors have its signs.
theta_matcher <- function(fit) {
  parameters <- fit$model$parameters
  reference <- natural_at(parameters, fit$theta)$raw
  reference <- reference /
    row_property(parameters, "magnitude")[seq_along(reference)]^2
  relabel <- if (fit$model$k > 1) component_matcher(fit) else identity
  signed <- length(sign_sets(parameters)) > 0
  function(thetas) {
    thetas <- relabel(thetas)
    for (i in seq_len(signed * ncol(thetas))) {
      thetas[, i] <- oriented_theta(parameters, thetas[, i], reference)
    }
    thetas
  }
}

# The same for one other fit.
label_matcher <- function(fit) {
  align <- theta_matcher(fit)
  function(other) at_theta(other, drop(align(cbind(other$theta))))
}

component_matcher <- function(fit) {
  model <- fit$model
  k <- model$k
  frame <- subset_frame(fit$frame, scattered(frame_size(fit$frame), 5000))
  allowed <- order_checker(fit)
  claims <- weigh(component_probabilities(fit, frame), frame)
  if (is_grouped(frame)) claims <- unit_sums(claims, frame)
  spec <- model_spec(model, unweighted(frame), 1L)
  function(thetas) {
    overlaps <- call_core(
      core_overlaps(spec, thetas, claims)
    )[seq_len(k^2), , drop = FALSE]
    # Mostly each component is still the one that claims most of its own rows.
    own <- overlaps[rep(diag(matrix(seq_len(k^2), k)), k), , drop = FALSE]
    for (i in which(colSums(overlaps > own) > 0)) {
      order <- cheapest_assignment(-matrix(overlaps[, i], k))
      if (!allowed(order)) order <- best_allowed(fit, matrix(overlaps[, i], k))
      if (is.unsorted(order)) {
        thetas[, i] <- permuted_theta(order, thetas[, i], model$parameters)
      }
    }
    thetas
  }
}

# A constraint on a factor's correlations could be met by reversing the factor,
# which would answer another question. `run(start)` fits the model again.
upright_fit <- function(fit, run) {
  parameters <- fit$model$parameters
  sets <- sign_sets(parameters, pinned = TRUE)
  reversed <- function(fit) {
    raw <- natural_at(parameters, fit$theta)$raw
    Filter(function(set) sum(raw[set$rows] * set$weights) < 0, sets)
  }
  if (length(sets) == 0 || length(reversed(fit)) == 0) {
    return(fit)
  }
  fit <- run(at_theta(fit, oriented_theta(parameters, fit$theta, sets = sets)))
  for (set in utils::head(reversed(fit), 1)) {
    caution(
      "constraint", "To meet the constraints, the fit reverses the factor of ",
      code(parameters$table$name[set$rows[which.max(set$weights)]]), ".",
      hint = "Its correlations have the opposite sign to its columns'."
    )
  }
  fit
}

# Of the orders that are symmetries, that with the most overlap; or NULL if they
# are too many to list.
best_allowed <- function(fit, overlaps) {
  orders <- symmetries(fit)$orders
  totals <- vapply(orders, function(order) {
    sum(overlaps[cbind(seq_along(order), order)])
  }, 0)
  unlist(orders[which.max(totals)])
}
