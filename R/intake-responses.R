# From `x` and `family` to terms, and from their columns to numbers.
#
# A term is a family with the responses that it models jointly:
#   family     its name and arguments
#   variables  the responses' names
#   source     which formula they came from
#   levels     of categorical responses
#   summary    the responses' counts, means, spreads and ranges
#   design     the name of its design, if it has covariates
#   failures, outcomes   of a binomial response

is_formula <- function(x) inherits(x, "formula")

as_formulas <- function(x) {
  if (is_formula(x)) {
    list(x)
  } else if (is.list(x) && length(x) > 0 && all(vapply(x, is_formula, NA))) {
    x
  }
}

# The responses on the left of a formula. `cbind()` is taken apart before it
# can turn factors into numbers.
formula_columns <- function(formula, data) {
  if (length(formula) != 3) {
    fail(
      "formula", "The formula ", code(deparse1(formula)), " has no response."
    )
  }
  left <- formula[[2]]
  pieces <- if (rlang::is_call(left, "cbind")) as.list(left[-1]) else list(left)
  labels <- vapply(pieces, function(piece) {
    if (is.name(piece)) as.character(piece) else deparse1(piece)
  }, "")
  labels <- ifelse(nzchar(rlang::names2(pieces)), names(pieces), labels)
  unlist(lapply(seq_along(pieces), function(i) {
    value <- explain_errors(
      eval(pieces[[i]], data, environment(formula)),
      "formula", paste("Cannot find the response", code(labels[i]))
    )
    as_columns(value, labels[i], labels[i])
  }), recursive = FALSE)
}

# One list of columns for each formula, or a single list if there are none.
read_sources <- function(x, data) {
  formulas <- as_formulas(x)
  sources <- if (is.null(formulas)) {
    list(as_columns(x, "x"))
  } else {
    lapply(unname(formulas), formula_columns, data)
  }
  columns <- unlist(sources, recursive = FALSE)
  if (anyDuplicated(names(columns))) {
    twice <- names(columns)[duplicated(names(columns))]
    fail("names", "Two responses are named ", code(twice[1]), ".")
  }
  check_lengths(columns, length(columns[[1]]))
  if (length(columns[[1]]) == 0) {
    fail("empty", "The data have no rows.")
  }
  lapply(sources, lapply, blank_to_missing)
}

check_lengths <- function(columns, n) {
  sizes <- vapply(columns, NROW, 0)
  if (any(sizes != n)) {
    at <- which(sizes != n)[1]
    fail(
      "length", code(names(columns)[at]), " has ", counted(sizes[at], "value"),
      ", but the responses have ", counted(n, "row"), "."
    )
  }
}

is_one_family <- function(family) {
  inherits(family, c("em_family", "family", "function", "NULL")) ||
    (rlang::is_string(family) && is.null(names(family)))
}

# The user's family for each response, or NULL for the default.
assign_families <- function(family, sources) {
  names <- unlist(lapply(sources, names))
  if (is_one_family(family)) {
    return(rep(list(if (!is.null(family)) as_family(family)), length(names)))
  }
  families <- lapply(family, function(one) if (!is.null(one)) as_family(one))
  if (rlang::is_named(families)) {
    unknown <- setdiff(names(families), names)
    if (length(unknown) > 0) {
      fail(
        "family", "`family` names ", enumerate(code(unknown)),
        ", but the responses are ", enumerate(code(names)), "."
      )
    }
    unname(families[names])
  } else if (length(families) == length(names)) {
    unname(families)
  } else if (length(families) == length(sources)) {
    rep(unname(families), lengths(sources))
  } else {
    fail(
      "family", "`family` has ", counted(length(families), "element"), " for ",
      counted(length(names), "response"), "."
    )
  }
}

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
      family = recipes[[at[1]]], variables = names(columns)[at],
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

# What each family's values must satisfy: tests of the summary, and of a value.
supports <- list(
  real = list(),
  angle = list(
    why = "but angles are in radians, between -2 pi and 2 pi",
    bad = function(x) abs(x) > 2 * pi + 1e-8
  ),
  count = list(
    why = "but counts are whole numbers, and not negative",
    bad = function(x) x < 0 | abs(x - round(x)) > 1e-8
  ),
  non_negative = list(
    why = "but its family takes no negative values", bad = function(x) x < 0
  ),
  positive = list(
    why = "but its family takes only positive values", bad = function(x) x <= 0
  ),
  proportion = list(
    why = "but its family takes values strictly between 0 and 1",
    bad = function(x) x <= 0 | x >= 1
  )
)

encode_numbers <- function(x, name, family) {
  if (is_text(x) && !all(is.na(x))) {
    check_not_numbers(x, name, as.character(unique(x[!is.na(x)])), TRUE)
    refuse_value(
      "column", name, x, !is.na(x),
      paste(
        "but", family$use %||% paste("the", family$label, "family"),
        "needs numbers"
      )
    )
  }
  x <- as.double(x)
  infinite <- core_first_infinite(x)
  if (infinite > 0) {
    refuse_value("value", name, x, infinite, "but values must be finite")
  }
  support <- supports[[family$support]]
  if (!is.null(support$bad) && any(support$bad(x), na.rm = TRUE)) {
    refuse_value("value", name, x, support$bad(x), support$why)
  }
  if (family$support == "count") round(x) else x
}

# Small whole numbers are counted, which is much faster than hashing them.
distinct <- function(x) {
  if (is.integer(x)) {
    counts <- tabulate(x, 100)
    if (sum(counts) == length(x)) {
      return(which(counts > 0))
    }
  }
  unique(x)
}

# The levels that occur, in a factor's order or else in that of the C locale.
find_levels <- function(x) {
  if (is.factor(x)) {
    return(levels(x)[tabulate(x, nlevels(x)) > 0 & !is.na(levels(x))])
  }
  values <- distinct(x)
  keys <- if (is.character(x)) enc2utf8(values) else values
  unique(as.character(values[order(keys, na.last = NA, method = "radix")]))
}

encode_levels <- function(x, name, levels, strict) {
  values <- if (is.factor(x)) levels(x) else distinct(x)
  codes <- as.double(match(as.character(values), levels))[
    if (is.factor(x)) x else match(x, values)
  ]
  if (strict && anyNA(codes) && any(is.na(codes) & !is.na(x))) {
    refuse_value(
      "level", name, x, is.na(codes) & !is.na(x),
      "a level that the fit never saw",
      paste0("Its levels are ", enumerate(quoted(levels), 10), ".")
    )
  }
  codes
}

encode_responses <- function(terms, columns, strict) {
  y <- lapply(terms, function(term) {
    family <- term_family(term)
    if (family$support == "category") {
      Map(
        encode_levels, columns[term$variables], term$variables, term$levels,
        strict
      )
    } else if (!is.null(term$outcomes)) {
      lapply(columns[term$variables], function(x) {
        encode_levels(x, term$variables, term$outcomes, strict) - 1
      })
    } else {
      Map(encode_numbers, columns[term$variables], term$variables, list(family))
    }
  })
  unlist(y, recursive = FALSE)
}
