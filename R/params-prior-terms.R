# From the user's priors to the terms of src/parameters/prior.h.

# The rows that `em_prior()` means by a name, if they take that `law`.
prior_rows <- function(parameters, name, law) {
  names <- row_property(parameters, "prior_name")
  named <- names %in% name & parameters$table$role == "raw"
  if (!any(named)) {
    fail(
      "prior", "This model has no block ", code(name), " to put a prior on.",
      hint = paste0(
        "Its blocks are ", enumerate(code(setdiff(names, NA)), Inf), "."
      )
    )
  }
  laws <- row_property(parameters, "law")
  if (!any(named & laws == law)) {
    fail(
      "prior", "The block ", code(name), " takes `prior_", laws[named][1],
      "()`, not `prior_", law, "()`."
    )
  }
  which(named & laws == law)
}

# Writes the user's priors over the blocks' defaults.
apply_prior <- function(parameters, prior, k) {
  for (name in names(prior$blocks)) {
    given <- prior$blocks[[name]]
    rows <- prior_rows(parameters, name, given$law)
    for (field in c("first", "second")) {
      values <- spread_prior(given[[field]], parameters, rows, k, name)
      parameters <- set_row_property(parameters, field, rows, values)
    }
    parameters <- set_row_property(parameters, "pool_scale", rows, NA)
  }
  parameters
}

spread_prior <- function(values, parameters, rows, k, name) {
  labels <- prior_labels(parameters, rows, names(values))
  each <- length(rows) / k
  if (!is.null(labels)) {
    unname(by_names(values, labels, paste("The prior for", code(name))))
  } else if (length(values) == each && each > 1) {
    values[stats::ave(rows, parameters$table$component[rows], FUN = seq_along)]
  } else if (length(values) %in% c(1, length(rows))) {
    values
  } else {
    fail(
      "prior", "The prior for ", code(name), " has ", length(values),
      " values, and needs 1 or ", if (each == 1) k else each, "."
    )
  }
}

# The rows' labels of the kind that the `given` names are of: whole names,
# variables, levels or covariates, or components. NULL if they are of none.
prior_labels <- function(parameters, rows, given) {
  table <- parameters$table
  detail <- row_property(parameters, "detail")
  kinds <- list(
    table$name[rows], table$variable[rows], detail[rows],
    as.character(table$component[rows])
  )
  kinds <- Filter(function(labels) {
    any(given %in% labels) && length(unique(labels)) > 1
  }, kinds)
  fitting <- Find(function(labels) setequal(labels, given), kinds)
  fitting %||% if (length(kinds) > 0) kinds[[1]]
}

# What blocks need to know of the whole table. Equal parameters share the prior
# of the first of them.
prior_setting <- function(parameters, jacobian) {
  table <- parameters$table
  list(
    table = table, jacobian = as.numeric(jacobian), mass = simplex_mass(table),
    open = table$role == "raw" & is.na(table$fixed) & !table$determined &
      !table$linked,
    copies = tabulate(table$tie, length(table$tie))[table$tie],
    first = row_property(parameters, "first")[table$tie],
    second = row_property(parameters, "second")[table$tie]
  )
}

# Flat if `prior` is NULL.
prior_spec <- function(parameters, prior) {
  if (is.null(prior)) {
    return(list(terms = list(), constant = 0))
  }
  setting <- prior_setting(parameters, prior$jacobian)
  pieces <- lapply(parameters$blocks, block_log_prior, setting)
  gathered <- function(name) unlist(lapply(pieces, `[[`, name), FALSE)
  masses <- c(
    if (isTRUE(prior$whole)) {
      vapply(parameters$blocks, region_log_mass, 0, setting)
    },
    # Only the evidence needs this, which can be costly.
    if (isTRUE(prior$normalised)) {
      correlation_log_mass(parameters, gathered("correlations"))
    }
  )
  spec <- list(
    terms = lapply(pieces, `[[`, "terms"),
    constant = sum(0, gathered("constant")) - sum(masses)
  )
  spec$determinants <- gathered("determinants")
  spec$pools <- pool_specs(parameters, pieces)
  spec
}

# The rows whose prior density is infinite at a boundary.
unbounded_prior_rows <- function(spec) {
  unlist(lapply(spec$terms, function(term) {
    if (!identical(term$law, "normal")) term$at[term$a < 0]
  }))
}
