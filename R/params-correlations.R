# Correlation matrices with restrictions. For these, theta and the table's fixed
# values hold a *direct* number for each correlation, which the core turns into
# raw values. Not all such numbers give a positive definite matrix.

to_direct <- function(r) r / sqrt(1 - r^2)

from_direct <- function(u) u / sqrt(1 + u^2)

is_correlation <- function(parameters) {
  row_property(parameters, "scale") == "correlation" &
    parameters$table$role == "raw"
}

# The rows of each such matrix.
direct_sets <- function(parameters) {
  table <- parameters$table
  bound <- table$constrained | row_property(parameters, "direct")
  if (!any(bound)) {
    return(list())
  }
  rows <- which(is_correlation(parameters))
  sets <- split(rows, row_ids(list(table$block[rows], table$component[rows])))
  Filter(function(own) any(bound[own]), unname(sets))
}

matrix_size <- function(rows) (1 + sqrt(1 + 8 * length(rows))) / 2

# The rows that stand for the free numbers of some sets; and a function from
# those numbers to the sets' matrices.
free_correlations <- function(sets, table) {
  rows <- unlist(sets)
  leads <- unique(table$tie[rows[is.na(table$fixed[rows])]])
  list(leads = leads, matrices = function(u) {
    lapply(sets, function(own) {
      fixed <- table$fixed[own]
      free <- u[match(table$tie[own], leads)]
      correlation_matrix(from_direct(ifelse(is.na(fixed), free, fixed)))
    })
  })
}

# Gives them neutral values at which their matrices are positive definite, and
# confines them to those.
settle_correlations <- function(parameters) {
  sets <- direct_sets(parameters)
  rows <- unlist(sets)
  if (length(rows) == 0) {
    return(parameters)
  }
  table <- parameters$table
  own <- free_correlations(sets, table)
  roots <- function(u) {
    unlist(lapply(own$matrices(u), function(x) eigen(x, TRUE, TRUE)$values))
  }
  u <- numeric(length(own$leads))
  for (sharpness in c(30, 1e3, 1e5)) {
    if (length(u) == 0 || min(roots(u)) > 1 / sharpness) break
    u <- stats::optim(u, function(u) {
      values <- roots(u)
      log(sum(exp(sharpness * (min(values) - values)))) / sharpness -
        min(values)
    }, method = "BFGS")$par
  }
  if (min(roots(u)) < 1e-10) {
    named <- intersect(parameters$listed, rows[!is.na(table$fixed[rows])])
    fail(
      "parameter", enumerate(code(table$name[named])),
      " do not make a positive definite matrix."
    )
  }
  neutral <- unlist(lapply(own$matrices(u), function(x) {
    root <- chol(x)
    t(t(root) / diag(root))[upper.tri(root)]
  }))
  parameters <- set_row_property(parameters, "neutral", rows, neutral)
  set_row_property(parameters, "confined", rows, TRUE)
}

# A prior for the matrix R of some `rows`, of which it is one of some `copies`.
# It is the determinant of R to one power, times the diagonal of R's inverse to
# another; and without restrictions it has the integral exp(`log_whole`).
correlation_law <- function(rows, determinant, inverse, log_whole, copies = 1) {
  list(
    rows = as.vector(rows), powers = c(determinant, inverse) / copies,
    log_whole = log_whole / copies
  )
}

# The logarithm of what restrictions multiply the integral of such `laws` by.
correlation_log_mass <- function(parameters, laws) {
  table <- parameters$table
  direct <- unlist(direct_sets(parameters))
  laws <- Filter(function(law) law$rows[1] %in% direct, laws)
  if (length(laws) == 0) {
    return(0)
  }
  sets <- lapply(laws, `[[`, "rows")
  owner <- rep(seq_along(sets), lengths(sets))
  ties <- ifelse(is.na(table$fixed), table$tie, NA)[unlist(sets)]
  joined <- join_tied(owner, ties)[!duplicated(owner)]
  sum(vapply(split(laws, joined), function(laws) {
    own <- free_correlations(lapply(laws, `[[`, "rows"), table)
    log_density <- function(u) {
      sum(mapply(function(x, law) {
        root <- tryCatch(chol(x), error = function(e) NULL)
        if (is.null(root)) {
          return(-Inf)
        }
        law$powers[1] * 2 * sum(log(diag(root))) +
          law$powers[2] * sum(log(diag(chol2inv(root))))
      }, own$matrices(u), laws))
    }
    start <- neutral_correlations(parameters)[own$leads]
    key <- rlang::hash(list(
      own$matrices(start + golden_offsets(length(start))),
      lapply(laws, `[[`, "powers")
    ))
    known_masses[[key]] <- known_masses[[key]] %||%
      seeded(1, log_integral(log_density, start))
    known_masses[[key]] - sum(vapply(laws, `[[`, 0, "log_whole"))
  }, 0))
}

# For each row of the table that has one, its neutral direct number.
neutral_correlations <- function(parameters) {
  out <- row_property(parameters, "neutral")
  for (rows in direct_sets(parameters)) {
    root <- diag(matrix_size(rows))
    root[upper.tri(root)] <- out[rows]
    out[rows] <- to_direct(stats::cov2cor(crossprod(root))[upper.tri(root)])
  }
  out
}

# By importance sampling from a multivariate t, whose spreads are fitted to the
# draws of earlier rounds. Its centre is a `start` at which the density is high.
log_integral <- function(log_density, start) {
  size <- length(start)
  if (size == 0) {
    return(log_density(start))
  }
  spread <- rep(0.3 / size^0.25, size)
  df <- if (size < 3) 1 else 4
  for (count in c(rep(1000, 4), 8000)) {
    z <- matrix(stats::rnorm(size * count), size)
    z <- t(t(z) / sqrt(stats::qchisq(stats::ppoints(count), df) / df))
    u <- start + spread * z
    logs <- apply(u, 2, log_density) + sum(log(spread)) + lgamma(df / 2) -
      lgamma((df + size) / 2) + size / 2 * log(df * pi) +
      (df + size) / 2 * log1p(colSums(z^2) / df)
    weights <- exp(logs - max(logs))
    tempered <- proportions(weights^if (sum(weights) < 20) 0.3 else 1)
    spread <- 1.7 * exp(drop(log(abs(u - start)) %*% tempered))
  }
  if (!isTRUE(sum(weights)^2 / sum(weights^2) > 100)) {
    fail(
      "unsupported", "The prior of so many restricted correlations cannot be ",
      "normalised.", hint = "Compare by `BIC()` or `em_lrt()`."
    )
  }
  max(logs) + log(mean(weights))
}
