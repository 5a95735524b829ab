# The log prior in plain R. Its settings come from the data, by the table in
# `?em_prior`, and from what the user gave. None is read from the fitted model.

# Log prior densities of a natural value x, with the Jacobian of its working
# parameter.
oracle_laws <- list(
  normal = function(x, mean, sd) {
    -((x - mean) / sd)^2 / 2 - log(sd * sqrt(2 * pi))
  },
  gamma = function(x, a, b) a * log(b) - lgamma(a) + a * log(x) - b * x,
  inverse_gamma = function(x, a, b) {
    a * log(b) - lgamma(a) - a * log(x^2) - b / x^2 + log(2)
  },
  beta = function(x, a, b) a * log(x) + b * log(1 - x) - lbeta(a, b),
  dirichlet = function(x, alpha, unused) alpha * log(x) - lgamma(alpha),
  uniform = function(x, width, unused) -log(width) + 0 * x
)

oracle_wishart <- function(scatter, shape, scale) {
  d <- nrow(scatter)
  df <- 2 * shape + d - 1
  df / 2 * sum(log(2 * scale)) - df * d / 2 * log(2) -
    d * (d - 1) / 4 * log(pi) -
    sum(lgamma((df + 1 - seq_len(d)) / 2)) -
    df / 2 * log(complex_det(scatter)) -
    sum(scale * diag(solve(scatter))) + d * log(2)
}


# A response's count, mean and standard deviation, with the divisor n.
oracle_moments <- function(y) {
  y <- as.numeric(y[!is.na(y)])
  list(n = length(y), m = mean(y), s = sqrt(mean((y - mean(y))^2)))
}

# The default prior of one parameter, as its law and that law's two settings.
# `v` is the variance of the response, or of a sphere the mean of all of them.
oracle_default <- function(family, label, y, k, d, v) {
  m <- oracle_moments(y)$m
  s <- oracle_moments(y)$s
  switch(paste(family, label),
    "categorical prob" = list("dirichlet", 1, NA),
    "wrapped_cauchy mean" = ,
    "von_mises mean" = list("uniform", 2 * pi, NA),
    "beta_binomial precision" = list("gamma", 1, 1 / 50),
    "weibull shape" = list("gamma", 1, s / (10 * k * m)),
    "lognormal meanlog" = list(
      "normal", log(m) - log1p(s^2 / m^2) / 2, 3 * sqrt(log1p(s^2 / m^2))
    ),
    "lognormal sdlog" = list("inverse_gamma", 1, log1p(s^2 / m^2) / (10 * k^2)),
    "wrapped_cauchy concentration" = ,
    "beta_binomial prob" = ,
    "binomial prob" = ,
    "beta mean" = list("beta", 1, 1),
    "weibull scale" = ,
    "poisson rate" = ,
    "negbin mean" = ,
    "gamma mean" = list("gamma", 1, 1 / (3 * m)),
    switch(label,
      mean = list("normal", m, 3 * s),
      loading = list("normal", 0, s),
      sd = ,
      scale = ,
      uniqueness = list("inverse_gamma", 1, v / (10 * k^(2 / d))),
      rate = list("gamma", 1, m / (10 * k)),
      df = list("gamma", 2, 0.1),
      zero = list("beta", 1, 1),
      size = list("gamma", 1, 0.05),
      shape = list("gamma", 1, s^2 / (10 * k^2 * m^2)),
      precision = list("gamma", 1, s^2 / (10 * k^2 * m * (1 - m))),
      concentration = list("gamma", 1, 1 / (10 * k^2))
    )
  )
}

# The law and settings of each row that has a prior of its own.
oracle_settings <- function(fit, data, table) {
  given <- fit$inputs$prior$blocks
  lapply(seq_along(table$name), function(row) {
    label <- table$label[row]
    name <- if (label %in% c("sd", "scale", "volume")) "variance" else label
    if (!is.null(given[[name]])) {
      return(unname(unclass(given[[name]])))
    }
    if (is.na(table$variable[row])) {
      return(list("dirichlet", 1, NA))
    }
    term <- term_of(fit$model, table$variable[row])
    form <- term$family$args
    sphere <- identical(form$covariance, "spherical") ||
      identical(form$noise, "isotropic")
    if (label == "volume") {
      spreads <- vapply(
        data[term$variables], function(y) oracle_moments(y)$s, 0
      )
      typical <- exp(2 * mean(log(spreads)))
      return(
        list(
          "inverse_gamma", 1, typical / (10 * fit$model$k^(2 / length(spreads)))
        )
      )
    }
    columns <- data[if (sphere) term$variables else table$variable[row]]
    oracle_default(
      form[["family"]] %||% term$family$name, label,
      data[[table$variable[row]]], fit$model$k,
      length(term$variables),
      mean(vapply(columns, function(y) oracle_moments(y)$s^2, 0))
    )
  })
}

# Independent normals on orthogonal covariates of unit size, for a matrix with a
# set of coefficients in each column. `between` is the sets' correlation matrix.
oracle_coefficients <- function(beta, x, sd, between = diag(ncol(beta))) {
  squares <- t(beta) %*% crossprod(x) %*% beta / nrow(x)
  covariance <- sd^2 * between
  -(sum(solve(covariance) * squares) +
    ncol(x) * log(det(2 * pi * covariance))) / 2
}

oracle_regression_prior <- function(term, fit, data, beta) {
  y <- data[[term$variables]]
  design <- oracle_response_design(fit, term, data)
  x <- design$x[!is.na(y), , drop = FALSE]
  moments <- oracle_moments(y)
  mean <- if (term$family$name == "binomial") {
    (sum(y) + 0.5) / (sum(data$trials) + 1)
  } else {
    moments$m
  }
  level <- stats::make.link(term$family$args$link %||% "identity")$linkfun(mean)
  centre <- qr.coef(qr(x), (level - design$offset + 0 * y)[!is.na(y)])
  linear <- term$family$name %in% c("gaussian", "student")
  oracle_coefficients(
    matrix(beta, ncol(x)) - centre, x, if (linear) 3 * moments$s else 3
  )
}

# `beta` has the log odds of one law against its baseline.
oracle_logit_prior <- function(name, fit, data, beta) {
  id <- data$id %||% rep(1, nrow(data))
  used <- switch(name,
    transition = duplicated(
      id,
      fromLast = !identical(fit$inputs$transition_row, "arrival")
    ),
    is.null(fit$inputs[["id"]]) | !duplicated(id)
  )
  x <- oracle_design(fit$inputs[[name]], data)$x[used, , drop = FALSE]
  beta <- matrix(beta, ncol(x))
  oracle_coefficients(beta, x, 3, (diag(ncol(beta)) + 1) / 2)
}

# For two responses in a decomposed form, normalised by quadrature. The axes of
# an orthogonal form are uniform on a quarter of the circle, in Cayley's number
# at zero.
oracle_shape_prior <- function(fit, data, table, lead) {
  rows <- which(table$label == "contrast" & lead)
  if (length(rows) == 0) {
    return(function(natural) NULL)
  }
  term <- term_of(fit$model, table$variable[rows[1]])
  code <- term$family$args$covariance
  triangular <- code %in% c("VEE", "EVV")
  orthogonal <- !triangular && !endsWith(code, "I")
  ratio <- Reduce(
    `/`, lapply(data[term$variables], function(y) oracle_moments(y)$s)
  )
  if (orthogonal) ratio <- 1
  density <- function(h, u) {
    (exp(
      -sqrt(2) * h
    ) * ratio + exp(sqrt(2) * h) * (u^2 * ratio + 1 / ratio))^-(2 + triangular)
  }
  whole <- function(f, reach) {
    stats::integrate(Vectorize(f), -reach, reach, rel.tol = 1e-12)$value
  }
  total <- whole(function(h) {
    if (triangular) {
      width <- sqrt(exp(-2 * sqrt(2) * h) + 1 / ratio^2)
      width * whole(function(u) density(h, u * width), Inf)
    } else {
      density(h, 0)
    }
  }, 12)
  turns <- orthogonal * (sum(
    table$label == "axis" & lead
  ) * log(2 / pi) + log(2))
  function(natural) {
    sum(
      log(
        density(natural[rows], if (triangular) natural[rows + 1] else 0) / total
      )
    ) + turns
  }
}

# A function of the natural parameters.
oracle_prior <- function(fit, data) {
  if (is.null(fit$inputs$prior)) {
    return(function(natural) 0)
  }
  table <- oracle_table(fit)
  settings <- oracle_settings(fit, data, table)
  lead <- table$tie == seq_along(table$tie) & is.na(table$fixed) &
    table$role == "raw"
  shapes <- table$block %in% table$block[table$label == "contrast"]
  correlated <- table$block %in% table$block[table$label == "cor"] & !shapes
  shape_prior <- oracle_shape_prior(fit, data, table, lead)
  logit <- table$label %in% names(Filter(is_formula, fit$inputs)) & lead
  alone <- which(lead & !correlated & !shapes & !logit & table$label != "coef")
  shares <- intersect(alone, which(!is.na(table$simplex)))
  setting <- function(rows, i) vapply(settings[rows], `[[`, 0, i)
  by_component <- function(rows) {
    from <- ifelse(logit & is.na(table$target), 0, table$component)
    split(which(rows), list(table$block[rows], from[rows]), drop = TRUE)
  }
  function(natural) {
    variances <- table$scale == "variance"
    natural[variances] <- sqrt(natural[variances])
    sum(unlist(c(
      shape_prior(natural),
      lapply(alone, function(row) {
        own <- settings[[row]]
        oracle_laws[[own[[1]]]](natural[[row]], own[[2]], own[[3]])
      }),
      lgamma(tapply(setting(shares, 2), table$simplex[shares], sum)),
      lapply(by_component(correlated & lead), function(rows) {
        sd <- rows[table$label[rows] != "cor"]
        scatter <- oracle_scatter(natural[sd], natural[setdiff(rows, sd)])
        oracle_wishart(scatter, setting(sd[1], 2), setting(sd, 3))
      }),
      lapply(by_component(logit), function(rows) {
        oracle_logit_prior(table$label[rows[1]], fit, data, natural[rows])
      }),
      lapply(by_component(table$label == "coef"), function(rows) {
        term <- term_of(fit$model, table$variable[rows[1]])
        oracle_regression_prior(term, fit, data, natural[rows])
      })
    )))
  }
}
