# The factor analyser, as a family. Only em_factor() uses it, and its model adds
# to the term a first guess at the `loadings`, their `anchors` or `pattern`, any
# `classical` uniquenesses, and whether the M-step is `expanded`.

family_factor <- function(factors, noise, shared, common = FALSE,
                          errors = "gaussian", df = NULL, correlated = FALSE) {
  args <- list(
    factors = factors, noise = noise, shared = shared, common = common,
    errors = errors, df = df
  )
  if (correlated && factors > 1) args$correlated <- TRUE
  spread <- function(p) sqrt(sum(loading_matrix(p)^2) + p$uniqueness)
  standard <- function(y, p) (y - p$mean) / spread(p)
  new_family(
    "factor", args,
    use = "a factor model",
    ordinal_remark = "Ordinal factor analysis cannot be fitted.",
    label = paste0(
      if (common) "common loadings, ", if (errors == "student") "Student t, ",
      if (shared) "shared ", noise, " noise"
    ),
    support = "real", joint = TRUE, blocks = factor_blocks, core = factor_spec,
    check = check_factor_rows, start_rounds = 8,
    details = function(term) {
      if (length(term$anchors) > 1) {
        paste("anchored on", enumerate(term$variables[term$anchors]))
      } else if (factors > 1) {
        paste0(if (!correlated) "un", "correlated factors")
      }
    },
    mean = function(p) p$mean,
    density = function(y, p) {
      stats::dt(standard(y, p), p$df %||% Inf) / spread(p)
    },
    cdf = function(y, p, ...) stats::pt(standard(y, p), p$df %||% Inf, ...),
    draw = function(n, p) p$mean + spread(p) * stats::rt(n, p$df %||% Inf),
    draw_joint = function(n, p) {
      z <- matrix(stats::rnorm(n * factors), n)
      y <- tcrossprod(z, loading_matrix(p)) +
        draw_correlated(n, sqrt(p$uniqueness), NULL)
      if (!is.null(p$df)) y <- y / sqrt(stats::rchisq(n, p$df) / p$df)
      y + rep(p$mean, each = n)
    },
    ellipse = function(p, at) {
      common <- tcrossprod(loading_matrix(p)[at, , drop = FALSE])
      sd <- sqrt(diag(common) + p$uniqueness[at])
      list(
        mean = p$mean[at], sd = sd, df = p$df %||% Inf,
        cor = `diag<-`(common / tcrossprod(sd), 1)
      )
    }
  )
}

# On factors that are uncorrelated.
loading_matrix <- function(p) {
  loadings <- matrix(p$loading, length(p$mean), byrow = TRUE)
  if (is.null(p$factor_cor)) {
    return(loadings)
  }
  tcrossprod(loadings, chol(correlation_matrix(p$factor_cor)))
}

has_correlated_factors <- function(term) isTRUE(term$family$args$correlated)

# The core wants each variable's mean, loadings and noise together.
factor_blocks <- function(term, k) {
  form <- term$family$args
  q <- form$factors
  sd <- term$summary$sd
  d <- length(sd)
  check_limit(k * d * (q + 2), "parameters", "parameters")
  check_limit(k * d * (q + 2)^2, "sums", "sums")
  isotropic <- form$noise == "isotropic"
  noise <- pmax(sd^2 - rowSums(term$loadings^2), 0.1 * sd^2)
  if (isotropic) noise <- rep(mean(noise), d)
  # One noise variance joins all the columns.
  group <- if (isotropic) rep(1L, d) else seq_len(d)
  loadings <- loadings_block(
    term$loadings, term$variables, sd,
    term$pattern %||% anchored_pattern(term$loadings, term$anchors),
    term$anchors, group, form$common && k > 1, !is.null(term$pattern)
  )
  pairs <- upper_pairs(q)
  loadings$joins <- list(key = "factor_cor", to = pairs[, 1], from = pairs[, 2])
  blocks <- list(
    scalar_block(
      "mean", "real", term$summary$mean, centre_prior(term$summary),
      variable = term$variables, magnitude = sd, slot = seq_len(d),
      group = group, fixed = if (isTRUE(term$centred)) 0,
      listed = !isTRUE(term$centred)
    ),
    loadings,
    scalar_block(
      "uniqueness", "variance", noise, uniqueness_prior(term, k),
      variable = term$variables, slot = seq_len(d), group = group, tie = group,
      shared = form$shared, floor = if (isotropic) NA else noise_floor(term),
      jitter = if (!isotropic) 0.5, edge_power = 2,
      retreat = if (!isotropic) heywood_values(term, k),
      classical = if (!is.null(term$classical)) log(term$classical) / 2
    )
  )
  c(
    blocks,
    if (has_correlated_factors(term)) {
      list(correlation_block(
        "factor_cor", factor_labels(term$loadings),
        variable = term$variables[1], whole = TRUE, slot = d + 1L,
        group = d + 1L
      ))
    },
    if (form$errors == "student") {
      list(df_block(term, form$df, slot = d + 2L, group = d + 2L))
    }
  )
}

# The likelihood stays finite as a uniqueness vanishes, so the prior's scale has
# a high floor. A column's variance given the others bounds its uniqueness.
uniqueness_prior <- function(term, k) {
  pool <- if (term$family$args$noise == "isotropic") root_mean_square
  pool <- pool %||% identity
  prior <- variance_prior(term, k, pool = pool)
  own <- term$yardstick$plain
  if (!is.null(own)) {
    bound <- if (k == 1) own$unique else pmin(own$unique, own$local)
    prior$pool_floor <- pool(bound)^2 / 10
  }
  prior
}

# Raw uniquenesses near zero, for the columns that the factors explain best.
heywood_values <- function(term, k) {
  sd <- term$summary$sd
  explained <- rowSums(term$loadings^2) / sd^2
  # With many columns to a factor, none of them alone can stand for it.
  most <- if (length(sd) <= 12 * ncol(term$loadings)) 24 / k else 0
  ifelse(rank(-explained, ties.method = "first") <= most, log(0.1 * sd), NA)
}

noise_floor <- function(term) 2e-9 * term$summary$sd^2

factor_spec <- function(term, frame, model) {
  form <- term$family$args
  list(
    type = "factor", factors = form$factors, spread = term$summary$sd,
    open = as.integer(rowSums(anchored_pattern(term$loadings, term$anchors))),
    correlated = has_correlated_factors(term),
    floor = log(noise_floor(term)) / 2 - 99 * (form$noise == "isotropic"),
    shared = form$shared, isotropic = form$noise == "isotropic",
    heavy = form$errors == "student",
    expanded = term$expanded && is.null(model$prior) && !form$common &&
      !any(model$parameters$table$constrained[term$rows]) &&
      is.null(term$pattern)
  )
}

check_factor_rows <- function(term, frame, model) {
  needed <- model$k * (term$family$args$factors + 2)
  if (is.null(model$prior) && frame_size(frame) < needed) {
    fail(
      "too_few_rows", "This model needs at least ", needed,
      " rows, and there are ", frame_size(frame), ".",
      hint = "Use fewer factors or components, or `prior = em_prior()`."
    )
  }
}
