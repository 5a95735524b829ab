# A mixture whose one term is a factor analyser.

factor_model <- function(k) replace(mixture_model(k, "factor"), "listed", TRUE)

# Factors hide most about a column with little noise, which does no harm.
#' @export
model_traits.factor_model <- function(model) {
  with_traits(NextMethod(), judges_information = FALSE, takes_outliers = FALSE)
}

# What a call implies for the reading of its rows.
factor_reading <- function(inputs) {
  family <- family_factor(
    inputs$factors, inputs$noise, inputs[["shared"]], inputs$common_loadings,
    inputs$errors, inputs[["df"]], isTRUE(inputs$correlated)
  )
  if (is.null(inputs$covmat)) {
    return(list(family = family))
  }
  moments <- read_moments(inputs$covmat, inputs$n_obs)
  x <- moment_rows(moments$root, moments$centre)
  list(family = family, x = x, input = list(
    weights = rep(moments$n / nrow(x), nrow(x)),
    stands_for = "a covariance matrix"
  ))
}

# Adds to the term a first guess at its `loadings`, and its `anchors` or
# `pattern`.
#' @export
model_learn.factor_model <- function(model, frame, inputs) {
  term <- model$terms[[1]]
  q <- inputs$factors
  if (length(model$terms) > 1) {
    fail("formula", "A factor model takes one formula, without covariates.")
  }
  check_spread(term)
  check_factor_count(length(term$variables), q, model, inputs)
  y <- spaced_rows(term$summary$mean, frame)
  scale <- term$summary$sd
  if (inputs$noise == "isotropic") scale[] <- root_mean_square(scale)
  loadings <- principal_loadings(y, scale, q)
  term$classical <- if (inputs$noise == "diagonal") classical_noise(term, y, q)
  held <- sum(startsWith(rlang::names2(inputs$fixed), "loading"))
  sets <- if (term$family$args$common) 1 else model$k
  if (!is.null(inputs$pattern)) {
    term$pattern <- pattern_matrix(inputs$pattern, term$variables)
    loadings <- pattern_loadings(term, y)
  } else if (q == 1 || held < sets * choose(q, 2) || !is.null(inputs$anchors)) {
    if (has_correlated_factors(term)) refuse_free_correlations()
    term$anchors <- given_anchors(inputs$anchors, term$variables, q) %||%
      anchors_of_start(inputs$start, term$variables, q) %||%
      choose_anchors(loadings / term$summary$sd)
    loadings <- loadings %*%
      qr.Q(qr(t(loadings[term$anchors, , drop = FALSE]), tol = 0))
  }
  term$loadings <- loadings
  if (!is.null(inputs$covmat)) {
    term$centred <- !is.list(inputs$covmat) || is.null(inputs$covmat$center)
  }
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
    is.null(c(inputs$prior, inputs$fixed, inputs$equal, inputs$pattern))
  most <- if (open) sum((d - seq_len(d - 1))^2 >= d + seq_len(d - 1)) else d - 1
  if (q > most) {
    fail(
      "factors", "`factors` is ", q, ", but ", counted(d, "column"),
      " can determine at most ", most, ".",
      hint = if (open && q < d) "Use fewer, or `noise = \"isotropic\"`."
    )
  }
}

# A few hundred evenly spaced rows, centred, with their gaps at the means.
spaced_rows <- function(means, frame) {
  used <- which(frame_weights(frame) > 0)
  rows <- used[evenly_spaced(length(used), 300)]
  y <- t(t(bind_columns(lapply(frame$y, `[`, rows))) - means)
  unname(replace(y, is.na(y), 0))
}

# Joreskog's start, which is that of factanal(); or NULL.
classical_noise <- function(term, y, q) {
  if (nrow(y) > ncol(y)) {
    root <- tryCatch(
      chol(crossprod(standardise(y)) / nrow(y)), error = function(e) NULL
    )
    if (!is.null(root)) {
      (1 - q / (2 * ncol(y))) * term$summary$sd^2 / diag(chol2inv(root))
    }
  }
}

given_anchors <- function(anchors, variables, q) {
  at <- if (is.character(anchors)) match(anchors, variables) else anchors
  if (!is.null(at) &&
    (length(unique(at)) != q || length(at) != q ||
    !all(at %in% seq_along(variables)))) {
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
  if (!is.numeric(start) || is.null(names(start))) {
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

# One Gaussian sees only the mean and covariance of complete rows, so d + 1
# rows with the same ones can stand for them all.
#' @export
model_collapse.factor_model <- function(model, frame) {
  d <- length(frame$y)
  n <- frame_size(frame)
  heavy <- model$terms[[1]]$family$args$errors == "student"
  if (model$k > 1 || n < 2 * d || !is.null(frame$designs) || heavy ||
    anyNA(frame$y, recursive = TRUE)) {
    return(NextMethod())
  }
  summary <- summarise_term(model$terms[[1]], frame)
  total <- summary$count[1]
  centred <- bind_columns(Map(`-`, frame$y, summary$mean))
  root <- cross_root(centred, frame$weights) / sqrt(total)
  colnames(root) <- names(frame$y)
  list(
    rows = seq_len(d + 1), weights = rep(total / (d + 1), d + 1),
    y = as.list(moment_rows(root, summary$mean))
  )
}
