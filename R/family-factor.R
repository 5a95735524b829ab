# The factor analyser, as a family: see family.R. Only em_factor() uses it.

factor_family <- function(factors, noise, shared) {
  spread <- function(p) sqrt(sum(p$loading^2) + p$uniqueness)
  new_family(
    "factor", list(factors = factors, noise = noise, shared = shared),
    label = paste0(if (shared) "shared ", noise, " noise"), support = "real",
    joint = TRUE,
    parameters = factor_rows, core = factor_core,
    check = check_factor_rows,
    mean = function(p) p$mean,
    density = function(y, p) stats::dnorm(y, p$mean, spread(p)),
    cdf = function(y, p, ...) stats::pnorm(y, p$mean, spread(p), ...),
    draw = function(n, p) stats::rnorm(n, p$mean, spread(p)),
    draw_joint = function(n, p) {
      z <- matrix(stats::rnorm(n * factors), n)
      tcrossprod(z, loading_matrix(p)) +
        draw_correlated(n, sqrt(p$uniqueness), NULL) + rep(p$mean, each = n)
    },
    expect = function(y, p) {
      fitted <- tcrossprod(factor_posterior(y, p)$mean, loading_matrix(p)) +
        rep(p$mean, each = nrow(y))
      ifelse(is.na(y), fitted, y)
    },
    hidden = factor_divergence
  )
}

loading_matrix <- function(p) matrix(p$loading, length(p$mean), byrow = TRUE)

# How many loadings of each column come before its structural zeros.
open_loadings <- function(term) {
  open <- rep(ncol(term$loadings), length(term$variables))
  replace(open, term$anchors, seq_along(term$anchors))
}

factor_rows <- function(term, k, frame) {
  form <- term$family$args
  q <- form$factors
  sd <- term$summary$sd
  d <- length(sd)
  check_limit(k * d * (q + 2), "parameters", "parameters")
  check_limit(k * d * (q + 2)^2, "sums", "sums")
  isotropic <- form$noise == "isotropic"
  noise <- pmax(sd^2 - rowSums(term$loadings^2), 0.1 * sd^2)
  if (isotropic) noise <- rep(mean(noise), d)
  each <- rep(seq_len(d), each = q)
  zero <- rep(seq_len(q), d) > open_loadings(term)[each]
  rows <- bind_rows(list(
    parameter_rows(
      "mean", "real", term$summary$mean,
      block_prior("normal", term$summary$mean, 3 * sd),
      variable = term$variables, unit = sd, cell = seq_len(d)
    ),
    parameter_rows(
      "loading", "real", as.vector(t(term$loadings)) * !zero,
      block_prior("normal", 0, sd[each]),
      variable = term$variables[each], detail = as.character(seq_len(q)),
      unit = sd[each], cell = each, fixed = ifelse(zero, 0, NA),
      jitter = sd[each] / sqrt(q)
    ),
    parameter_rows(
      "uniqueness", "variance", noise,
      variance_prior(if (isotropic) sqrt(mean(sd^2)) else sd, k, d),
      variable = term$variables, cell = seq_len(d), shared = form$shared,
      share = if (isotropic) 1L else NA_integer_,
      floor = if (isotropic) NA else noise_floor(term)
    )
  ))
  # One noise variance joins all the columns.
  if (isotropic) rows$cell[] <- 1L
  take_rows(rows, order(match(rows$variable, term$variables)))
}

noise_floor <- function(term) 2e-9 * term$summary$sd^2

factor_core <- function(term, frame, model) {
  form <- term$family$args
  own <- model$table$part == term$part
  list(
    core = "factor", factors = form$factors, open = open_loadings(term),
    spread = term$summary$sd,
    floor = log(noise_floor(term)) / 2 - 99 * (form$noise == "isotropic"),
    shared = form$shared, isotropic = form$noise == "isotropic",
    expanded = term$expanded && is.null(model$prior) &&
      !any(model$table$constrained[own])
  )
}

check_factor_rows <- function(term, k, frame, model) {
  needed <- k * (term$family$args$factors + 2)
  if (is.null(model$prior) && frame_size(frame) < needed) {
    fail(
      "too_few_rows", "This model needs at least ", needed,
      " rows, and there are ", frame_size(frame), ".",
      hint = "Use fewer factors or components, or `prior = em_prior()`."
    )
  }
}

# The factors given each row of the matrix y: their `mean`, and for each
# `pattern` of gaps the triangular `root` of their precision.
factor_posterior <- function(y, p) {
  sd <- sqrt(p$uniqueness)
  loadings <- loading_matrix(p) / sd
  q <- ncol(loadings)
  e <- (t(y) - p$mean) / sd
  gappy <- which(colSums(is.na(y)) > 0)
  pattern <- rep_len(row_ids(lapply(gappy, function(j) is.na(y[, j]))), nrow(y))
  out <- list(mean = matrix(0, nrow(y), q), pattern = pattern, root = list())
  for (rows in split(seq_len(nrow(y)), pattern)) {
    seen <- !is.na(e[, rows[1]])
    system <- qr(rbind(loadings[seen, , drop = FALSE], diag(q)), tol = 0)
    out$mean[rows, ] <- t(
      qr.coef(
        system, rbind(e[seen, rows, drop = FALSE], matrix(0, q, length(rows)))
      )
    )
    out$root[[pattern[rows[1]]]] <- qr.R(system)
  }
  out
}

# For each row, the entropy of the factors' posterior under the parameters
# `from`, and its divergence from their posterior under `to`.
factor_divergence <- function(y, from, to) {
  a <- factor_posterior(y, from)
  b <- factor_posterior(y, to)
  q <- ncol(a$mean)
  out <- list(entropy = numeric(nrow(y)), kl = numeric(nrow(y)))
  for (i in seq_along(a$root)) {
    rows <- which(a$pattern == i)
    ratio <- b$root[[i]] %*% backsolve(a$root[[i]], diag(q))
    gaps <- tcrossprod((a$mean - b$mean)[rows, , drop = FALSE], b$root[[i]])
    out$entropy[rows] <- q * (1 + log(2 * pi)) / 2 -
      sum(log(abs(diag(a$root[[i]]))))
    out$kl[rows] <- (sum(ratio^2) - q + rowSums(gaps^2)) / 2 -
      sum(log(abs(diag(ratio))))
  }
  out
}

factor_scores <- function(fit, frame, prob) {
  y <- do.call(cbind, frame$y)
  class <- max.col(prob, "first")
  q <- fit$model$terms[[1]]$family$args$factors
  out <- matrix(
    0, nrow(y), q,
    dimnames = list(NULL, paste0("factor_", seq_len(q)))
  )
  for (component in unique(class)) {
    p <- component_values(fit$model, natural_values(fit), 1, component)
    out[class == component, ] <- factor_posterior(
      y[class == component, , drop = FALSE], p
    )$mean
  }
  out
}
