# How relabellings and changes of sign act on the parameters.

# For each row of the table, the row that it is taken from when the components
# come in a new order. Any that it does not reach stay where they are. A matrix
# of orders, in columns, gives a column for each.
permuted_rows <- function(parameters, order) {
  k <- max(NROW(order), parameters$table$component, na.rm = TRUE)
  orders <- matrix(seq_len(k), k, NCOL(order))
  orders[seq_len(NROW(order)), ] <- order
  place <- function(orders) {
    label <- function(x) {
      rbind(0, orders)[replace(x, is.na(x), 0) + 1, , drop = FALSE]
    }
    own <- label(parameters$table$component)
    whole <- parameters$copies$by_class
    own[whole, ] <- parameters$copies$heads[own[whole, ]]
    (parameters$copies$id * (k + 1) + own) * (k + 1) +
      label(parameters$copies$target)
  }
  `dim<-`(match(
    place(orders), place(cbind(seq_len(k)))
  ), if (is.matrix(order)) c(length(parameters$copies$id), ncol(order)))
}

# Theta for the parameters `to`, with the components in a new order.
permuted_theta <- function(order, theta, parameters, to = parameters) {
  raw <- natural_at(parameters, theta)$raw
  raw <- raw[permuted_rows(parameters, order)[seq_along(raw)]]
  against <- by_block(to, block_baselines)
  rows <- which(!is.na(against))
  raw[rows] <- raw[rows] - raw[against[rows]]
  raw_to_theta(to, raw)
}

# A function that tells whether the prior is the same for the rows `from`.
prior_symmetry <- function(parameters) {
  first <- row_property(parameters, "first")
  second <- row_property(parameters, "second")
  function(from) {
    identical(first, first[from]) && identical(second, second[from])
  }
}

# A constraint on log odds holds only against the baseline that it was made for.
check_baselines <- function(parameters, from) {
  against <- by_block(parameters, block_baselines)
  moved <- which(from[against] != against[from])
  bound <- intersect(from[moved], which(parameters$table$constrained))
  if (length(bound) > 0) {
    fail(
      "constraint", "This order changes the baseline of ",
      enumerate(code(parameters$table$name[bound])), ", which is constrained."
    )
  }
}

# The sets of raw parameters that can change sign together. For those that are
# `pinned` a constraint makes that another model, and the convention is part of
# what the constraint means.
sign_sets <- function(parameters, pinned = FALSE) {
  sets <- lapply(parameters$blocks, block_sign_sets, parameters$table)
  Filter(
    function(set) isTRUE(set$pinned) == pinned, unlist(sets, recursive = FALSE)
  )
}

# Changes the sign of each set whose weighted sum is negative. `weights` has one
# for each raw parameter; the default is the blocks' own convention.
oriented_theta <- function(parameters, theta, weights = NULL,
                           sets = sign_sets(parameters)) {
  if (length(sets) == 0) {
    return(theta)
  }
  raw <- natural_at(parameters, theta)$raw
  for (set in sets) {
    rows <- set$rows
    if (sum(raw[rows] * (weights[rows] %||% set$weights)) < 0) {
      raw[rows] <- -raw[rows]
    }
  }
  raw_to_theta(parameters, raw)
}

# Each symmetry acts linearly on theta: theta[plus] - theta[minus], times a
# sign, where an index past the end stands for zero. These three have a column
# for each symmetry. `group` has the `orders` and the sets of rows whose signs
# can change (`flips`).
symmetry_maps <- function(parameters, group) {
  table <- parameters$table
  leads <- free_rows(parameters)
  index <- replace(table$free, is.na(table$free), length(leads) + 1L)
  baselines <- which(table$baseline)
  base <- ifelse(
    is.na(table$simplex), by_block(parameters, block_baselines),
    baselines[match(table$simplex, table$simplex[baselines])]
  )[leads]
  signs <- matrix(1, length(leads), 1)
  for (set in group$flips) {
    signs <- cbind(signs, signs * ifelse(leads %in% set$rows, -1, 1))
  }
  from <- permuted_rows(parameters, do.call(cbind, group$orders))
  from <- from[, rep(seq_len(ncol(from)), each = ncol(signs)), drop = FALSE]
  places <- function(rows) {
    at <- index[from[rows, ]]
    matrix(
      replace(at, is.na(at), length(leads) + 1L), length(leads), ncol(from)
    )
  }
  list(
    plus = places(leads), minus = places(base),
    sign = matrix(signs, length(leads), ncol(from))
  )
}

count_maps <- function(maps) ncol(maps$plus)

take_maps <- function(maps, which, elements = seq_len(nrow(maps$plus))) {
  lapply(maps, function(x) x[elements, which, drop = FALSE])
}

# The images of one point under all the maps, or of many points, in columns,
# under one.
apply_maps <- function(maps, thetas) {
  padded <- rbind(as.matrix(thetas), 0)
  images <- c(maps$sign) * (padded[c(maps$plus), ] - padded[c(maps$minus), ])
  matrix(images, nrow(maps$plus), count_maps(maps) * ncol(padded))
}
