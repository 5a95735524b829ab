# What the Gaussian and Student families share: a centre and a scatter matrix.

# `spread` is the key of the standard deviations, and `scatter` what
# em_parameters() calls their matrix.
elliptical_family <- function(name, args, spread, scatter, ...) {
  new_family(
    name, args, ...,
    support = "real", joint = TRUE, location = "mean", censorable = TRUE,
    guard = function(term, model) {
      list(
        ceiling = log(1e20 / term$summary$sd^2),
        guarded = scatter_spec(term, model, spread)$guarded
      )
    },
    check = function(term, frame, model) {
      table <- model$parameters$table
      fixed <- table$fixed[term$rows[table$key[term$rows] == spread]]
      if (anyNA(fixed) || length(fixed) == 0) check_spread(term)
      held <- spreads_held(term, model, spread) ||
        any(term$rows %in% unlist(direct_sets(model$parameters)))
      if (is.null(model$prior) && !held) {
        check_scatter(term, frame, model)
      }
    },
    details = describe_form,
    matrices = function(p) {
      sd <- p[[spread]]
      cor <- correlations_of(p, length(sd))
      stats::setNames(list(cor, cor * tcrossprod(sd)), c("cor", scatter))
    },
    ellipse = function(p, at) {
      list(
        mean = p$mean[at], sd = p[[spread]][at], df = p$df %||% Inf,
        cor = correlations_of(p, length(p[[spread]]))[at, at]
      )
    },
    mean = function(p) p$mean
  )
}

correlations_of <- function(p, d) {
  if (is.null(p$cor)) diag(d) else correlation_matrix(p$cor)
}

# With `separate`, uncorrelated responses have M-steps of their own.
# `conditional` is as for least_spread().
elliptical_blocks <- function(term, k, spread, separate,
                              conditional = is_correlated(term)) {
  check_pairs(term)
  form <- term_form(term, k)
  variables <- term$variables
  d <- length(variables)
  summary <- term$summary
  spherical <- form$covariance == "spherical"
  sd <- if (spherical) rep(sqrt(mean(summary$sd^2)), d) else summary$sd
  apart <- separate && !spherical && !is_correlated(term) && is.null(form$code)
  group <- if (apart) seq_len(d)
  prior <- variance_prior(
    term, k, pool = if (spherical) root_mean_square else identity,
    rank = if (is_correlated(term)) d else 1, conditional = conditional
  )
  if (is_correlated(term)) {
    check_limit(k * choose(d, 2), "parameters", "correlations")
  }
  means <- scalar_block(
    "mean", "real", summary$mean, centre_prior(term_scale(term)),
    variable = variables, magnitude = sd, group = group,
    about = list(yardstick = term$yardstick$plain)
  )
  c(list(means), if (!is.null(form$code)) {
    decomposed_blocks(spread, term, k, form$code)
  } else if (is_correlated(term)) {
    list(covariance_block(
      spread, variables, sd, prior, form$shared, free_pairs(term),
      term$family$args[["tie"]]
    ))
  } else {
    list(scalar_block(
      spread, "positive", sd, prior,
      variable = variables, group = group, prior_name = "variance",
      shared = form$shared, tie = if (spherical) 1L else seq_len(d)
    ))
  })
}

# The parts of src/families/scatter_spec.h.
scatter_spec <- function(term, model, spread) {
  form <- term_form(term, model$k)
  list(
    spread = term$summary$sd, shared = form$shared,
    spherical = form$covariance == "spherical",
    guarded = model$k > 1 && !form$shared && can_collapse(term, model, spread),
    tied = spreads_held(term, model, spread)
  )
}

# Whether constraints bear on all of a term's standard deviations.
spreads_held <- function(term, model, spread) {
  table <- model$parameters$table
  all(table$constrained[term$rows[table$key[term$rows] == spread]])
}

# `spec` is for an ordinary family, which a decomposed one works through.
decomposed_spec <- function(spec, term, model) {
  code <- term_form(term, model$k)$code
  if (is.null(code)) {
    return(spec)
  }
  spec$type <- paste0("decomposed_", spec$type)
  c(spec, decomposition(code), list(scales = shape_scales(term, code)))
}

elliptical_spec <- function(term, frame, model, spread, heavy) {
  decomposed_spec(c(scatter_spec(term, model, spread), list(
    type = "elliptical", heavy = heavy, correlated = is_correlated(term),
    incomplete = has_gaps(term, frame)
  )), term, model)
}

has_gaps <- function(term, frame) anyNA(frame$y[term$variables], TRUE)

check_scatter <- function(term, frame, model) {
  if (is.null(term$design)) {
    check_enough_rows(term, model$k, frame_size(frame))
  } else {
    check_regression_rows(term, frame, model)
  }
  if (is_correlated(term)) check_collinear(frame$y[term$variables])
}

check_enough_rows <- function(term, k, n) {
  form <- term_form(term, k)
  d <- length(term$variables)
  needed <- function(covariance, shared) {
    rank <- if (covariance == "full") d else 1
    if (shared) k + rank else k * (rank + 1)
  }
  wanted <- needed(
    form$covariance, form$shared || identical(substr(form$code, 2, 2), "E")
  )
  if (n >= wanted) {
    return(invisible())
  }
  forms <- expand.grid(
    covariance = if (d > 1) covariance_forms else "full",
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

check_regression_rows <- function(term, frame, model) {
  k <- model$k
  size <- length(model$designs[[term$design]]$kept)
  needed <- k * size + term_rank(term) * if (term_form(term, k)$shared) 1 else k
  n <- max(vapply(frame$y[term$variables], function(y) sum(!is.na(y)), 0))
  if (n < needed) {
    fail(
      "too_few_rows", counted(k, "regression"), " with ",
      counted(size, "coefficient"),
      " would need at least ", needed, " rows, and there are ", n, ".",
      hint = "Use fewer covariates, a smaller `k` or `prior = em_prior()`."
    )
  }
}

check_collinear <- function(columns) {
  dependent <- function(rows) {
    y <- do.call(cbind, unname(lapply(columns, `[`, rows)))
    y <- y[!is.na(rowSums(y)), , drop = FALSE]
    if (nrow(y) <= 2 * ncol(y) && nrow(y) < length(rows)) {
      return(character())
    }
    decomposition <- qr(y - rep(colMeans(y), each = nrow(y)), tol = 1e-6)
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

draw_correlated <- function(n, sd, cor) {
  z <- matrix(stats::rnorm(n * length(sd)), n, length(sd))
  if (!is.null(cor)) {
    z <- z %*% chol(correlation_matrix(cor))
  }
  z * rep(sd, each = n)
}

check_df <- function(df) {
  if (!is.null(df) && !(is_number(df) && df > 0)) {
    refuse_argument("df", "a positive number or NULL", df)
  }
  df
}

# A Student's degrees of freedom, which are held at `df` if that is given.
df_block <- function(term, df, ...) {
  scalar_block(
    "df", "positive", 8,
    new_prior("gamma", if (is.null(term$yardstick)) 2 else 1, 0.1),
    variable = term$variables[1], m_step = "newton", ceiling = 1e10,
    fixed = log(df %||% NA), whole = TRUE, ...
  )
}

# With covariates, each row has a centre of its own already.
each_centre <- function(mean, n) {
  if (is.matrix(mean)) mean else rep(mean, each = n)
}
