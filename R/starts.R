# What the core needs to make starting points, and the user's own start.

short_run_size <- function(model) {
  max(4000, 20 * model$k * (length(model$variables) + 5))
}

short_run_frame <- function(model, frame) {
  size <- short_run_size(model)
  if (frame_size(frame) <= 2 * size) {
    return(frame)
  }
  structure_of(model)$sample(frame, size)
}

short_run_spec <- function(model, frame, control) {
  spec <- model_spec(model, frame, control$threads)
  table <- raw_rows(model$table)
  supports <- vapply(model$terms, function(term) term_family(term)$support, "")
  joint <- vapply(model$terms, function(term) {
    if (is_correlated(term)) {
      length(term$variables)
    } else {
      max(1, length(model$designs[[term$design %||% ""]]$kept))
    }
  }, 0)
  spec$start <- list(
    views = start_views(model, frame),
    weights = frame$weights,
    # Categories split on their own values would start at probabilities of zero.
    smoothing = if (any(supports == "category")) 0.2 / model$k else 0,
    subset = max(joint) + 2,
    known = if (!is.null(frame$known)) core_index(frame$known),
    # Lines are found from a few rows at a time, more than by clustering.
    approaches = if (is.null(frame$covariates) || max(joint) == 1) {
      0:5
    } else {
      c(0L, 3L, 1L, 3L, 4L, 3L, 2L, 3L, 5L)
    },
    rounds = if (is.null(model$metric_cap) && !runs_in_r(model)) 1 else 8,
    jitter = table$jitter[free_rows(table)],
    neutral = core_contract(spec$parameters, table$neutral)
  )
  spec
}

# Centres the columns, and with `scale` gives them unit variance.
standardise <- function(x, scale = TRUE) {
  x <- x - rep(colMeans(x, na.rm = TRUE), each = nrow(x))
  x[is.na(x)] <- 0
  spread <- sqrt(colMeans(x^2))
  if (scale) x / rep(spread + (spread == 0), each = nrow(x)) else x
}

# Descriptions of the rows, in which those of one component may lie close.
start_views <- function(model, frame) {
  features <- lapply(model$terms, term_features, frame)
  numeric <- !vapply(model$terms, function(term) !is.null(term$levels), NA)
  x <- do.call(cbind, features[order(!numeric)])
  for (term in Filter(function(term) !is.null(term$design), model$terms)) {
    x <- cbind(x, regression_features(term, model, frame))
  }
  most <- max(50, 5e6 %/% nrow(x))
  if (ncol(x) > most) {
    x <- x[, sort(sample.int(ncol(x), most)), drop = FALSE]
  }
  main <- standardise(x)
  views <- list(main)
  if (ncol(x) > 1 && ncol(x) <= 50 && nrow(x) > ncol(x)) {
    # Components often part along a direction of small variance.
    axes <- eigen(crossprod(main), symmetric = TRUE)
    kept <- axes$values >= 1e-10 * axes$values[1]
    whitened <- standardise(main %*% axes$vectors[, kept, drop = FALSE])
    views <- c(views, list(whitened, standardise(x, scale = FALSE)))
  }
  structure_of(model)$views(views, frame)
}

# What a single regression leaves of a response.
regression_features <- function(term, model, frame) {
  y <- term_features(term, frame)
  x <- design_spec(model$designs[[term$design]], frame$designs[[term$design]])$x
  seen <- !is.na(y)
  if (any(seen)) {
    y[seen] <- stats::lm.fit(
      cbind(1, x[seen, , drop = FALSE]), y[seen]
    )$residuals
  }
  y
}

term_features <- function(term, frame) {
  y <- frame$y[term$variables]
  switch(term_family(term)$support,
    category = do.call(cbind, Map(function(codes, levels) {
      outer(
        codes, seq_len(max(1, length(levels) - (length(levels) == 2))), `==`
      ) + 0
    }, y, term$levels)),
    angle = cbind(cos(y[[1]]), sin(y[[1]])),
    count = cbind(
      sqrt(y[[1]] / pmax(frame[["size"]][[term$variables]] %||% 1, 1))
    ),
    positive = cbind(log(y[[1]])),
    non_negative = cbind(y[[1]]^(1 / 3)),
    do.call(cbind, y)
  )
}

start_theta <- function(start, model, frame, control) {
  table <- model$table
  if (inherits(start, "em_fit")) {
    start <- start_from_fit(open_fit(start, "start"), table)
  }
  given <- check_parameter_values(start, table, "start")
  natural <- rep(NA_real_, length(table$name))
  natural[given$rows] <- given$values
  # One of several equal parameters speaks for the rest.
  lead <- given$rows[match(table$tie, table$tie[given$rows])]
  natural <- ifelse(is.na(natural), natural[lead], natural)
  fixed <- !is.na(table$fixed)
  natural[fixed] <- natural_at(
    model, numeric(length(free_rows(table)))
  )$value[fixed]
  open <- is.na(natural) & table$role == "raw"
  if (any(open)) {
    natural[open] <- usual_start(model, frame, control, natural)[open]
  }
  natural_to_theta(model, fill_simplexes(natural, open, table))
}

start_from_fit <- function(fit, table) {
  values <- stats::setNames(natural_values(fit), fit$model$table$name)
  values <- values[fit$model$table$listed & !is.na(values)]
  if (all(names(values) %in% table$name)) {
    return(values)
  }
  # Of a different model, keep what the two have in common.
  shared <- values[names(values) %in% table$name[table$listed]]
  if (length(shared) == 0 || max(table$component) != fit$model$k) {
    fail(
      "start", "The fit in `start` does not match this model.",
      hint = "It needs the same `k` and the same responses."
    )
  }
  shared
}

# The first of the usual starts, with its components matched to given values.
usual_start <- function(model, frame, control, given) {
  spec <- short_run_spec(model, short_run_frame(model, frame), control)
  theta <- call_core(core_start(spec, sample.int(.Machine$integer.max, 1)))
  natural <- natural_at(model, theta)$value
  table <- model$table
  rows <- which(!is.na(given) & is.na(table$target) & table$role == "raw")
  cost <- vapply(seq_len(model$k), function(other) {
    theirs <- natural[permuted_rows(table, rep(other, model$k))[rows]]
    raw <- function(x) {
      to_raw((x - table$origin[rows]) / table$span[rows], table$scale[rows])
    }
    gaps <- (raw(theirs) - raw(given[rows])) / table$unit[rows]
    vapply(seq_len(model$k), function(own) {
      sum(pmin(gaps[table$component[rows] == own]^2, 1e4), na.rm = TRUE)
    }, 0)
  }, numeric(model$k))
  natural[permuted_rows(table, cheapest_assignment(as.matrix(cost)))]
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
