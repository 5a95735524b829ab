# The settings of the default prior, worked out from the data as `?em_prior`
# describes them.

# One response's measures, about its regression on `x`.
oracle_measures <- function(y, x = NULL) {
  seen <- is.finite(y)
  x <- if (is.null(x)) matrix(1, sum(seen)) else x[seen, , drop = FALSE]
  fit <- stats::lm.fit(x, y[seen])
  e <- sort(fit$residuals)
  s <- sqrt(mean(e^2))
  e <- e[c(TRUE, diff(e) > 1e-9 * s)]
  span <- max(3, length(e) %/% 20)
  wide <- max(2, length(e) %/% 10)
  list(
    m = mean(y[seen]), s = s, p = ncol(x), coef = fit$coefficients,
    step = min(diff(e, span)) / 3, repeats = mean(duplicated(y[seen])),
    local = min(s, stats::median(diff(e, wide)) * length(e) / wide / 3.15)
  )
}

# Those of a term's responses, with the least spread of each.
oracle_scales <- function(term, fit, data, transform = identity) {
  x <- if (!is.null(term$design)) oracle_response_design(fit, term, data)$x
  form <- term$family$args$covariance
  joint <- length(term$variables) > 1 && !is.null(form) &&
    !form %in% c("diagonal", "spherical") && !endsWith(form, "I")
  scales <- lapply(data[term$variables], function(y) {
    own <- oracle_measures(transform(y), x)
    share <- if (joint || !is.null(x)) max(own$repeats, 1e-3) else 1
    c(own, least = own$s * 3^round(log(own$step * share / own$s, 3)))
  })
  list2DF(bind_rows(lapply(scales, function(own) own[names(own) != "coef"])))
}

# A law with its two settings, and for a pooled one its scale's prior.
pooled_setting <- function(law, shape, typical, floor, rank = 1) {
  list(law, shape, 1, 2.5 * (shape + (rank - 1) / 2) * typical, floor)
}

oracle_variance <- function(term, label, variable, fit, data) {
  form <- term$family$args
  own <- oracle_scales(term, fit, data, if (label == "sdlog") log else identity)
  one <- if (label == "volume") {
    function(x) exp(mean(log(x)))
  } else if (any(c("spherical", "isotropic") %in% form)) {
    function(x) sqrt(mean(x^2))
  } else {
    function(x) x[term$variables == variable]
  }
  rank <- if (identical(form$covariance, "full")) nrow(own) else 1
  floor <- one(own$least)^2 / 2
  if (label == "uniqueness") {
    cases <- stats::na.omit(data[term$variables])
    bound <- own$s / sqrt(diag(solve(stats::cor(cases))))
    floor <- one(if (fit$model$k > 1) pmin(bound, own$local) else bound)^2 / 10
  }
  shape <- (own$p[1] + 1) / (fit$model$k * rank)
  pooled_setting("inverse_gamma", shape, one(own$s)^2, floor, rank)
}

# The default prior of one parameter of a term.
oracle_default <- function(term, label, variable, fit, data) {
  family <- term$family$args[["family"]] %||% term$family$name
  y <- data[[variable]]
  if (family == "categorical") {
    return(list("dirichlet", 1, NA))
  }
  if (label %in% c("sd", "scale", "sdlog", "uniqueness", "volume") &&
    family != "weibull") {
    return(oracle_variance(term, label, variable, fit, data))
  }
  m <- oracle_moments(y)$m
  s <- oracle_moments(y)$s
  top <- max(y, na.rm = TRUE)
  scales <- function(...) oracle_scales(term, fit, data, ...)
  pooled <- function(typical, floor) {
    pooled_setting("gamma", (scales()$p + 1) / fit$model$k, typical, floor)
  }
  switch(paste(family, label),
    "wrapped_cauchy mean" = ,
    "von_mises mean" = list("uniform", 2 * pi, NA),
    "lognormal meanlog" = list("normal", scales(log)$m, 3 * scales(log)$s),
    "wrapped_cauchy concentration" = ,
    "beta_binomial prob" = ,
    "binomial prob" = ,
    "beta mean" = list("beta", 1, 1),
    "poisson rate" = ,
    "negbin mean" = list("gamma", 1, 1 / max(30 * m, top / 2)),
    "weibull scale" = ,
    "gamma mean" = list("gamma", 1, 1 / max(3 * m, top / 2)),
    "exponential rate" = pooled(m, scales()$least),
    "gamma shape" = pooled(s^2 / m^2, scales(log)$least^2 / 2),
    "weibull shape" = pooled(s / m, scales(log)$least),
    "beta precision" = pooled(
      s^2 / (m * (1 - m)), scales()$least^2 / (2 * m * (1 - m))
    ),
    "von_mises concentration" = pooled(1, scales()$least^2 / 2),
    "negbin size" = pooled(1 / 2, 1 / (20 + 5 * top)),
    "beta_binomial precision" = pooled(1 / 5, 1 / (50 + 5 * 60)),
    switch(label,
      mean = list("normal", m, 3 * s),
      loading = list("normal", 0, s),
      df = list("gamma", 1, 0.1),
      zero = list("beta", 1, 1)
    )
  )
}

# The law and settings of each row that has a prior of its own.
oracle_settings <- function(fit, data, table) {
  given <- fit$inputs$prior$blocks
  lapply(seq_along(table$name), function(row) {
    label <- table$label[row]
    name <- if (label %in% c("sd", "scale", "volume")) "variance" else label
    variable <- table$variable[row]
    if (!is.null(given[[name]])) {
      unname(unclass(given[[name]]))
    } else if (is.na(variable)) {
      list("dirichlet", 1, NA)
    } else {
      oracle_default(term_of(fit$model, variable), label, variable, fit, data)
    }
  })
}

# The logarithm of the prior mean of b^power exp(-(b - 1) total), where b is the
# greater of a gamma variable and a floor. By Simpson's rule in log b.
oracle_pooling <- function(power, total, scale, floor) {
  x <- seq(log(floor), log(max(floor, scale) * 60), length.out = 8001)
  weights <- c(1, rep(c(4, 2), 3999), 4, 1) * (x[2] - x[1]) / 3
  b <- c(floor, exp(x))
  mass <- c(
    stats::pgamma(floor, 0.2, scale = scale),
    weights * exp(x) * stats::dgamma(exp(x), 0.2, scale = scale)
  )
  total + log(sum(mass * b^power * exp(-b * total)))
}
