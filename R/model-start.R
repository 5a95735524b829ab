# The start that a user gives.

# `start` is a named vector, or an open fit.
start_theta <- function(start, model, frame, control) {
  parameters <- model$parameters
  table <- parameters$table
  if (inherits(start, "em_fit")) start <- start_from_fit(start, model)
  given <- read_parameter_values(start, parameters, "start", raw_only = TRUE)
  natural <- rep(NA_real_, length(table$name))
  natural[given$rows] <- given$values
  # One of several equal parameters speaks for the rest.
  lead <- given$rows[match(table$tie, table$tie[given$rows])]
  natural <- with_fixed_values(
    parameters, ifelse(is.na(natural), natural[lead], natural)
  )
  open <- is.na(natural) & defining_rows(parameters)
  if (any(open)) {
    natural[open] <- model_start(model, frame, control, natural)[open]
  }
  # EM could never leave a probability of zero, so a run starts at the stand-in.
  zero <- natural %in% 0 & !is.na(table$simplex) & is.na(table$fixed)
  if (!ran_to_order(control)) natural[zero] <- 1e-16
  natural_to_theta(parameters, fill_simplexes(natural, open, table))
}

with_fixed_values <- function(parameters, natural) {
  fixed <- !is.na(parameters$table$fixed)
  zero <- numeric(length(free_rows(parameters)))
  replace(natural, fixed, natural_at(parameters, zero)$value[fixed])
}

# With boundaries at their stand-in limits.
listed_values <- function(parameters, theta) {
  values <- natural_at(parameters, theta)$value[parameters$listed]
  stats::setNames(values, listed_names(parameters))
}

# Of a different model, this keeps what the two have in common.
start_from_fit <- function(fit, model) {
  values <- listed_values(fit$model$parameters, fit$theta)
  values <- values[!is.na(values)]
  shared <- values[names(values) %in% listed_names(model$parameters)]
  if (length(shared) < length(values) &&
    (length(shared) == 0 || model$k != fit$model$k)) {
    fail(
      "start", "The fit in `start` does not match this model.",
      hint = "It needs the same `k` and the same responses."
    )
  }
  shared
}

# The first of the usual starts, with its components matched to given values.
#' @export
model_start.composed_model <- function(model, frame, control, given) {
  parameters <- model$parameters
  k <- model$k
  spec <- short_run_spec(model, short_run_frame(model, frame), control)
  theta <- call_core(core_start(spec, sample.int(.Machine$integer.max, 1)))
  natural <- natural_at(parameters, theta)$value
  rows <- which(
    !is.na(given) & is.na(parameters$copies$target) & defining_rows(parameters)
  )
  ranges <- row_ranges(parameters, rows)
  # On the scale of each parameter's interval.
  line <- function(values) {
    vapply(
      seq_along(rows), function(i) line_scale(ranges[i, ])$to(values[i]), 0
    )
  }
  wanted <- line(given[rows])
  magnitude <- row_property(parameters, "magnitude")[rows]
  component <- parameters$table$component[rows]
  cost <- vapply(seq_len(k), function(other) {
    theirs <- natural[permuted_rows(parameters, rep(other, k))[rows]]
    squares <- pmin(((line(theirs) - wanted) / magnitude)^2, 1e4)
    vapply(
      seq_len(k), function(j) sum(squares[component == j], na.rm = TRUE), 0
    )
  }, numeric(k))
  natural[permuted_rows(parameters, cheapest_assignment(as.matrix(cost)))]
}

# Scales the probabilities that were not given to fill what the others leave.
fill_simplexes <- function(natural, open, table) {
  for (rows in split(seq_along(natural), table$simplex)) {
    rows <- rows[table$role[rows] == "raw"]
    rest <- rows[open[rows]]
    left <- 1 - sum(natural[setdiff(rows, rest)])
    if (length(rows) > 0 && !any(table$constrained[rows]) &&
      (left < -1e-3 || (length(rest) == 0 && left > 1e-3))) {
      fail(
        "start", "In `start`, ",
        enumerate(code(table$name[setdiff(rows, rest)])),
        " sum to ", format(1 - left), ", but are part of one distribution."
      )
    }
    natural[rest] <- (natural[rest] + tiny) / sum(natural[rest] + tiny) *
      max(left, 0)
  }
  natural
}

# Whether `start` gives the rows' components, and not parameters.
is_partition <- function(start, n) {
  if (is.matrix(start) || is.data.frame(start) || is_text(start)) {
    return(TRUE)
  }
  is_column(start) && length(start) >= n / 2 && length(start) > 1 &&
    !any(grepl("[", utils::head(names(start)), fixed = TRUE))
}

# The parameters, by name, that one M-step on a partition gives.
partition_start <- function(start, model, taken, control) {
  if (!is.null(taken$job)) {
    fail("start", "Shards cannot start from a partition of their rows.")
  }
  frame <- taken$frame
  k <- state_count(model)
  if (is.numeric(start) && is.null(dim(start)) && k > model$k) {
    start[start %in% 0] <- k
  }
  shares <- partition_shares(
    start, input_size(frame), k, model$blueprint$labels
  )
  shares <- from_input(shares, frame, "start")
  empty <- which(weighted_sums(shares, frame) == 0)
  if (length(empty) > 0) {
    fail("start", "`start` gives no row to component ", enumerate(empty), ".")
  }
  listed_values(
    model$parameters, theta_from_shares(model, frame, shares, control)
  )
}

# A row that is missing counts for no component. Text takes the `labels` of any
# known components.
partition_shares <- function(start, n, k, labels) {
  if (is.null(dim(start))) {
    if (!is_text(start) || !all(start %in% c(labels, NA))) labels <- NULL
    codes <- encode_known(start, n, k, labels, "start") %||% rep(NA, n)
    return(outer(replace(codes, is.na(codes), 0), seq_len(k), `==`) + 0)
  }
  shares <- as.matrix(start)
  shares[is.na(shares)] <- 0
  totals <- if (is.numeric(shares) || is.logical(shares)) rowSums(shares)
  if (is.null(totals) || any(
    dim(shares) != c(n, k), shares < 0, totals > 0 & abs(totals - 1) > 0.02
  )) {
    fail(
      "start", "A matrix in `start` needs ", counted(n, "row"), " of ", k,
      " probabilities that sum to one."
    )
  }
  shares + 0
}

# Unlike other arguments, `start` is a column of the data only if it is nothing
# else.
find_start <- function(quosure, data) {
  tryCatch(rlang::eval_tidy(quosure), error = function(e) {
    look_up(list(start = quosure), data)$start
  })
}
