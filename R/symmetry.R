# The relabellings and changes of sign that leave a model's objective as it is.

# Whether priors, constraints and known labels all survive a new order.
order_checker <- function(fit) {
  model <- fit$model
  table <- model$table
  held <- (table$constrained & !is.na(table$fixed)) | table$determined
  values <- ifelse(held, signif(natural_values(fit), 12), NA)
  known <- unique(fit$frame$known[!is.na(fit$frame$known)])
  function(order) {
    from <- permuted_rows(table, order)
    all(order[known] == known) && identical(values, values[from]) &&
      identical(table$tie, match(table$tie[from], table$tie[from])) &&
      identical(model$blocked, model$blocked[order, order, drop = FALSE]) &&
      (is.null(model$prior) || is_symmetric(table, from))
  }
}

all_orders <- function(k) {
  if (k == 1) {
    return(list(1L))
  }
  unlist(lapply(all_orders(k - 1), function(order) {
    lapply(rev(seq_len(k)), function(at) append(order, k, at - 1))
  }), recursive = FALSE)
}

most_listed_components <- 7

# `log_size` counts the group. `orders` lists its relabellings, and `broken` the
# rest, unless there are too many; `flips` has the rows whose signs can change
# together.
symmetries <- function(fit) {
  k <- fit$model$k
  flips <- flippable_factors(fit$model$table)
  allowed <- order_checker(fit)
  swap <- function(a, b) replace(seq_len(k), c(a, b), c(b, a))
  # Components that can be swapped fall into classes.
  class <- seq_len(k)
  for (b in seq_len(k)[-1]) {
    class[b] <- Find(
      function(a) allowed(swap(a, b)), unique(class[seq_len(b - 1)])
    ) %||% b
  }
  out <- list(flips = flips, log_size = sum(lfactorial(tabulate(class))))
  if (k <= most_listed_components) {
    orders <- all_orders(k)
    kept <- if (all(class == 1)) TRUE else vapply(orders, allowed, NA)
    out[c("orders", "broken")] <- list(orders[kept], orders[!kept])
    out$log_size <- log(length(out$orders))
  }
  out$log_size <- out$log_size + length(flips) * log(2)
  out
}

# Each symmetry acts linearly on theta: theta[plus] - theta[minus], times a
# sign, where an index past the end stands for zero.
symmetry_maps <- function(model, group) {
  table <- model$table
  leads <- free_rows(table)
  index <- replace(table$free, is.na(table$free), length(leads) + 1L)
  odds <- table$law == "normal" & !is.na(table$joint)
  key <- ifelse(odds, -table$joint, table$simplex)
  bases <- which(table$baseline | (odds & table$preferred))
  base <- bases[match(key[leads], key[bases])]
  signs <- list(rep(1, length(leads)))
  for (rows in group$flips) {
    flip <- ifelse(leads %in% rows, -1, 1)
    signs <- c(signs, lapply(signs, `*`, flip))
  }
  unlist(lapply(group$orders, function(order) {
    from <- if (model$k == 1) seq_along(index) else permuted_rows(table, order)
    minus <- replace(index[from[base]], is.na(base), length(leads) + 1L)
    lapply(
      signs, function(sign) {
        list(plus = index[from[leads]], minus = minus, sign = sign)
      }
    )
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
