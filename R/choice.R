# A choice among the k components: class membership, the first state, or the
# next state from a given one. Without covariates it is a simplex, and with them
# a multinomial logit. `name` is that of the block and of any design.

# The rows of one choice. Its options are numbered by `component` or, if it is
# made `from` a state, by `target`.
choice_table <- function(model, name, from = NULL, block = name, ...) {
  k <- model$k
  design <- model$designs[[name]]
  options <- seq_len(k)
  if (is.null(design)) {
    rows <- parameter_rows(
      block, "simplex", rep(1 / k, k), block_prior("dirichlet", 1),
      simplex = 1L, preferred = options %in% from, ...
    )
  } else {
    if (!is.null(attr(design$terms, "offset"))) {
      fail("formula", code(name), " cannot take an offset.")
    }
    check_limit(
      (k * length(design$kept))^2 * if (is.null(from)) 1 else k, "sums",
      paste("sums for", code(name))
    )
    one <- coefficient_rows(name, design, 0, 1, step = "newton")
    one$joint <- ifelse(one$role == "raw", seq_along(one$role), NA)
    rows <- lapply(one, rep, k)
    options <- rep(options, each = length(one$role))
    rows$preferred <- options == choice_baseline(model, from)
    rows$listed <- !rows$preferred & !choice_blocked(model, from)[options]
    rows$fixed[!rows$listed] <- 0
  }
  rows$share <- seq_along(options)
  rows$component <- if (is.null(from)) options else rep(from, length(options))
  if (!is.null(from)) rows$target <- options
  rows
}

# The moves that cannot be made, in a chain with covariates on them.
choice_blocked <- function(model, from) {
  if (is.null(from) || is.null(model$blocked)) {
    logical(model$k)
  } else {
    model$blocked[from, ]
  }
}

choice_baseline <- function(model, from) {
  open <- which(!choice_blocked(model, from))
  if (isTRUE(from %in% open)) from else open[1]
}

choice_rows <- function(model, block, from = NULL) {
  table <- model$table
  table$block == block & table$role == "raw" &
    (is.null(from) | table$component %in% from)
}

# `design` is design_spec() of the choice's covariates, if it has any.
choice_spec <- function(model, block, role, design, from = NULL) {
  first <- core_index(which(choice_rows(model, block, from))[1])
  if (is.null(design)) {
    return(list(core = "weights", role = role, first = first))
  }
  list(
    core = "logit", role = role, first = first, x = design$x,
    blocked = choice_blocked(model, from),
    baseline = choice_baseline(model, from) - 1L
  )
}

choice_design <- function(model, name, values) {
  if (!is.null(values)) design_spec(model$designs[[name]], values)
}

# A row of probabilities for each row of a frame, or a single row for all.
choice_probabilities <- function(model, natural, frame, block, from = NULL) {
  rows <- choice_rows(model, block, from)
  design <- model$designs[[block]]
  if (is.null(design)) {
    return(rbind(natural[rows]))
  }
  odds <- frame$designs[[block]]$x %*%
    coefficient_matrix(model$table, natural, rows, design)
  odds[, choice_blocked(model, from)] <- -Inf
  odds <- exp(odds - odds[cbind(seq_len(nrow(odds)), max.col(odds, "first"))])
  odds / rowSums(odds)
}

for_each_row <- function(prob, n) {
  prob[rep_len(seq_len(nrow(prob)), n), , drop = FALSE]
}

# One draw for each of the uniform numbers `u`.
draw_choice <- function(prob, u) {
  drawn <- rep(1L, length(u))
  total <- 0
  for (j in seq_len(ncol(prob) - 1)) {
    total <- total + prob[, j]
    drawn <- drawn + (u > total)
  }
  drawn
}

# After relabelling, the log odds are taken against their new baselines.
rebase_choices <- function(raw, table) {
  rows <- which(table$law == "normal" & !is.na(table$joint))
  bases <- rows[table$preferred[rows]]
  raw[rows] <- raw[rows] - raw[
    bases[match(table$joint[rows], table$joint[bases])]
  ]
  raw
}
