# Parameters other than the location that follow covariates. A family asks for
# this by a formula among its arguments, under the parameter's name. Its term
# then `follows` a design for each, and is fitted as a regression.

# The arguments in `...` that are given, each of which must be a formula.
parameter_formulas <- function(...) {
  given <- Filter(Negate(is.null), list(...))
  Map(function(formula, name) {
    if ("." %in% all.vars(check_one_sided(formula, name))) {
      fail(
        "formula", "The formula ", code(name), " cannot have a `.`.",
        hint = "Name its covariates."
      )
    }
    formula
  }, given, names(given))
}

# By the key of its parameter. `~ 1` is the same as no formula.
formulas_of <- function(family) {
  Filter(function(x) {
    is_formula(x) && ("lag" %in% all.names(x) || has_covariates(x))
  }, family$args)
}

# The distinct formulas in what a user gives as `family`, by the names of their
# designs. Those are numbered after any `earlier` formulas of responses.
family_formulas <- function(family, earlier = 0) {
  families <- if (is_one_family(family)) list(family) else family
  made <- Filter(function(one) inherits(one, "em_family"), unname(families))
  all <- do.call(c, c(list(list()), lapply(made, formulas_of)))
  all <- all[!duplicated(Map(list, names(all), all))]
  Map(structure, stats::setNames(
    all, sprintf("response%d.%s%d", earlier + 1, names(all), seq_along(all))
  ), key = names(all))
}

# The term, with the names of its parameters' designs among `formulas`.
with_followed <- function(term, formulas) {
  own <- formulas_of(term$family)
  if (length(own) == 0) {
    return(term)
  }
  term$follows <- vapply(names(own), function(key) {
    wanted <- structure(own[[key]], key = key)
    names(Filter(function(x) identical(x, wanted), formulas))
  }, "")
  term
}

# The names of the designs that a term's density reads in each row.
term_designs <- function(term) c(term$design, unname(term$follows))

# The link that takes a parameter on some scale to its raw value.
scale_link <- function(scale) {
  switch(scale, positive = "log", probability = "logit", "identity")
}

# The blocks, with coefficients in place of those that follow covariates.
following_blocks <- function(blocks, term, model) {
  lapply(blocks, function(block) {
    key <- block$each$key[1]
    if (!key %in% names(term$follows)) {
      return(block)
    }
    design <- model$designs[[term$follows[[key]]]]
    if (block$shared) design$common <- TRUE
    own <- linear_block(
      key, design, block$each$centre %||% block$each$neutral, 1,
      key = paste0("coef_", key), variable = term$variables
    )
    # Excess zeros are a hidden class, and can have several optima.
    if (block$each$scale[1] == "probability" && model$k == 1) {
      own$each$jitter <- 3 * own$each$magnitude
    }
    replace(own, "link", scale_link(block$each$scale))
  })
}

# The link of each parameter that a term's covariates act on, by its key.
followed_links <- function(term, model) {
  table <- model$parameters$table
  vapply(names(term$follows), function(key) {
    row <- term$rows[match(paste0("coef_", key), table$key[term$rows])]
    model$parameters$blocks[[table$block[row]]]$link
  }, "")
}

# `p` with those parameters in each row of a frame.
follow <- function(p, term, model, frame) {
  links <- followed_links(term, model)
  for (key in names(links)) {
    name <- term$follows[[key]]
    # Covariates for the mean alone say nothing of the others.
    predictor <- if (is.null(frame$designs[[name]])) {
      NA_real_
    } else {
      linear_predictors(model, frame, name, p[[paste0("coef_", key)]])[, 1]
    }
    p[[key]] <- link_functions(links[[key]])$linkinv(predictor)
  }
  p
}

# The spec of the parameter with some `key`: see src/families/predictor.h.
predictor_spec <- function(key, term, frame, model) {
  name <- term$follows[paste0("coef_", names(term$follows)) == key]
  if (length(name) > 0) design_spec(model, frame, name) else list()
}

describe_followed <- function(term, model) {
  links <- followed_links(term, model)
  sprintf(
    "%s(%s) ~ %s", links, names(links),
    vapply(model$designs[term$follows], describe_design, "")
  )
}

count_coefficients <- function(term, model) {
  sum(lengths(lapply(model$designs[term_designs(term)], `[[`, "kept")))
}
