# The parts of a state-space model: see model-state-system.R.

# Each response has its own level, seasons and coefficients.
state_parts <- function(model) {
  form <- model$form
  own <- c(
    if (has_diffuse_level(model)) list(trend_part(form$slope)),
    season_parts(form), lapply(carried_columns(model), coefficient_part, model)
  )
  each <- lapply(seq_along(model$variables), function(response) {
    lapply(own, of_response, response, model$variables)
  })
  c(
    unlist(each, recursive = FALSE),
    if (form$type == "factors") list(factor_part(model)),
    if (form$type == "var") {
      list(latent_var_part(model, form$order, model$variables))
    },
    if (isTRUE(form$ar > 0)) {
      list(latent_var_part(model, form$ar, state_labels("ar", model$variables)))
    },
    if ("noise" %in% form$joined) list(noise_part(model))
  )
}

state_labels <- function(name, variables, response = seq_along(variables)) {
  if (length(variables) == 1) name else paste0(variables[response], ".", name)
}

# From a part for a lone response.
of_response <- function(part, response, variables) {
  part$loadings <- (seq_along(variables) == response) %o% part$loadings
  part$each$response[] <- response
  named <- !is.na(part$each$name)
  part$each$name[named] <- state_labels(
    part$each$name[named], variables, response
  )
  colnames(part$shown) <- state_labels(
    colnames(part$shown), variables, response
  )
  part
}

trend_part <- function(slope) {
  names <- c("level", if (slope) "slope")
  state_part(
    upper.tri(diag(length(names)), diag = TRUE) + 0,
    as.double(names == "level"), first_states(names), name = names,
    shock = names, share = c(0.5, 0.05), diffuse = 1
  )
}

season_parts <- function(form) {
  seasons <- seasons_of(form)
  lapply(seasons, function(season) {
    name <- paste0(
      "seasonal", if (length(seasons) > 1) paste0("_", signif(season$period, 6))
    )
    if (is.null(season$harmonics)) {
      dummy_part(season$period, name)
    } else {
      harmonic_part(season$period, season$harmonics, name)
    }
  })
}

# Its states are the effects of this time and the ones before.
dummy_part <- function(period, name) {
  size <- period - 1
  names <- c(name, rep(NA, size - 1))
  state_part(
    rbind(-1, diag(1, size - 1, size)), as.double(!is.na(names)),
    first_states(name, size),
    name = names, shock = names, share = 0.2, diffuse = 1
  )
}

# Each harmonic is a pair of states that turn together, or one that alternates.
harmonic_part <- function(period, harmonics, name) {
  turns <- lapply(2 * harmonics / period, function(angle) {
    turn <- rbind(c(cospi(angle), sinpi(angle)), c(-sinpi(angle), cospi(angle)))
    if (angle == 1) matrix(-1) else turn
  })
  sizes <- vapply(turns, nrow, 0L)
  seen <- as.double(sequence(sizes) == 1)
  state_part(
    block_diagonal(turns), seen, `colnames<-`(cbind(seen), name),
    name = paste0(
      name, c("_cos", "_sin")[sequence(sizes)], rep(harmonics, sizes)
    ),
    shock = name, share = 0.1 / length(harmonics), diffuse = 1
  )
}

# The coefficient of a column of the design, which drifts if that is `common`.
coefficient_part <- function(column, model) {
  design <- model$designs$response1
  name <- design$columns[column]
  size <- 1 / model$column_sizes[column]
  state_part(
    matrix(1), 1, first_states(name),
    name = name, shock = if (isTRUE(design$common[column])) name else NA,
    share = 0.1 * size, diffuse = size, carried = column
  )
}

# Noises that are correlated are states which last for one time.
noise_part <- function(model) {
  d <- length(model$variables)
  state_part(
    diag(0, d), diag(d), first_states(character(), d),
    name = state_labels("noise", model$variables), response = seq_len(d),
    shock = "noise", share = 0.5, signal = FALSE
  )
}

# A vector autoregression of states with some `names`, which its coefficients
# call by `labels`. Their typical sizes are `spread`, or for the prior `sizes`.
autoregressive_part <- function(model, order, names, labels, spread,
                                sizes = spread) {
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
  part <- state_part(
    rbind(matrix(0, q, m), diag(1, m - q, m)), diag(
      1, length(model$variables), m
    ),
    first_states(names, m),
    name = c(names, rep(NA, m - q)), stationary = TRUE,
    moves = list(
      as_entries(block, "move", joins$to, joins$from + q * (joins$lag - 1))
    )
  )
  c(part, list(joins = c(joins, key = "ar")))
}

factor_part <- function(model) {
  form <- model$form
  q <- form$factors
  d <- length(model$variables)
  part <- autoregressive_part(
    model, form$order, paste0("factor_", seq_len(q)), seq_len(q), rep(1, q)
  )
  if (form$dynamics == "walk") {
    part[c("transition", "moves", "joins")] <- list(diag(q), list(), NULL)
    part$each$stationary[] <- FALSE
  }
  m <- nrow(part$transition)
  loadings <- loadings_block(
    model$loadings, model$variables, model$spread,
    anchored_pattern(model$loadings, model$anchors), model$anchors, seq_len(d),
    FALSE
  )
  loadings$each$jitter <- loadings$each$jitter / 4
  loadings$each$second <- rep(prior_spreads(model), each = q)
  loadings$joins <- part$joins
  replace(part, c("root", "loadings", "weights"), list(
    diag(as.double(seq_len(m) <= q), m), matrix(0, d, m),
    list(as_entries(loadings, "weight", rep(seq_len(d), each = q), seq_len(q)))
  ))
}

latent_var_part <- function(model, order, names) {
  d <- length(names)
  part <- autoregressive_part(
    model, order, names, model$variables, model$spread, prior_spreads(model)
  )
  shocks <- joint_shocks(
    model, seq_len(d), "shock", 0.5, model$form$correlated && d > 1
  )
  if (d == 1) {
    shocks[[1]]$each[c("name", "prior_name", "detail")] <-
      list("sd", "sd", "shock")
  }
  part$moves <- c(part$moves, shocks)
  part
}
