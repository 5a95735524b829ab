# How relabellings and changes of sign act on the parameters.

# For each row of the table, the row that it is taken from when the components
# come in a new order. Any that it does not reach stay where they are.
permuted_rows <- function(parameters, order) {
  k <- max(length(order), parameters$table$component, na.rm = TRUE)
  order <- replace(seq_len(k), seq_along(order), order)
  place <- function(order) {
    label <- function(x) replace(order[x], is.na(x), 0)
    own <- label(parameters$table$component)
    whole <- parameters$copies$by_class
    own[whole] <- parameters$copies$heads[own[whole]]
    (parameters$copies$id * (k + 1) + own) *
      (k + 1) + label(parameters$copies$target)
  }
  match(place(order), place(seq_len(k)))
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

sign_sets <- function(parameters) {
  sets <- lapply(parameters$blocks, block_sign_sets, parameters$table)
  unlist(sets, recursive = FALSE)
}

# Changes the sign of each set whose weighted sum is negative. `weights` has one
# for each raw parameter; the default is the blocks' own convention.
oriented_theta <- function(parameters, theta, weights = NULL) {
  sets <- sign_sets(parameters)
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
# sign, where an index past the end stands for zero. `group` has the `orders`
# and the sets of rows whose signs can change (`flips`).
symmetry_maps <- function(parameters, group) {
  table <- parameters$table
  leads <- free_rows(parameters)
  index <- replace(table$free, is.na(table$free), length(leads) + 1L)
  baselines <- which(table$baseline)
  base <- ifelse(
    is.na(table$simplex), by_block(parameters, block_baselines),
    baselines[match(table$simplex, table$simplex[baselines])]
  )[leads]
  signs <- list(rep(1, length(leads)))
  for (set in group$flips) {
    flip <- ifelse(leads %in% set$rows, -1, 1)
    signs <- c(signs, lapply(signs, `*`, flip))
  }
  unlist(lapply(group$orders, function(order) {
    from <- permuted_rows(parameters, order)
    minus <- replace(index[from[base]], is.na(base), length(leads) + 1L)
    lapply(signs, function(sign) {
      list(plus = index[from[leads]], minus = minus, sign = sign)
    })
  }), recursive = FALSE)
}

# `thetas` has a point in each column.
apply_map <- function(map, thetas) {
  padded <- rbind(as.matrix(thetas), 0)
  map$sign * (padded[map$plus, , drop = FALSE] - padded[
    map$minus, ,
    drop = FALSE
  ])
}
