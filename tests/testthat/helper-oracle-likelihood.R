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
    e <- t(y[rows, seen, drop = FALSE]) - mean[seen]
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

complex_bessel <- function(x) mean(exp(x * cos(seq_len(400) * pi / 200)))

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
    if (!is.null(p$coef)) {
      return(-((y - p$mean) / p$sd)^2 / 2 - log(p$sd * sqrt(2 * pi)))
    }
    oracle_elliptical(
      as.matrix(y), p$mean, oracle_scatter(p$sd, p$cor),
      oracle_shape(NULL)
    )
  },
  student = function(y, p) {
    if (!is.null(p$coef)) {
      y <- y - p$mean
      p$mean <- 0
    }
    oracle_elliptical(
      as.matrix(y), p$mean, oracle_scatter(p$scale, p$cor), oracle_shape(p$df)
    )
  },
  factor = function(y, p) {
    loadings <- matrix(p$loading, length(p$mean), byrow = TRUE)
    oracle_elliptical(
      as.matrix(y), p$mean, loadings %*% t(loadings) + diag(p$uniqueness),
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
    Reduce(`+`, lapply(seq_along(p$items), function(j) {
      logs <- log(p$items[[j]][as.character(as.data.frame(y)[[j]])])
      replace(logs, is.na(logs), 0)
    }))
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
  }
)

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
  design <- if (!is.null(term$design)) {
    oracle_design(as_formulas(fit$inputs$x)[[term$source]], data)
  }
  size <- term$family$args$size
  link <- oracle_links[[term$family$args$link %||% "identity"]]
  location <- from_recipe(term$family)$location
  function(rows, values) {
    p <- split(values, rows$label)
    p$items <- split(
      stats::setNames(values, rows$detail),
      factor(rows$variable, term$variables)
    )
    p$trials <- if (is.null(attr(size, "column"))) {
      size %||% 1
    } else {
      data[[attr(size, "column")]]
    }
    if (!is.null(design)) {
      p[[location]] <- link(drop(design$x %*% p$coef) + design$offset)
    }
    logs <- oracle_densities[[term$family$name]](y, p)
    replace(logs, is.na(logs), 0)
  }
}

# A function from natural parameters to the n by k log-densities.
oracle_emissions <- function(fit, data) {
  table <- oracle_table(fit)
  terms <- lapply(fit$model$terms, oracle_term, fit, data)
  known <- fit$inputs$known %||% as.integer(fit$inputs$class %||% NA)
  classes <- fit$model$classes$of %||% seq_len(fit$model$k)
  stray <- if (is.numeric(fit$inputs$outliers)) -log(fit$inputs$outliers)
  function(natural) {
    logs <- matrix(vapply(seq_len(fit$model$k), function(component) {
      logs <- Reduce(`+`, Map(function(density, term) {
        own <- table$variable %in% term$variables &
          table$component == component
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
oracle_choice <- function(fit, data, block, from = NULL) {
  states <- state_names(fit$model)
  k <- length(states)
  prefix <- paste0(block, "[", if (!is.null(from)) paste0(from, ","), states)
  formula <- fit$inputs[[block]]
  if (!is_formula(formula)) {
    return(function(natural) {
      matrix(
        natural[paste0(sub("membership", "weight", prefix), "]")], nrow(data),
        k,
        byrow = TRUE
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
  k <- nrow(moves)
  solve(t(diag(k) - moves + 1), rep(1 + 0i, k))
}

oracle_mixture <- function(fit, data) {
  weights <- oracle_choice(fit, data, "membership")
  function(natural, logs) sum(log_sum_exp(logs + log(weights(natural))))
}

# By structure: a function of the natural parameters and the log-densities.
oracle_structures <- list(
  mixture = oracle_mixture,
  factor = oracle_mixture,
  discriminant = oracle_mixture,
  hmm = function(fit, data) {
    k <- fit$model$k
    initial <- oracle_choice(fit, data, "initial")
    movers <- lapply(
      seq_len(k), function(from) oracle_choice(fit, data, "transition", from)
    )
    sequences <- split(seq_len(nrow(data)), data$id %||% 1)
    function(natural, logs) {
      first <- initial(natural)
      moves <- aperm(
        array(
          unlist(lapply(movers, function(f) f(natural))), c(nrow(data), k, k)
        ), 3:1
      )
      shift <- log_sum_exp(logs)
      densities <- exp(logs - shift)
      sum(shift) + sum(vapply(sequences, function(rows) {
        prior <- first[rows[1], ]
        total <- 0
        for (t in rows) {
          joint <- prior * densities[t, ]
          total <- total + log(sum(joint))
          prior <- joint %*% moves[, , t] / sum(joint)
        }
        total
      }, 0i))
    }
  }
)
