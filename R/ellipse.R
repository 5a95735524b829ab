# What the Gaussian and Student families share: a centre and a scatter matrix.

check_form <- function(covariance, shared) {
  forms <- c("full", "diagonal", "spherical")
  list(
    covariance = check_choice(covariance, "covariance", forms),
    shared = check_flag(shared, "shared")
  )
}

is_correlated <- function(term) {
  identical(term$family$args$covariance, "full") && length(term$variables) > 1
}

variance_prior <- function(sd, k, d = 1) {
  block_prior("inverse_gamma", 1, sd^2 / (10 * k^(2 / d)))
}

# `spread` is the name of the block of standard deviations.
ellipse_rows <- function(term, k, spread) {
  form <- term$family$args
  variables <- term$variables
  d <- length(variables)
  sd <- term$summary$sd
  spherical <- form$covariance == "spherical"
  common_sd <- if (spherical) rep(sqrt(mean(sd^2)), d) else sd
  correlated <- is_correlated(term)
  cell <- if (correlated || spherical || spread != "sd") 1L else seq_len(d)
  if (correlated) {
    check_limit(k * choose(d, 2), "parameters", "correlations")
    pairs <- which(upper.tri(diag(d)), arr.ind = TRUE)
  }
  bind_rows(list(
    parameter_rows(
      "mean", "real", term$summary$mean,
      block_prior("normal", term$summary$mean, 3 * sd),
      variable = variables, unit = common_sd, cell = cell
    ),
    parameter_rows(
      spread, "positive", common_sd, variance_prior(common_sd, k, d),
      variable = variables, cell = cell, prior_block = "variance",
      shared = form$shared, share = if (spherical) 1L else NA_integer_,
      joint = if (correlated) 1L else NA_integer_
    ),
    if (correlated) {
      parameter_rows(
        "cor", "correlation", numeric(nrow(pairs)),
        variable = variables[pairs[, 1]], detail = variables[pairs[, 2]],
        shared = form$shared
      )
    }
  ))
}

ellipse_core <- function(term, frame, model, core, heavy) {
  form <- term$family$args
  list(
    core = core, heavy = heavy, correlated = is_correlated(term),
    spread = term$summary$sd, shared = form$shared,
    spherical = form$covariance == "spherical",
    incomplete = any(vapply(frame$y[term$variables], anyNA, NA)),
    guarded = model$k > 1 && !form$shared && can_collapse(term, model)
  )
}

# Whether nothing keeps a term's variances from zero.
can_collapse <- function(term, model) {
  table <- model$table
  variances <- table$part == term$part & table$prior_block == "variance"
  is.null(model$prior) && !all(table$constrained[variances])
}

check_spread <- function(term) {
  for (j in which(term$summary$min == term$summary$max)) {
    refuse_column(
      "constant", term$variables[j], "is constant: every value is ",
      format(term$summary$min[j]),
      hint = "It has no variance to estimate. Leave it out."
    )
  }
  for (j in which(
    !(term$summary$sd > 1e-100 & term$summary$sd < 1e100) |
      is.na(term$summary$sd)
  )) {
    refuse_column(
      "scale", term$variables[j], "has values too extreme to square, from ",
      format(term$summary$min[j]), " to ", format(term$summary$max[j]),
      hint = "Rescale it."
    )
  }
}

check_ellipse <- function(term, k, frame, model) {
  check_spread(term)
  if (!is.null(term$design)) {
    check_regression_rows(term, k, frame, model)
  } else if (can_collapse(term, model)) {
    check_enough_rows(term, k, frame_size(frame))
    if (is_correlated(term)) check_collinear(frame$y[term$variables])
  }
}

check_enough_rows <- function(term, k, n) {
  form <- term$family$args
  d <- length(term$variables)
  needed <- function(covariance, shared) {
    rank <- if (covariance == "full") d else 1
    if (shared) k + rank else k * (rank + 1)
  }
  wanted <- needed(form$covariance, form$shared)
  if (n >= wanted) {
    return(invisible())
  }
  forms <- expand.grid(
    covariance = if (d > 1) c("full", "diagonal", "spherical") else "full",
    shared = c(FALSE, TRUE), stringsAsFactors = FALSE
  )
  forms <- forms[n >= mapply(needed, forms$covariance, forms$shared), ]
  options <- sprintf(
    "family_%s(\"%s\"%s)", term$family$name, forms$covariance,
    ifelse(forms$shared, ", shared = TRUE", "")
  )
  fail(
    "too_few_rows", "This covariance needs at least ", wanted, " rows for ",
    counted(k, "component"), " in ", counted(d, "dimension"),
    ", and there are ", n, ".",
    hint = paste0(
      "These would work: ",
      enumerate(code(c(options, "prior = em_prior()")), Inf, "or"), "."
    )
  )
}

check_collinear <- function(columns) {
  dependent <- function(rows) {
    y <- stats::na.omit(do.call(cbind, lapply(columns, `[`, rows)))
    if (nrow(y) <= 2 * ncol(y) && nrow(y) < length(rows)) {
      return(character())
    }
    decomposition <- qr(sweep(y, 2, colMeans(y)), tol = 1e-6)
    names(columns)[decomposition$pivot[-seq_len(decomposition$rank)]]
  }
  n <- length(columns[[1]])
  few <- evenly_spaced(n, 20 * length(columns))
  names <- if (length(dependent(few)) > 0) dependent(seq_len(n))
  if (length(names) > 0) {
    refuse_column(
      "collinear", names[1], "is a linear function of the other responses",
      hint = "Leave it out, or use a diagonal covariance or `em_prior()`."
    )
  }
}

scatter_matrix <- function(sd, cor) {
  shape <- if (is.null(cor)) diag(length(sd)) else correlation_matrix(cor)
  shape * tcrossprod(sd)
}

draw_correlated <- function(n, sd, cor) {
  z <- matrix(stats::rnorm(n * length(sd)), n, length(sd))
  if (!is.null(cor)) {
    z <- z %*% chol(correlation_matrix(cor))
  }
  z * rep(sd, each = n)
}

expect_missing <- function(y, mean, sd, cor) {
  z <- t((t(y) - mean) / sd)
  gaps <- is.na(y)
  z[gaps] <- 0
  incomplete <- if (!is.null(cor)) {
    which(rowSums(gaps) %in% seq_len(ncol(y) - 1))
  }
  if (length(incomplete) > 0) {
    shape <- correlation_matrix(cor)
    patterns <- row_ids(lapply(seq_len(ncol(y)), function(j) {
      gaps[incomplete, j]
    }))
    for (rows in split(incomplete, patterns)) {
      gap <- gaps[rows[1], ]
      z[rows, gap] <- z[rows, !gap, drop = FALSE] %*%
        solve(shape[!gap, !gap], shape[!gap, gap, drop = FALSE])
    }
  }
  replace(y, gaps, t(t(z) * sd + mean)[gaps])
}
