# Formulas with groups, as in `y ~ x | id`, and with random effects, as in
# `y ~ x + (1 + x | id)`.

is_bar <- function(expr) rlang::is_call(expr, c("|", "||"))

right_side <- function(formula) formula[[length(formula)]]

with_right_side <- function(formula, right) {
  formula[[length(formula)]] <- right
  formula
}

is_random_term <- function(expr) rlang::is_call(expr, "(") && is_bar(expr[[2]])

# The formula without its random effects.
fixed_part <- function(formula) {
  terms <- summands(right_side(formula))
  random <- vapply(terms, is_random_term, NA)
  if (!any(random)) {
    return(formula)
  }
  with_right_side(formula, sum_of(terms[!random]))
}

# The `formula` of its random effects, their `group` and whether they are
# `correlated`; or NULL.
random_part <- function(formula) {
  terms <- Filter(is_random_term, summands(right_side(formula)))
  if (length(terms) > 1) {
    refuse_term(formula, terms[[2]], paste(
      "There can be one term of random effects. For uncorrelated ones, use",
      "`||`."
    ))
  }
  if (length(terms) == 1) {
    bar <- terms[[1]][[2]]
    list(
      formula = rlang::new_formula(NULL, bar[[2]], formula_env(formula)),
      group = bar[[3]], correlated = rlang::is_call(bar, "|")
    )
  }
}

# `x` without any `| id`, and the quosure of the `id` that it or its random
# effects name. `data` is for a `.`, which leaves that out.
take_groups <- function(x, data) {
  formulas <- as_formulas(x)
  groups <- list()
  for (i in seq_along(formulas)) {
    formula <- formulas[[i]]
    right <- right_side(formula)
    own <- if (rlang::is_call(right, "|")) right[[3]]
    if (!is.null(own)) formula <- with_right_side(formula, right[[2]])
    own <- c(own, random_part(formula)$group)
    if (length(own) > 0) {
      formula <- expand_dot(
        formula, if (!is_shards(data)) data, unlist(lapply(own, all.vars))
      )
    }
    formulas[[i]] <- formula
    own <- lapply(own, crossed_factors)
    groups <- c(groups, lapply(own, rlang::new_quosure, formula_env(formula)))
  }
  if (length(groups) == 0) {
    return(list(x = x))
  }
  written <- unique(lapply(groups, rlang::quo_get_expr))
  if (length(written) > 1) {
    fail(
      "formula", "A model has one grouping, and this has ",
      enumerate(code(vapply(written, deparse1, ""))), "."
    )
  }
  if (!is.language(written[[1]])) {
    fail(
      "formula", "What follows `|` must name the groups.",
      hint = zeros_hint(written[[1]])
    )
  }
  if (rlang::is_call(written[[1]], "/")) {
    fail(
      c("formula", "unsupported"), "Nested groupings such as ",
      code(deparse1(written[[1]])), " cannot be fitted.", hint = limits_hint
    )
  }
  check_one_variable(
    rlang::new_formula(NULL, written[[1]]), zeros_hint(written[[1]])
  )
  list(x = if (is_formula(x)) formulas[[1]] else formulas, id = groups[[1]])
}

# A formula with the terms of a `common` one added.
with_common_terms <- function(formula, common) {
  if (is.null(common)) {
    return(formula)
  }
  labels <- labels(design_terms(common, NULL))
  offsets <- attr(design_terms(common, NULL), "offset")
  if (length(offsets) > 0) {
    fail(
      "formula", "An offset belongs in the model's formula, not in `common`."
    )
  }
  added <- Filter(function(term) {
    !is_among(term, summands(right_side(formula))) ||
      "-" %in% all.names(formula)
  }, lapply(labels, str2lang))
  right <- sum_of(c(right_side(formula), added))
  with_needs_of(
    with_right_side(formula, right), environment(common), all.names(formula)
  )
}

# Whether each of a design's columns belongs to a `common` formula. The
# intercept does only if that has a `1`.
common_columns <- function(design, common) {
  contents <- function(terms) {
    factors <- attr(terms, "factors")
    lapply(
      labels(terms),
      function(label) sort(rownames(factors)[factors[, label] > 0])
    )
  }
  wanted <- contents(design_terms(common, NULL))
  written <- is_among(1, summands(right_side(common)))
  c(written, contents(design$terms) %in% wanted)[design$assign + 1]
}

# The pscl package writes the covariates of zeros after a `|`.
zeros_hint <- function(expr) {
  paste0(
    "For covariates of the zeros, use ",
    code(paste0("family_zero(..., zero = ~ ", deparse1(expr), ")")), "."
  )
}

# Ids are whole numbers or text. There are many of them, and their rows lie
# together or are about as many for each.
looks_like_ids <- function(x) {
  if (!is_column(x) || (is.numeric(x) && any(x != round(x), na.rm = TRUE))) {
    return(FALSE)
  }
  codes <- row_ids(list(x))
  counts <- tabulate(codes)
  even <- max(counts) <= mean(counts) * if (length(counts) < 30) 1 else 2.5
  length(counts) >= 5 &&
    (!is.unsorted(codes) || even || (is_text(x) && length(counts) >= 10))
}

# R crosses only factors by `:`, and would make a sequence of numbers.
crossed_factors <- function(expr, within = FALSE) {
  if (rlang::is_call(expr, ":")) {
    as.call(c(expr[[1]], lapply(as.list(expr)[-1], crossed_factors, TRUE)))
  } else {
    if (within) call("factor", expr) else expr
  }
}
