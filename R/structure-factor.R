# A mixture whose one term is a factor analyser: see model.R.

structure_factor <- function() {
  utils::modifyList(structure_mixture(), list(
    title = function(model) {
      factors <- counted(model$terms[[1]]$family$args$factors, "factor")
      if (model$k == 1) {
        paste("Factor analysis with", factors)
      } else {
        paste0("Mixture of ", model$k, " factor analysers with ", factors)
      }
    },
    prepare = function(inputs) {
      if (!is.null(inputs$factors)) {
        inputs$family <- factor_family(
          inputs$factors, inputs$noise, inputs$shared
        )
      }
      inputs
    },
    settle = settle_factors,
    plots = function(fit) {
      list(
        fit = if (fit$model$k == 1) plot_loadings else plot_data,
        loadings = plot_loadings, data = plot_data, residuals = plot_residuals
      )
    },
    predictions = c(row_predictions, "scores"),
    collapsed = compress_rows,
    orient = orient_factors
  ))
}

# Adds to the term a first guess at its `loadings`, and its `anchors`.
settle_factors <- function(model, frame, inputs) {
  term <- model$terms[[1]]
  if (!is.null(term$loadings)) {
    return(model)
  }
  q <- inputs$factors
  if (length(model$terms) > 1) {
    fail("formula", "A factor model takes one formula, without covariates.")
  }
  check_spread(term)
  check_factor_count(length(term$variables), q, model, inputs)
  loadings <- principal_loadings(term, frame, q)
  held <- sum(startsWith(rlang::names2(inputs$fixed), "loading"))
  if (q == 1 || held < model$k * choose(q, 2) || !is.null(inputs$anchors)) {
    term$anchors <- given_anchors(inputs$anchors, term$variables, q) %||%
      anchors_of_start(inputs$start, term$variables, q) %||%
      choose_anchors(loadings / term$summary$sd)
    loadings <- loadings %*% qr.Q(
      qr(t(loadings[term$anchors, , drop = FALSE]), tol = 0)
    )
  }
  term$loadings <- loadings
  term$expanded <- inputs$control$accelerate != "none" &&
    inputs$control$method == "batch"
  model$terms[[1]] <- term
  # Little noise makes the complete information vast, without making anything
  # flat.
  model$metric_cap <- 100 * max(term$summary$count)
  model
}

check_factor_count <- function(d, q, model, inputs) {
  open <- model$k == 1 && inputs$noise == "diagonal" &&
    is.null(c(inputs$prior, inputs$fixed, inputs$equal))
  most <- if (open) sum((d - seq_len(d - 1))^2 >= d + seq_len(d - 1)) else d - 1
  if (q > most) {
    fail(
      "factors", "`factors` is ", q, ", but ", counted(d, "column"),
      " can determine at most ", most, ".",
      hint = if (open && q < d) "Use fewer, or `noise = \"isotropic\"`."
    )
  }
}

# Principal components of a few hundred evenly spaced rows.
principal_loadings <- function(term, frame, q) {
  used <- which(frame_weights(frame) > 0)
  rows <- used[
    evenly_spaced(length(used), 300)
  ]
  sd <- term$summary$sd
  scale <- if (term$family$args$noise == "isotropic") {
    rep(sqrt(mean(sd^2)), length(sd))
  } else {
    sd
  }
  y <- t(
    (t(do.call(cbind, lapply(frame$y, `[`, rows))) - term$summary$mean) / scale
  )
  y[is.na(y)] <- 0
  axes <- svd(y, 0, q)
  sizes <- c(axes$d, numeric(q))[seq_len(q)] / sqrt(nrow(y))
  0.8 * scale * t(t(axes$v) * pmax(sizes, 1e-3 * sizes[1]))
}

given_anchors <- function(anchors, variables, q) {
  at <- if (is.character(anchors)) match(anchors, variables) else anchors
  if (!is.null(at) &&
    (length(unique(at)) != q || length(at) != q || !all(
      at %in% seq_along(variables)
    ))) {
    refuse_argument("anchors", counted(q, "different column"), anchors)
  }
  if (!is.null(at)) as.integer(at)
}

# A start whose zeros are those of some anchors keeps them.
anchors_of_start <- function(start, variables, q) {
  if (inherits(start, "em_factor")) {
    term <- start$model$terms[[1]]
    return(
      if (identical(term$variables, variables) && length(term$anchors) == q) {
        term$anchors
      }
    )
  }
  if (!is.numeric(start)) {
    return(NULL)
  }
  zero <- matrix(
    start[outer(variables, seq_len(q), sprintf, fmt = "loading[1,%s,%d]")] %in%
      0,
    ncol = q
  )
  at <- match(rev(seq_len(q) - 1), rowSums(zero))
  if (q > 1 && !anyNA(at)) at
}

# For each factor, the first column that adds half as much as the best would.
choose_anchors <- function(loadings) {
  anchors <- integer()
  for (f in seq_len(ncol(loadings))) {
    sizes <- replace(sqrt(rowSums(loadings^2)), anchors, -1)
    anchors[f] <- which(sizes >= 0.5 * max(sizes))[1]
    along <- loadings[anchors[f], ] / max(sizes[anchors[f]], 1e-300)
    loadings <- loadings - tcrossprod(loadings %*% along, along)
  }
  anchors
}

# The rows of each factor's loadings, where changing their signs changes
# nothing.
flippable_factors <- function(table) {
  rows <- which(table$block == "loading")
  columns <- split(
    rows, list(table$detail[rows], table$component[rows]),
    drop = TRUE
  )
  Filter(function(own) {
    all(table$fixed[own] %in% 0 | !table$constrained[own]) &&
      all(table$first[own] == 0) && anyNA(table$fixed[own])
  }, unname(columns))
}

orient_factors <- function(fit) {
  term <- fit$model$terms[[1]]
  flip_factors(fit, function(rows, raw) {
    anchor <- term$anchors[as.integer(fit$model$table$detail[rows[1]])]
    if (is.null(anchor)) sum(raw[rows] / term$summary$sd) else raw[rows[anchor]]
  })
}

# Changes the sign of each factor for which lead(rows, raw) is negative.
flip_factors <- function(fit, lead) {
  factors <- flippable_factors(fit$model$table)
  if (length(factors) == 0) {
    return(fit)
  }
  raw <- natural_at(fit$model, fit$theta)$raw
  for (rows in factors) {
    if (lead(rows, raw) < 0) raw[rows] <- -raw[rows]
  }
  set_estimate(fit, fit$model, core_contract(parameter_spec(fit$model), raw))
}

# One Gaussian sees only the mean and covariance of complete rows, so 2 d rows
# with the same ones can stand for them all.
compress_rows <- function(model, frame) {
  d <- length(frame$y)
  n <- frame_size(frame)
  if (any(model$k > 1, d > 200, n < 4 * d, !is.null(frame$designs)) ||
    anyNA(frame$y, recursive = TRUE)) {
    return(collapse_rows(frame, merge = FALSE))
  }
  summary <- describe_term_data(model$terms[[1]], frame)
  total <- summary$count[1]
  centred <- do.call(cbind, Map(`-`, frame$y, summary$mean))
  root <- cross_root(centred, frame$weights) * sqrt(d / total)
  list(
    rows = seq_len(2 * d), weights = rep(total / (2 * d), 2 * d),
    y = Map(
      function(mean, j) mean + c(root[, j], -root[, j]),
      stats::setNames(summary$mean, names(frame$y)), seq_len(d)
    )
  )
}
