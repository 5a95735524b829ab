# From priors on blocks to the terms of src/parameters/prior.h.

# Writes the user's priors over the defaults in the parameter table.
apply_prior <- function(table, prior, k) {
  for (name in names(prior$blocks)) {
    given <- prior$blocks[[name]]
    named <- table$prior_block == name & table$role == "raw"
    if (!any(named)) {
      fail(
        "prior", "This model has no block ", code(name), " to put a prior on.",
        hint = paste0(
          "Its blocks are ",
          enumerate(code(setdiff(table$prior_block, "")), Inf), "."
        )
      )
    }
    rows <- which(named & table$law == given$law)
    if (length(rows) == 0) {
      fail(
        "prior", "The block ", code(name), " takes `prior_",
        table$law[named][1], "()`, not `prior_", given$law, "()`."
      )
    }
    table$first[rows] <- spread_prior(given$first, table, rows, k, name)
    table$second[rows] <- spread_prior(given$second, table, rows, k, name)
  }
  table
}

spread_prior <- function(values, table, rows, k, name) {
  each <- length(rows) / k
  component <- table$component[rows]
  if (length(values) == 1) {
    values
  } else if (length(values) == each) {
    values[stats::ave(rows, component, FUN = seq_along)]
  } else if (length(values) == length(rows)) {
    values
  } else {
    fail(
      "prior", "The prior for ", code(name), " has ", length(values),
      " values, and needs 1 or ", if (each == 1) k else each, "."
    )
  }
}

# For each law: the term's kind, and its coefficients and constant as functions
# of the law's two parameters and of whether the Jacobian is in (1) or out (0).
prior_laws <- list(
  normal = function(mean, sd, j) {
    list(1L, mean, 1 / sd^2, -log(sd * sqrt(2 * pi)))
  },
  dirichlet = function(alpha, unused, j) {
    list(2L, alpha - 1 + j, 0, -lgamma(alpha))
  },
  gamma = function(shape, rate, j) {
    list(3L, shape - 1 + j, rate, shape * log(rate) - lgamma(shape))
  },
  inverse_gamma = function(shape, scale, j) {
    constant <- shape * log(scale) - lgamma(shape) + j * log(2)
    list(4L, shape + 1 - j, scale, constant)
  },
  beta = function(shape1, shape2, j) {
    list(5L, shape1 - 1 + j, shape2 - 1 + j, -lbeta(shape1, shape2))
  },
  uniform = function(width, unused, j) list(0L, 0, 0, -log(width))
)

joint_kind <- 6L

prior_spec <- function(model) {
  table <- raw_rows(model$table)
  n <- length(table$name)
  terms <- list(kind = integer(n), a = numeric(n), b = numeric(n), constant = 0)
  if (is.null(model$prior)) {
    return(terms)
  }
  jacobian <- as.numeric(model$prior$jacobian)
  # Equal parameters share the prior of the first of them.
  copies <- tabulate(table$tie, n)[table$tie]
  open <- is.na(table$fixed) & !table$determined & is.na(table$joint)
  for (law in intersect(names(prior_laws), table$law[open])) {
    rows <- which(open & table$law == law)
    lead <- table$tie[rows]
    term <- prior_laws[[law]](table$first[lead], table$second[lead], jacobian)
    terms$kind[rows] <- term[[1]]
    terms$a[rows] <- term[[2]] / if (law == "normal") 1 else copies[rows]
    terms$b[rows] <- term[[3]] / copies[rows]
    terms$constant <- terms$constant + sum(term[[4]] / copies[rows])
  }
  terms$constant <- terms$constant + dirichlet_constant(table, open, jacobian)
  for (rows in split(seq_len(n), table$joint)) {
    term <- joint_priors[[table$law[rows[1]]]](table, rows, jacobian)
    terms$kind[rows] <- joint_kind
    terms$a[rows] <- term$a
    terms$b[rows] <- term$b
    terms$constant <- terms$constant + term$constant
  }
  terms
}

# A simplex's prior is on the shares of the unfixed mass that its distinct
# members hold.
dirichlet_constant <- function(table, open, jacobian) {
  rows <- which(open & !is.na(table$simplex))
  if (length(rows) == 0) {
    return(0)
  }
  simplex <- table$simplex[rows]
  pair <- row_ids(list(simplex, table$tie[rows]))
  share <- tabulate(pair)[pair] / simplex_mass(table)[simplex]
  lead <- table$tie[rows] == rows
  alpha <- table$first[rows][lead]
  sum(lgamma(rowsum(alpha, simplex[lead]))) +
    sum((alpha - 1 + jacobian) * log(share[lead]))
}

# Priors that couple the rows of a block, by the law of those rows.
joint_priors <- list(
  # One covariate's log odds in a choice: normal about their mean, so that each
  # difference has the given standard deviation.
  normal = function(table, rows, jacobian) {
    open <- table$listed[rows] | table$preferred[rows]
    sd <- table$second[rows]
    if (any(table$first[rows] != 0) || any(sd != sd[1])) {
      fail(
        "prior", "The prior for ", code(table$block[rows[1]]),
        " needs a mean of 0, and one `sd` for each covariate."
      )
    }
    list(
      a = 0, b = open * 2 / sd^2,
      constant = -((sum(open) - 1) * log(pi * sd[1]^2) + log(sum(open))) / 2
    )
  },
  # The inverse Wishart, on one component's standard deviations.
  inverse_gamma = function(table, rows, jacobian) {
    shape <- table$first[rows]
    if (any(shape != shape[1])) {
      fail("prior", "A full covariance takes one `shape` for all variances.")
    }
    d <- length(rows)
    half_df <- shape[1] + (d - 1) / 2
    copies <- sum(table$share == table$share[rows[1]])
    log_gamma <- d * (d - 1) / 4 * log(pi) +
      sum(lgamma(half_df - (seq_len(d) - 1) / 2))
    constant <- half_df * sum(log(table$second[rows])) - log_gamma +
      jacobian * d * log(2)
    list(
      a = (half_df + (1 - jacobian) * (d + 1) / 2) / copies,
      b = table$second[rows] / copies,
      constant = constant / copies
    )
  }
)
