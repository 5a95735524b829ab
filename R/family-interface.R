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
# and whatever else its family's `settle` adds.
#
# Every family gives
#   support    a name in `supports`, or "category"
#   blocks     function(term, k): one component's blocks of parameters
#   mean(p), density(y, p), cdf(y, p, lower.tail, log.p), draw(n, p)
#              for one response in one component. `p` has its natural parameters
#              by key, and its extra row data by name.
# It may replace any of these defaults.
family_defaults <- list(
  # Whether it models several responses at once, and if so whether they are
  # independent, so that they can be taken one by one.
  joint = FALSE, separable = FALSE,
  # The spec of its C++ class, less the responses and their row data. One that
  # is not `closed` has none, and is fitted as a regression on a constant.
  closed = TRUE,
  core = function(term, frame, model) {
    c(list(type = term$family$name), term$family$guard(term, model))
  },
  # What keeps a component from closing in on tied values: see guard().
  guard = function(term, model) NULL,
  # Its law in src/families/laws.cpp, and whether that can be censored.
  law = function(term, model) {
    c(list(law = term$family$name), term$family$guard(term, model))
  },
  censorable = FALSE,
  # Stops if the term cannot be fitted.
  check = function(term, frame, model) NULL,
  # With covariates: the key of the block that they act on, through `link`; and
  # the spec, less the design, of any class of its own with a closed M-step.
  location = NULL, link = "identity", is_linear = function(term) FALSE,
  regression = NULL,
  # The `link` and `name` of a value on the response's own scale, where the
  # location is not one.
  typical = NULL,
  # If covariates act on it in another way: its blocks, from those without them;
  # and `p` for the rows of a frame.
  regression_blocks = NULL, locate = NULL,
  # Whether the order of a response's levels bears on the fit.
  ordered = FALSE,
  # A value that has a probability of its own, in a continuous family.
  atom = NULL,
  # The term that two of one formula's responses make together, or NULL.
  pair = function(term, other) NULL,
  # Adds to the term what it must learn of its columns before it reads them.
  settle = function(term, columns, weights) term,
  # Adds what it must learn of some rows, once they are read.
  learn = function(term, frame) term,
  # One response as numbers.
  encode = function(x, name, term) encode_numbers(x, name, term$family),
  # Named columns that describe each response beside its value. `exposure` names
  # the one, if any, of which the response is a share, and `proportional` says
  # whether the mean is in proportion to that.
  row_data = function(term, y, input) NULL, exposure = NULL,
  proportional = TRUE,
  # For starts: the rows that determine a component, less two, and the number of
  # M-steps to take on a partition.
  rank = function(term) 1, start_rounds = 1,
  # The arguments of simpler forms, whose fits are good starts.
  simpler = function(term) list(),
  # Whether the core must call R for it, which only R's own thread can do.
  in_r = FALSE,
  # For printed output: words on the term's form, and a sentence on the fit.
  details = function(term) NULL, note = NULL,
  # With several responses, and `p` for all of them: a matrix of draws; named
  # matrices for em_parameters(); and the `mean`, `sd`, `cor` and `df` of a
  # pair.
  draw_joint = NULL, matrices = function(p) NULL, ellipse = NULL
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

# Whether nothing keeps the parameters with some `key` from closing a component
# in on tied values.
can_collapse <- function(term, model, key) {
  table <- model$parameters$table
  rows <- term$rows[table$key[term$rows] == key]
  is.null(model$prior) && !all(table$constrained[rows])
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

# In a list, the rows' exposures, if a term has any that vary.
varying_exposure <- function(term, frame) {
  exposure <- frame$extra[[term$variables[1]]][term$family$exposure]
  if (sum(!is.na(unique(unlist(exposure)))) > 1) exposure
}

# The argument that gives a family's exposure, if it has one.
family_size <- function(family) if (!is.null(family$exposure)) family$args$size

refuse_unknown_trials <- function(column = NULL) {
  fail(
    c("newdata", "argument"), "The trials of the new rows are not known",
    if (!is.null(column)) paste(": they have no column", code(column)), ".",
    hint = if (is.null(column)) {
      "Fit with `size` as a column of `data`, and put that in `newdata`."
    }
  )
}
