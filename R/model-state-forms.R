# The kinds of state-space model. Each is a function of the model that gives
#   names       of its states, with NA for those that only hold earlier values
#   loadings, transition, root   the known parts of Z, T and the factor of Q
#   diffuse     which states start so
#   stationary  whether the others start from their stationary law
#   weights, states   its blocks for Z, and for T and Q
# src/kalman/system.h has the notation.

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

# The spreads by which the default prior measures each response.
prior_spreads <- function(model) model$yardstick$sd %||% model$spread

# Standard deviations that may be zero, and are typically some `shares` of the
# spreads of some `responses`.
spread_block <- function(model, shares, responses, detail, least) {
  typical <- shares * model$spread[responses]
  scalar_block(
    "sd", "positive", typical,
    new_prior("gamma", 1, 1 / (2 * shares * prior_spreads(model)[responses])),
    variable = model$variables[responses], detail = detail,
    floor = least * typical, jitter = 2.5, edge_power = 2
  )
}

# Each response has a level of its own, and perhaps a slope and a season.
structural_system <- function(model) {
  form <- model$form
  parts <- c(
    "level", if (form$slope) "slope",
    if (form$period > 1) c("seasonal", rep(NA, form$period - 2))
  )
  size <- length(parts)
  own <- diag(as.double(parts %in% c("level", "slope")), size)
  own[1, parts %in% "slope"] <- 1
  season <- which(!parts %in% c("level", "slope"))
  own[season[1], season] <- -1
  own[cbind(season[-1], season[-1] - 1)] <- 1
  d <- length(model$variables)
  response <- rep(seq_len(d), each = size)
  parts <- rep(parts, d)
  shocked <- which(!is.na(parts))
  shares <- c(level = 0.5, slope = 0.05, seasonal = 0.2)[parts[shocked]]
  list(
    names = ifelse(
      is.na(parts) | d == 1, parts,
      paste0(model$variables[response], ".", parts)
    ),
    loadings = outer(seq_len(d), response, `==`) *
      rep(parts %in% c("level", "seasonal"), each = d),
    transition = kronecker(diag(d), own), root = diag(0, d * size),
    diffuse = rep(TRUE, d * size), stationary = FALSE,
    states = list(as_entries(
      spread_block(
        model, unname(shares), response[shocked], parts[shocked], 1e-11
      ), "shock", shocked, shocked
    ))
  )
}

# The part of a system for a vector autoregression of states with some `labels`,
# whose typical sizes are `spread`, or for the prior `sizes`.
autoregressive_system <- function(model, labels, spread, sizes = spread) {
  order <- model$form$order
  q <- length(labels)
  m <- q * order
  joins <- expand.grid(from = seq_len(q), to = seq_len(q), lag = seq_len(order))
  detail <- do.call(paste, c(
    if (q > 1) list(labels[joins$to], labels[joins$from]),
    if (order > 1 || q == 1) list(joins$lag), sep = ","
  ))
  ratio <- spread[joins$to] / spread[joins$from]
  shared <- joins$to != joins$from & !is.null(model$yardstick)
  prior_sd <- sizes[joins$to] / sizes[joins$from] / ifelse(shared, sqrt(q), 1)
  own <- joins$to == joins$from & joins$lag == 1
  block <- scalar_block(
    "ar", "real", 0.6 * own, new_prior("normal", 0, prior_sd),
    detail = detail, magnitude = 0.3 * ratio, jitter = 0.38 * own,
    confined = TRUE, reach = if (q == 1) choose(order, joins$lag),
    class = "autoregressive_block",
    about = list(region = list(size = q))
  )
  list(
    transition = rbind(matrix(0, q, m), diag(1, m - q, m)), root = diag(0, m),
    diffuse = logical(m), stationary = TRUE, joins = joins,
    states = list(
      as_entries(block, "move", joins$to, joins$from + q * (joins$lag - 1))
    )
  )
}

factor_system <- function(model) {
  form <- model$form
  q <- form$factors
  d <- length(model$variables)
  system <- autoregressive_system(model, seq_len(q), rep(1, q))
  if (form$dynamics == "walk") {
    system[c("transition", "stationary", "states")] <-
      list(diag(q), FALSE, list())
  }
  m <- nrow(system$transition)
  system$root <- diag(as.double(seq_len(m) <= q), m)
  loadings <- loadings_block(
    model$loadings, model$variables, model$spread,
    anchored_pattern(model$loadings, model$anchors), model$anchors, seq_len(d),
    FALSE
  )
  loadings$each$jitter <- loadings$each$jitter / 4
  loadings$each$second <- rep(prior_spreads(model), each = q)
  if (form$dynamics != "walk") loadings$joins <- c(system$joins, key = "ar")
  c(system, list(
    names = c(paste0("factor_", seq_len(q)), rep(NA, m - q)),
    loadings = matrix(0, d, m),
    weights = list(
      as_entries(loadings, "weight", rep(seq_len(d), each = q), seq_len(q))
    )
  ))
}

latent_var_system <- function(model) {
  form <- model$form
  d <- length(model$variables)
  system <- autoregressive_system(
    model, model$variables, model$spread, prior_spreads(model)
  )
  m <- nrow(system$transition)
  design <- list(
    columns = model$variables, kept = seq_len(d), size = 1 / model$spread,
    basis = diag(d), inverse = diag(d)
  )
  shocks <- random_blocks(
    design, NA_character_, 1, form$correlated && d > 1, FALSE, "shock",
    prior_sd = prior_spreads(model) / model$spread
  )
  if (d == 1) {
    shocks[[1]]$each[c("name", "prior_name", "detail")] <-
      list("sd", "sd", "shock")
  }
  shocks[[1]]$each$jitter <- rep(1, d)
  shocks[[1]] <- as_entries(shocks[[1]], "shock", seq_len(d), seq_len(d))
  pairs <- upper_pairs(d)
  shocks[-1] <- lapply(shocks[-1], as_entries, "shock", pairs[, 2], pairs[, 1])
  system$states <- c(system$states, shocks)
  c(
    system,
    list(names = c(model$variables, rep(NA, m - d)), loadings = diag(1, d, m))
  )
}

state_forms <- list(
  level = structural_system, trend = structural_system,
  seasonal = structural_system, factors = factor_system, var = latent_var_system
)
