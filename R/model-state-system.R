# A state-space model's system is a sum of *parts*, each with states of its own.
# src/kalman/system.h has the notation.

# A part has the known entries of its `transition` T, `loadings` Z and the
# `root` of Q; the combinations of its states that are `shown`, in named
# columns; its blocks of `weights` for Z and of `moves` for T and Q; and for
# each state
#   name, response   what it is called, and any one response that it is of
#   shock, share     any name for the standard deviation of its shocks, and
#   their
#                    typical size as a share of that response's spread
#   diffuse          its typical size as such a share if it starts so, or zero
#   stationary       whether it starts from its stationary law
#   carried          any column of the design that it is the coefficient of
#   signal           whether it counts as signal, and not as noise
state_part <- function(transition, loadings, shown, ..., root = 0 * transition,
                       weights = list(), moves = list()) {
  each <- utils::modifyList(list(
    response = NA_integer_, shock = NA_character_, share = 0, diffuse = 0,
    stationary = FALSE, carried = NA_integer_, signal = TRUE
  ), list(...))
  list(
    transition = transition, loadings = loadings, shown = shown, root = root,
    weights = weights, moves = moves,
    each = lapply(each, rep_len, nrow(transition))
  )
}

# The first few of `size` states, under some names.
first_states <- function(names, size = length(names)) {
  `colnames<-`(diag(1, size, length(names)), names)
}

block_diagonal <- function(matrices) {
  owner <- function(size) rep(seq_along(matrices), vapply(matrices, size, 0L))
  inside <- outer(owner(nrow), owner(ncol), `==`)
  out <- replace(inside + 0, inside, unlist(matrices))
  `colnames<-`(out, unlist(lapply(matrices, colnames)))
}

# Marks a block's parameters as entries of the system's matrices.
as_entries <- function(block, kind, row, column = 1L) {
  size <- block_size(block)
  block$each[c("kind", "row", "column")] <- list(
    rep(kind, size), rep_len(as.integer(row), size),
    rep_len(as.integer(column), size)
  )
  block$each$group <- if (kind %in% c("weight", "noise")) {
    block$each$row
  } else {
    rep(1L, size)
  }
  block
}

# The block of a part that comes after some states.
after_states <- function(block, before) {
  own <- block$each$kind != "weight"
  block$each$row <- block$each$row + before * own
  block$each$column <- block$each$column + before
  block
}

sum_of_parts <- function(parts) {
  field <- function(name) lapply(parts, `[[`, name)
  sizes <- vapply(field("transition"), nrow, 0L)
  blocks <- function(name) {
    unlist(Map(function(own, before) {
      lapply(own, after_states, before)
    }, field(name), cumsum(sizes) - sizes), recursive = FALSE)
  }
  square <- stats::setNames(nm = c("transition", "root", "shown"))
  c(
    lapply(square, function(name) block_diagonal(field(name))),
    bind_rows(field("each")),
    list(
      loadings = do.call(cbind, field("loadings")),
      weights = blocks("weights"), moves = blocks("moves")
    )
  )
}

# The spreads by which the default prior measures each response.
prior_spreads <- function(model) model$yardstick$sd %||% model$spread

# Standard deviations that may be zero, and are typically some `shares` of the
# spreads of some `responses`.
spread_block <- function(model, shares, responses, detail, least) {
  typical <- shares * model$spread[responses]
  tie <- row_ids(list(responses, rep_len(detail, length(responses))))
  scalar_block(
    "sd", "positive", typical,
    new_prior("gamma", 1, 1 / (2 * shares * prior_spreads(model)[responses])),
    variable = model$variables[responses], detail = detail,
    floor = least * typical, jitter = 2.5, edge_power = 2, tie = tie,
    listed = !duplicated(tie)
  )
}

# The covariance of the shocks of some `states`, one for each response.
joint_shocks <- function(model, states, prefix, share, correlated = TRUE) {
  d <- length(states)
  design <- list(
    columns = model$variables, kept = seq_len(d), basis = diag(d),
    inverse = diag(d), size = 1 / (2 * share * model$spread)
  )
  blocks <- random_blocks(
    design, NA_character_, 1, correlated, FALSE, prefix,
    prior_sd = prior_spreads(model) / model$spread
  )
  blocks[[1]]$each$jitter <- rep(1, d)
  pairs <- upper_pairs(d)
  c(list(as_entries(blocks[[1]], "shock", states, states)), lapply(
    blocks[-1], as_entries, "shock", states[pairs[, 2]], states[pairs[, 1]]
  ))
}

# The blocks for the shocks that a system's states name.
shock_blocks <- function(system, model) {
  joined <- intersect(system$shock, model$form$joined)
  alone <- which(!is.na(system$shock) & !system$shock %in% joined)
  c(
    if (length(alone) > 0) {
      list(as_entries(spread_block(
        model, system$share[alone], system$response[alone], system$shock[alone],
        1e-11
      ), "shock", alone, alone))
    },
    unlist(lapply(joined, function(name) {
      states <- which(system$shock == name)
      joint_shocks(model, states, name, system$share[states[1]])
    }), recursive = FALSE)
  )
}

has_diffuse_level <- function(model) !model$form$type %in% c("factors", "var")
