# What a family's constructor returns. A fit keeps only the recipe (the name and
# arguments), so that saved fits hold no code of ours.
#
#   support     a name in `supports`, or "category"
#   location    the block that covariates can act on, if any
#   joint       whether it models several responses at once
#   parameters  function(term, k, frame): one component's parameter_rows()
#   core        function(term, frame, model): the spec for its C++ class
#   check       function(term, k, frame, model): stops if it cannot be fitted
#
# These describe one response in one component. `p` is a list of its natural
# parameters by block, each a single value or one for each row.
#   mean(p), density(y, p), cdf(y, p, lower.tail, log.p), draw(n, p)
#
# A family with correlated responses adds, with `p` for all of them,
#   draw_joint(n, p)   a matrix
#   expect(y, p)       the matrix y, with expectations in its gaps
#   hidden(y, from, to)   see factor_divergence()
new_family <- function(name, args, ..., label = name, joint = FALSE,
                       core = NULL, check = NULL) {
  structure(
    list(
      name = name, args = args, label = label, joint = joint,
      core = core %||% function(term, frame, model) list(core = name),
      check = check %||% function(term, k, frame, model) NULL,
      ...
    ),
    class = "em_family"
  )
}

family_recipe <- function(family) list(name = family$name, args = family$args)

term_family <- function(term) {
  name <- term$family$name
  do.call(
    if (name == "factor") factor_family else paste0("family_", name),
    term$family$args
  )
}

# The families that a name alone can ask for.
family_names <- function() {
  exports <- sort(getNamespaceExports("emlaplace"))
  setdiff(
    sub("^family_", "", grep("^family_", exports, value = TRUE)),
    c("custom", "natural")
  )
}

find_constructor <- function(name) {
  aliases <- c(normal = "gaussian", t = "student", multinomial = "categorical")
  key <- gsub("[ .-]", "_", tolower(name))
  key <- if (key %in% names(aliases)) aliases[[key]] else key
  if (!key %in% family_names()) {
    fail(
      "family", "There is no family ", quoted(name), ".",
      hint = paste0("Use ", enumerate(quoted(family_names()), Inf, "or"), ".")
    )
  }
  get(paste0("family_", key))
}

from_stats_family <- function(x) {
  constructor <- find_constructor(x$family)
  if ("link" %in% names(formals(constructor))) {
    return(constructor(link = x$link))
  }
  if (x$link != "identity") {
    fail(
      "family", "The ", x$family, " family has no ", quoted(x$link),
      " link here."
    )
  }
  constructor()
}

as_family <- function(x) {
  if (is.function(x)) {
    x <- explain_errors(x(), "family", "Cannot call the function in `family`")
  }
  if (inherits(x, "em_family")) {
    x
  } else if (inherits(x, "family")) {
    from_stats_family(x)
  } else if (rlang::is_string(x)) {
    find_constructor(x)()
  } else {
    refuse_argument("family", "a name, a `family_*()` or a stats family", x)
  }
}

#' @export
print.em_family <- function(x, ...) {
  writeLines(paste("Family:", x$label))
  invisible(x)
}

# One component's natural parameters for a term, by block; with `variable`, only
# those that concern that response.
component_values <- function(model, natural, t, component, variable = NULL) {
  table <- model$table
  rows <- table$part == model$terms[[t]]$part & table$component == component &
    table$role == "raw"
  if (!is.null(variable)) {
    rows <- rows & (table$whole | table$variable %in% variable) &
      table$scale != "correlation"
  }
  split(natural[rows], table$block[rows])
}

term_of <- function(model, variable) {
  Position(function(term) variable %in% term$variables, model$terms)
}

# The family and parameters of one response in one component, for the rows of a
# frame.
response_in <- function(model, natural, frame, variable, component) {
  t <- term_of(model, variable)
  term <- model$terms[[t]]
  family <- term_family(term)
  p <- component_values(model, natural, t, component, variable)
  if (!is.null(term$design)) {
    p[[family$location]] <- regression_location(
      model, natural, frame, term, component
    )
  }
  at <- match(variable, term$variables)
  p$.range <- c(term$summary$min[at], term$summary$max[at])
  p$trials <- frame[["size"]][[variable]]
  list(family = family, levels = term$levels[[variable]], p = p)
}

response_support <- function(model, variable) {
  term_family(model$terms[[term_of(model, variable)]])$support
}

# For n rows: the mean, or a matrix with the probabilities of the levels.
response_mean <- function(response, n) {
  if (is.null(response$levels)) {
    return(rep_len(response$family$mean(response$p), n))
  }
  matrix(
    response$p$prob, n, length(response$levels),
    byrow = TRUE, dimnames = list(NULL, response$levels)
  )
}

# The means of angles are complex until they have been averaged.
real_mean <- function(mean) if (is.complex(mean)) Arg(mean) else mean

# A distribution function's value, in the form that `stats::pnorm()` would give
# for the same `lower.tail` and `log.p`.
tabled_cdf <- function(p, ...) stats::punif(p, ...)
