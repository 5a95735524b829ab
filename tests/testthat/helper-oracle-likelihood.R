# Log-likelihoods in plain R, for complex parameters: see helper-oracle.R.

oracle_scatter <- function(sd, cor) {
  shape <- diag(length(sd)) / 2 + 0i
  shape[upper.tri(shape)] <- cor %||% 0
  (shape + t(shape)) * (sd %o% sd)
}

# Applies shape(squared distance, dimension) to the observed part of each row.
oracle_elliptical <- function(y, mean, scatter, shape) {
  out <- complex(nrow(y))
  pattern <- is.na(y) %*% 2^seq_len(ncol(y))
  for (rows in split(seq_len(nrow(y)), pattern)) {
    seen <- !is.na(y[rows[1], ])
    if (!any(seen)) next
    e <- t((y - each_centre(mean, nrow(y)))[rows, seen, drop = FALSE])
    part <- scatter[seen, seen, drop = FALSE]
    distance <- (rep(1, sum(seen)) %*% (e * solve(part, e)))[1, ]
    out[rows] <- shape(distance, sum(seen)) - log(complex_det(part)) / 2
  }
  out
}

# That shape for a t, or without `df` for a Gaussian.
oracle_shape <- function(df) {
  function(q, d) {
    if (is.null(df)) {
      return(-(q + d * log(2 * pi)) / 2)
    }
    complex_lgamma((df + d) / 2) - complex_lgamma(df / 2) -
      d / 2 * log(df * pi) - (df + d) / 2 * log(1 + q / df)
  }
}

complex_bessel <- function(x) rowMeans(exp(x %o% cos(seq_len(400) * pi / 200)))

# Exact for the infinitesimal imaginary part of a complex step.
complex_pnorm <- function(z) {
  stats::pnorm(Re(z)) + 1i * Im(z) * stats::dnorm(Re(z))
}

oracle_links <- list(
  identity = identity, log = exp, inverse = function(x) 1 / x,
  sqrt = function(x) x^2,
  logit = function(x) 1 / (1 + exp(-x)), probit = complex_pnorm,
  cloglog = function(x) 1 - exp(-exp(x))
)

# By family: the log-density of y, given one component's parameters by block.
oracle_densities <- list(
  gaussian = function(y, p) {
    if (NCOL(y) == 1) {
      return(oracle_laws$normal(y, p$mean, p$sd))
    }
    oracle_elliptical(
      as.matrix(y), p$mean, oracle_scatter(p$sd, p$cor), oracle_shape(NULL)
    )
  },
  student = function(y, p) {
    if (NCOL(y) == 1) {
      return(oracle_shape(p$df)(((y - p$mean) / p$scale)^2, 1) - log(p$scale))
    }
    oracle_elliptical(
      as.matrix(y), p$mean, oracle_scatter(p$scale, p$cor), oracle_shape(p$df)
    )
  },
  factor = function(y, p) {
    loadings <- matrix(p$loading, length(p$mean), byrow = TRUE)
    factors <- oracle_scatter(rep(1, ncol(loadings)), p$factor_cor)
    oracle_elliptical(
      as.matrix(y), p$mean,
      loadings %*% factors %*% t(loadings) + diag(p$uniqueness),
      oracle_shape(p$df)
    )
  },
  poisson = function(y, p) y * log(p$rate) - p$rate - lfactorial(y),
  negbin = function(y, p) {
    complex_lgamma(y + p$size) - complex_lgamma(p$size) - lfactorial(y) +
      p$size * log(p$size / (p$size + p$mean)) + y *
        log(p$mean / (p$size + p$mean))
  },
  binomial = function(y, p) {
    lchoose(p$trials, y) + y * log(p$prob) + (p$trials - y) * log(1 - p$prob)
  },
  categorical = function(y, p) {
    if (!is.null(p$predictors)) {
      odds <- cbind(0, p$predictors)
      return(odds[cbind(seq_along(y), y)] - log_sum_exp(odds))
    }
    Reduce(`+`, lapply(seq_along(p$items), function(j) {
      logs <- log(p$items[[j]][as.character(as.data.frame(y)[[j]])])
      replace(logs, is.na(logs), 0)
    }))
  },
  multinomial = function(y, p) {
    y <- as.matrix(y)
    odds <- exp(cbind(0, p$predictors))
    if (is.null(p$predictors)) odds <- for_each_row(rbind(p$prob), nrow(y))
    prob <- odds / rowSums(odds * !is.na(y))
    y[is.na(y)] <- 0
    lfactorial(rowSums(y)) + rowSums(y * log(prob) - lfactorial(y))
  },
  exponential = function(y, p) log(p$rate) - p$rate * y,
  gamma = function(y, p) {
    rate <- p$shape / p$mean
    p$shape * log(rate) + (p$shape - 1) * log(y) - rate * y -
      complex_lgamma(p$shape)
  },
  beta = function(y, p) {
    a <- p$mean * p$precision
    b <- p$precision - a
    (a - 1) * log(y) + (b - 1) * log(1 - y) + complex_lgamma(a + b) -
      complex_lgamma(a) - complex_lgamma(b)
  },
  von_mises = function(y, p) {
    p$concentration * cos(y - p$mean) -
      log(2 * pi * complex_bessel(p$concentration))
  },
  wrapped_cauchy = function(y, p) {
    rho <- p$concentration
    log((1 - rho^2) / (1 + rho^2 - 2 * rho * cos(y - p$mean)) / (2 * pi))
  },
  lognormal = function(y, p) {
    oracle_laws$normal(log(y), p$meanlog, p$sdlog) - log(y)
  },
  weibull = function(y, p) {
    log(p$shape / y) + p$shape * log(y / p$scale) - (y / p$scale)^p$shape
  },
  beta_binomial = function(y, p) {
    part <- function(count, a) complex_lgamma(count + a) - complex_lgamma(a)
    lchoose(p$trials, y) - part(p$trials, p$precision) +
      part(y, p$prob * p$precision) +
      part(p$trials - y, (1 - p$prob) * p$precision)
  },
  ordinal = function(y, p) {
    below <- oracle_links[[p$link]](outer(-p$predictors[, 1], p$threshold, `+`))
    log((cbind(below, 1) - cbind(0, below))[cbind(seq_along(y), y)])
  },
  zero = function(y, p) {
    density <- function(y) exp(oracle_densities[[p$family]](y, p))
    counts <- p$family %in% c("poisson", "negbin", "binomial")
    own <- density(ifelse(y == 0 & !counts, 0.5, y))
    kept <- 1 - (p[["zero"]] %||% 0)
    if (counts && p$type == "inflated") {
      return(log((1 - kept) * (y == 0) + kept * own))
    }
    log(
      ifelse(y == 0, 1 - kept, kept * own / if (counts) 1 - density(0) else 1)
    )
  },
  # A group's density goes to its first row.
  mixed = function(y, p) {
    effects <- oracle_scatter(p$random_sd, p$random_cor)
    out <- complex(length(y))
    for (rows in split(which(!is.na(y)), p$id[!is.na(y)])) {
      z <- p$z[rows, , drop = FALSE]
      out[rows[1]] <- oracle_elliptical(
        rbind(y[rows]), p$mean[rows],
        z %*% effects %*% t(z) +
          diag(rep_len(p$sd, length(y))[rows]^2, length(rows)),
        oracle_shape(NULL)
      )
    }
    out
  }
)

oracle_cdfs <- list(
  gaussian = function(y, p) complex_pnorm((y - p$mean) / p$sd),
  lognormal = function(y, p) complex_pnorm((log(y) - p$meanlog) / p$sdlog),
  weibull = function(y, p) 1 - exp(-(y / p$scale)^p$shape)
)

# `y` is a Surv of the interval type.
oracle_censored <- function(name, y, p) {
  cdf <- function(column) oracle_cdfs[[name]](y[, column], p)
  logs <- cbind(
    log(1 - cdf(1)), oracle_densities[[name]](y[, 1], p), log(cdf(1)),
    log(cdf(2) - cdf(1))
  )
  logs[cbind(seq_len(nrow(y)), y[, 3] + 1)]
}

oracle_design <- function(formula, data) {
  formula <- if (length(formula) == 3) formula[-2] else formula
  frame <- stats::model.frame(formula, data)
  list(
    x = stats::model.matrix(formula, frame),
    offset = stats::model.offset(frame) %||% 0
  )
}

# A function from one component's rows of the table, and their values, to a
# term's log-densities.
oracle_term <- function(term, fit, data) {
  y <- data[, term$variables]
  formula <- as_formulas(fit$inputs$x)[[term$source]]
  design <- if (!is.null(term$design)) oracle_response_design(fit, term, data)
  name <- term$family$name
  if (name == "ordinal") design$x <- design$x[, -1, drop = FALSE]
  given <- c(term$family$args[c("family", "type", "link")], list(
    trials = oracle_trials(term$family$args$size, data), id = data$id,
    z = if (name == "mixed") oracle_design(random_part(formula)$formula, data)$x
  ))
  link <- oracle_links[[from_recipe(term$family)$link]]
  location <- from_recipe(term$family)$location
  followed <- lapply(Filter(is_formula, term$family$args), oracle_design, data)
  function(rows, values) {
    p <- c(split(values, rows$label), given)
    p$items <- split(
      stats::setNames(values, rows$detail),
      factor(rows$variable, term$variables)
    )
    if (!is.null(design)) {
      p$predictors <- design$x %*% matrix(p$coef, ncol(design$x)) +
        design$offset
      p[[location]] <- link(p$predictors)
    }
    for (key in names(followed)) {
      own <- drop(followed[[key]]$x %*% p[[key]]) + followed[[key]]$offset
      share <- key == "zero" || name == "wrapped_cauchy"
      p[[key]] <- oracle_links[[if (share) "logit" else "log"]](own)
    }
    logs <- if (inherits(y, "Surv")) {
      oracle_censored(name, y, p)
    } else {
      oracle_densities[[name]](y, p)
    }
    replace(as.vector(logs), is.na(logs), 0)
  }
}

oracle_trials <- function(size, data) {
  if (is.null(attr(size, "column"))) {
    size %||% 1
  } else {
    data[[attr(size, "column")]]
  }
}

oracle_response_design <- function(fit, term, data) {
  formula <- fixed_part(as_formulas(fit$inputs$x)[[term$source]])
  oracle_design(with_common_terms(formula, fit$inputs[["common"]]), data)
}

# A function from natural parameters to the n by k log-densities.
oracle_emissions <- function(fit, data) {
  table <- oracle_table(fit)
  terms <- lapply(fit$model$terms, oracle_term, fit, data)
  known <- fit$inputs$known %||% as.integer(fit$inputs[["class"]] %||% NA)
  classes <- fit$model$classes$of %||% seq_len(fit$model$k)
  stray <- if (is.numeric(fit$inputs$outliers)) -log(fit$inputs$outliers)
  function(natural) {
    logs <- matrix(vapply(seq_len(fit$model$k), function(component) {
      logs <- Reduce(`+`, Map(function(density, term) {
        own <- table$variable %in% term$variables & table$component == component
        density(
          take_rows(table[c("label", "variable", "detail")], own),
          unname(natural[own])
        )
      }, terms, fit$model$terms))
      replace(logs, which(known != classes[component]), -1e5)
    }, complex(nrow(data))), nrow(data))
    cbind(logs, stray)
  }
}

# A function from natural parameters to a choice's probabilities in each row.
oracle_choice <- function(fit, data, block, states = state_names(fit$model),
                          from = NULL) {
  k <- length(states)
  prefix <- paste0(block, "[", if (!is.null(from)) paste0(from, ","), states)
  formula <- fit$inputs[[block]]
  if (!is_formula(formula)) {
    return(function(natural) {
      matrix(
        natural[paste0(sub("membership", "weight", prefix), "]")], nrow(data),
        k, byrow = TRUE
      )
    })
  }
  x <- oracle_design(formula, data)$x
  open <- !paste0(prefix, "]") %in% names(fit$inputs$fixed)
  names <- outer(
    colnames(x), prefix, function(column, start) paste0(start, ",", column, "]")
  )
  function(natural) {
    odds <- exp(x %*% matrix(natural[names], ncol = k)) *
      rep(open, each = nrow(x))
    odds / drop(odds %*% rep(1, k))
  }
}

oracle_stationary <- function(moves) {
  moves <- as.matrix(moves)
  k <- nrow(moves)
  solve(t(diag(k) - moves + 1), rep(1 + 0i, k))
}

oracle_mixture <- function(fit, data) {
  weights <- oracle_choice(fit, data, "membership")
  group <- if (is.null(fit$inputs[["id"]])) seq_len(nrow(data)) else data$id
  function(natural, logs) {
    sums <- rowsum(Re(logs), group, FALSE) + 1i * rowsum(Im(logs), group, FALSE)
    sum(log_sum_exp(sums + log(weights(natural)[!duplicated(group), ])))
  }
}

# The states of each class of chains.
oracle_chains <- function(fit) {
  sizes <- rep_len(fit$inputs$k, fit$inputs$classes)
  unname(split(seq_len(sum(sizes)), rep(seq_along(sizes), sizes)))
}

# The log-likelihood of each sequence under the chain of some states.
oracle_chain <- function(own, fit, data) {
  states <- state_names(fit$model)[own]
  k <- length(own)
  initial <- oracle_choice(fit, data, "initial", states)
  movers <- lapply(states, function(from) {
    oracle_choice(fit, data, "transition", states, from)
  })
  arrival <- identical(fit$inputs$transition_row, "arrival")
  sequences <- split(seq_len(nrow(data)), data$id %||% 1)
  function(natural, logs) {
    first <- initial(natural)
    moves <- unlist(lapply(movers, function(f) f(natural)))
    moves <- aperm(array(moves, c(nrow(data), k, k)), 3:1)
    shift <- log_sum_exp(logs[, own, drop = FALSE])
    densities <- exp(logs[, own, drop = FALSE] - shift)
    vapply(sequences, function(rows) {
      prior <- first[rows[1], ]
      total <- sum(shift[rows])
      for (t in rows) {
        joint <- prior * densities[t, ]
        total <- total + log(sum(joint))
        prior <- joint %*% moves[, , min(t + arrival, nrow(data))] / sum(joint)
      }
      total
    }, 0i)
  }
}

# By structure: a function of the natural parameters and the log-densities.
oracle_structures <- list(
  mixture = oracle_mixture,
  factor = oracle_mixture,
  discriminant = oracle_mixture,
  hmm = function(fit, data) {
    chains <- lapply(oracle_chains(fit), oracle_chain, fit, data)
    weights <- oracle_choice(fit, data, "membership", seq_along(chains))
    function(natural, logs) {
      logs <- do.call(cbind, lapply(chains, function(f) f(natural, logs)))
      if (length(chains) > 1) {
        logs <- logs + log(weights(natural)[!duplicated(data$id), ])
      }
      sum(log_sum_exp(logs))
    }
  }
)
