# From the responses and their families to terms.

make_terms <- function(sources, family) {
  columns <- unlist(sources, recursive = FALSE)
  families <- assign_families(family, sources)
  declared <- !vapply(families, is.null, NA)
  numeric <- vapply(columns, is.numeric, NA)
  families[!declared & numeric] <- list(family_gaussian())
  if (any(!declared & !numeric)) {
    families[!declared & !numeric] <- list(as_family("categorical"))
  }
  for (j in seq_along(columns)) {
    check_response(columns[[j]], names(columns)[j], families[[j]], declared[j])
  }
  # Responses from one source with the same joint family make one term.
  source <- rep(seq_along(sources), lengths(sources))
  recipes <- lapply(families, family_recipe)
  kinds <- unique(recipes)
  kind <- vapply(recipes, function(recipe) {
    Position(function(other) identical(other, recipe), kinds)
  }, 0L)
  alone <- !vapply(families, `[[`, NA, "joint")
  groups <- split(
    seq_along(columns), row_ids(list(source, kind, alone * seq_along(columns)))
  )
  lapply(unname(groups), function(at) {
    list(
      family = families[[at[1]]], variables = names(columns)[at],
      source = source[at[1]]
    )
  })
}

check_response <- function(x, name, family, declared) {
  if (anyNA(x) && all(is.na(x))) {
    refuse_column("missing", name, "has no values", hint = "Leave it out.")
  }
  check_response_type(x, name)
  if (family$support == "category") {
    check_text(x, name, declared || is.logical(x))
  }
}

censored_terms <- function(term, columns) {
  censored <- lengths(lapply(columns[term$variables], censoring_of)) > 0
  if (!any(censored)) {
    return(list(term))
  }
  if (!term$family$censorable) {
    refuse_column(
      "family", term$variables[censored][1], "is censored, which the ",
      term$family$label, " family cannot take"
    )
  }
  if (length(censored) > 1 && !term$family$separable) {
    refuse_joint(term, "be censored")
  }
  Map(replace, separate_terms(term), "censored", unname(censored))
}

# Columns in which the rows of one component may lie close, for starts.
term_features <- function(term, frame) {
  y <- frame$y[term$variables]
  switch(term$family$support,
    category = bind_columns(Map(function(codes, levels) {
      outer(
        codes, seq_len(max(1, length(levels) - (length(levels) == 2))), `==`
      ) + 0
    }, y, term$levels)),
    angle = cbind(cos(y[[1]]), sin(y[[1]])),
    count = sqrt(bind_columns(y) / pmax(term_exposure(term, frame) %||% 1, 1)),
    positive = cbind(log(y[[1]])),
    non_negative = cbind(y[[1]]^(1 / 3)),
    bind_columns(y)
  )
}

# `sources` has the columns of each formula, which are numbered after some
# `earlier` ones. `designs` names those that have covariates. A term that has
# them only for other parameters than its location gets the `flat_design()`.
settle_terms <- function(sources, family, designs, earlier, pairs, weights) {
  columns <- unlist(sources, recursive = FALSE)
  warn_of_counts(family, columns)
  terms <- make_terms(sources, family)
  if (any(startsWith(as.character(designs), "response"))) {
    note_other_links(family)
  }
  if (pairs) terms <- pair_terms(terms, sources)
  terms <- lapply(terms, with_followed, family_formulas(family, earlier))
  terms <- unlist(lapply(terms, function(term) {
    term$source <- term$source + earlier
    design <- c(
      intersect(paste0("response", term$source), designs),
      if (!is.null(term$follows)) flat_design(earlier)
    )
    if (length(design) > 0) regression_terms(term, design[1]) else list(term)
  }), recursive = FALSE)
  terms <- unlist(lapply(terms, censored_terms, columns), recursive = FALSE)
  lapply(terms, learn_levels, columns, weights)
}

flat_design <- function(earlier) sprintf("response%d.flat", earlier + 1)

term_field <- function(model, name) {
  unlist(lapply(model$terms, function(term) term$summary[[name]]))
}
