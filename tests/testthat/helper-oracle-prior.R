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
  sd <- 3
  if (term$family$name %in% c("gaussian", "student")) {
    own <- oracle_measures(y - design$offset, design$x)
    centre <- own$coef
    sd <- 3 * own$s
  }
  oracle_coefficients(matrix(beta, ncol(x)) - centre, x, sd)
}

# `beta` has the log odds of one law against its baseline.
oracle_logit_prior <- function(name, fit, data, beta) {
  id <- data$id %||% rep(1, nrow(data))
  used <- switch(name,
    transition = duplicated(
      id, fromLast = !identical(fit$inputs$transition_row, "arrival")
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
  ratio <- Reduce(`/`, oracle_scales(term, fit, data)$local)
  if (orthogonal) ratio <- 1
  density <- function(h, u) {
    (exp(-sqrt(2) * h) * ratio + exp(sqrt(2) * h) * (u^2 * ratio + 1 / ratio)) ^
      -(2 + triangular)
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
  turns <- orthogonal *
    (sum(table$label == "axis" & lead) * log(2 / pi) + log(2))
  function(natural) {
    sum(
      log(
        density(natural[rows], if (triangular) natural[rows + 1] else 0) / total
      )
    ) + turns
  }
}

# What the pools add to their members' densities at a scale of one. Those are
# rows that stand `alone`, or the spreads of the `correlated` ones.
oracle_pools <- function(table, settings, alone, correlated) {
  rows <- c(alone, which(correlated & table$label != "cor"))
  rows <- rows[lengths(settings[rows]) == 5]
  function(natural) {
    parts <- vapply(rows, function(row) {
      own <- settings[[row]]
      if (!correlated[row]) {
        return(c(own[[2]], natural[[row]]^if (own[[1]] == "gamma") 1 else -2))
      }
      block <- which(correlated & table$block == table$block[row] &
        table$component == table$component[row])
      sd <- block[table$label[block] != "cor"]
      scatter <- oracle_scatter(natural[sd], natural[setdiff(block, sd)])
      c(own[[2]] + (length(sd) - 1) / 2, diag(solve(scatter))[sd == row])
    }, natural[c(1, 1)])
    pools <- split(seq_along(rows), paste(table$block, table$variable)[rows])
    lapply(pools, function(at) {
      own <- settings[[rows[at[1]]]]
      oracle_pooling(
        Re(sum(parts[1, at])), sum(parts[2, at]), own[[4]], own[[5]]
      )
    })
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
  # A matrix keeps the form of its prior where correlations are fixed or tied.
  matrix <- paste(table$block, table$component)
  scatters <- correlated & lead[match(matrix, matrix)]
  pooling <- oracle_pools(table, settings, alone, scatters)
  function(natural) {
    variances <- table$scale == "variance"
    natural[variances] <- sqrt(natural[variances])
    sum(unlist(c(
      shape_prior(natural), pooling(natural),
      lapply(alone, function(row) {
        own <- settings[[row]]
        oracle_laws[[own[[1]]]](natural[[row]], own[[2]], own[[3]])
      }),
      lgamma(tapply(setting(shares, 2), table$simplex[shares], sum)),
      lapply(by_component(scatters), function(rows) {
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
