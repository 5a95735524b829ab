# A family describes some responses within one component. A saved fit keeps only
# its recipe, which is its name and arguments, and so holds no code of ours.
#
# A term is a family with the responses that it models jointly:
#   family     the family
#   variables  the responses' names
#   source     which formula they came from
#   summary    their counts, means, spreads and ranges, and the `totals` of any
#              extra row data
#   levels     of categorical responses
#   companions any further columns of the formula that the family reads
#   design     the name of its design, if it has covariates
#   rows       its raw parameters' rows in the table
#
# A family needs only these six:
#   support    a name in `supports`, or "category". This settles how its
#              responses are read.
#   blocks     function(term, k): one component's blocks of parameters
#   mean(p), density(y, p), cdf(y, p, lower.tail, log.p), draw(n, p)
#              for one response in one component. `p` has its natural parameters
#              by key, and its extra row data by name.
# The rest are options, in four groups that do not depend on one another.

# What its responses can be.
response_options <- list(
  # Whether it models several at once, and if so whether they are independent.
  joint = FALSE, separable = FALSE,
  # Whether they can be censored, cannot be zero, or have levels whose order
  # counts; and any value of a continuous one that has a probability of its own.
  censorable = FALSE, truncated = FALSE, ordered = FALSE, atom = NULL,
  # "trials" if they count successes (see family-trials.R), and whether their
  # mean is then in proportion to those.
  exposure = NULL, proportional = TRUE,
  # From `p` for the whole term, that of the response at some place among its
  # columns `y`.
  marginal = function(p, at, y) p
)

# How it is fitted.
fitting_options <- list(
  # The spec of its C++ class. Without one, its law in src/families/laws.cpp is
  # fitted as a regression on a constant.
  core = function(term, frame, model) {
    c(list(type = term$family$name), term$family$guard(term, model))
  },
  # Further keys for its class or its law, such as those of guard().
  guard = function(term, model) NULL,
  # Stops if the term cannot be fitted.
  check = function(term, frame, model) NULL,
  # The M-steps that a start takes on a partition; and whether the core must
  # call R for it, which only R's own thread can do.
  start_rounds = 1, in_r = FALSE
)

# How covariates act on it.
regression_options <- list(
  # The key of the block that they replace, through `link`; and the `link` and
  # `name` of a value on the response's own scale, if that block is not one.
  location = NULL, link = "identity", typical = NULL,
  # Whether a class of its own then has a closed M-step, and that class's spec.
  is_linear = function(term) FALSE, regression = NULL,
  # If they act in another way: its blocks, from those without them; and `p` for
  # the rows of a frame.
  regression_blocks = NULL, locate = NULL
)

# How it is shown: words on the term's form, and from `p` for several responses
# a matrix of draws, named matrices for em_parameters(), and the `mean`, `sd`,
# `cor` matrix and `df` of those `at` some places.
display_options <- list(
  details = function(term) NULL, draw_joint = NULL,
  matrices = function(p) NULL, ellipse = NULL
)

family_defaults <- c(
  response_options, fitting_options, regression_options, display_options
)

new_family <- function(name, args, ..., label = name) {
  family <- c(list(name = name, args = args, label = label), family_defaults)
  given <- list(...)
  family[names(given)] <- given
  structure(family, class = "em_family")
}

# A family like another, but for what is given.
vary_family <- function(family, name, args, ...) {
  given <- list(name = name, args = args, ...)
  replace(family, names(given), given)
}

family_recipe <- function(family) list(name = family$name, args = family$args)

from_recipe <- function(recipe) {
  do.call(paste0("family_", recipe$name), recipe$args)
}

#' @export
print.em_family <- function(x, ...) {
  writeLines(paste("Family:", x$label))
  invisible(x)
}

check_link <- function(link, links) {
  list(link = check_choice(link, "link", links, foreign = "log"))
}

is_discrete <- function(term) term$family$support %in% discrete_supports

# A distribution function's value, in the form that `stats::pnorm()` would give
# for the same `lower.tail` and `log.p`.
tabled_cdf <- function(p, ...) stats::punif(p, ...)

# Whether nothing keeps the parameters with some `key`, or the correlations
# beside them, from closing a component in on a few rows. To be equal to others
# does not.
can_collapse <- function(term, model, key) {
  table <- model$parameters$table
  rows <- term$rows[table$key[term$rows] %in% c(key, "cor")]
  tied <- any(table$linked[rows])
  open <- if (tied) !table$constrained[rows] else is.na(table$fixed[rows])
  is.null(model$prior) && (any(open) || length(rows) == 0)
}

check_spread <- function(term) {
  for (j in which(term$summary$min == term$summary$max)) {
    refuse_column(
      "constant", term$variables[j], "is constant: every value is ",
      format(term$summary$min[j]),
      hint = "It has no variance to estimate. Leave it out."
    )
  }
  for (j in which(
    !(term$summary$sd > 1e-100 & term$summary$sd < 1e100) |
      is.na(term$summary$sd)
  )) {
    refuse_column(
      "scale", term$variables[j], "has values too extreme to square, from ",
      format(term$summary$min[j]), " to ", format(term$summary$max[j]),
      hint = "Rescale it."
    )
  }
}
