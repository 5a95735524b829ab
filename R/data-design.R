# Covariates. A design is what a fit learns from the right-hand side of a
# formula, so that new data can be read in the same way:
#   terms, xlevels, contrasts  as in lm()
#   covariates  the columns that it reads, of which some are `made` by the
#               blueprint: see model-blueprint.R
#   columns     the names of the model matrix's columns
#   empty       whether it has none, and an intercept of zero stands in
# and what data-design-basis.R adds.

has_covariates <- function(formula) {
  if (identical(formula[[length(formula)]], 1)) {
    return(FALSE)
  }
  terms <- design_terms(formula, NULL)
  length(attr(terms, "term.labels")) > 0 || !is.null(attr(terms, "offset")) ||
    attr(terms, "intercept") == 0
}

design_terms <- function(formula, data) {
  explain_errors(
    stats::delete.response(stats::terms(check_formula(formula), data = data)),
    "formula", paste("Cannot read the formula", code(deparse1(formula)))
  )
}

read_covariate <- function(x, name) {
  if (isS4(x) && is_column(x)) check_class(x, name)
  clean_covariate(x)
}

# `covariates` are plain columns of n rows, and `whole` is as for freeze().
learn_design <- function(formula, covariates, n, made = NULL, whole = NULL) {
  terms <- design_terms(formula, NULL)
  covariates <- covariates[intersect(variables_of(terms), names(covariates))]
  learn <- function(covariates, n) {
    calls <- as.list(attr(terms, "variables"))
    calls[-1] <- lapply(
      calls[-1], freeze, covariates, environment(terms), whole
    )
    attr(terms, "predvars") <- as.call(calls)
    model_frame(terms, covariates, n, drop.unused.levels = TRUE)
  }
  # Some functions, such as poly(), take no missing values.
  frame <- tryCatch(learn(covariates, n), emlaplace_error = function(e) {
    if (!anyNA(covariates, recursive = TRUE)) stop(e)
    rows <- do.call(stats::complete.cases, unname(covariates))
    learn(lapply(covariates, take_cells, rows), sum(rows))
  })
  for (name in names(frame)) check_covariate(frame[[name]], name)
  terms <- self_contained(attr(frame, "terms"), names(covariates))
  design <- list(
    covariates = names(covariates), made = intersect(made, names(covariates))
  )
  if (length(labels(terms)) == 0 && attr(terms, "intercept") == 0) {
    design$empty <- TRUE
    attr(terms, "intercept") <- 1L
  }
  with_columns(c(design, list(terms = terms)), frame, n)
}

# Adds the levels and columns that a model frame of n rows gives.
with_columns <- function(design, frame, n) {
  terms <- design$terms
  first <- stats::model.matrix(
    terms, character_to_factor(frame)[0, , drop = FALSE]
  )
  check_limit(
    ncol(first), "coefficients",
    paste("coefficients for", code(describe_design(list(terms = terms))))
  )
  check_limit(ncol(first) * as.double(n), "cells", "cells in a model matrix")
  design[c("xlevels", "contrasts", "columns", "assign")] <- list(
    stats::.getXlevels(terms, frame),
    lasting_contrasts(attr(first, "contrasts"), frame),
    as_written(colnames(first), design$made), attr(first, "assign")
  )
  design
}

# As in lm(), without the levels that only rows left out of a frame had.
trim_design <- function(design, frame) {
  if (length(design$xlevels) == 0 || !goes_row_by_row(design)) {
    return(design)
  }
  n <- frame_size(frame)
  own <- model_frame(
    design$terms, frame$covariates[design$covariates], n,
    drop.unused.levels = TRUE
  )
  counts <- lengths(stats::.getXlevels(design$terms, own))
  if (all(counts == lengths(design$xlevels)) || any(counts < 2)) {
    return(design)
  }
  trimmed <- with_columns(design, own, n)
  trimmed$common <- design$common[match(trimmed$assign, design$assign)]
  trimmed
}

design_calls <- function(design) as.list(attr(design$terms, "predvars"))[-1]

# Made columns are named as they were written, without backticks.
as_written <- function(text, made) {
  for (name in made) {
    written <- deparse(as.name(name), backtick = TRUE)
    text <- gsub(written, name, text, fixed = TRUE)
  }
  text
}

describe_design <- function(design) {
  as_written(deparse1(stats::formula(design$terms)[[2]]), design$made)
}

# The frame, with the values of some designs for its covariates. Its first n
# rows are the input's, and any others are missed times. Unless it is `strict`,
# a level that a design lacks counts as missing.
with_designs <- function(frame, designs, n = frame_size(frame), strict = TRUE) {
  size <- frame_size(frame)
  for (name in names(designs)) {
    design <- designs[[name]]
    columns <- frame$covariates[design$covariates]
    frame$designs[[name]] <- if (n == size || goes_row_by_row(design)) {
      apply_design(design, columns, size, strict)
    } else {
      own <- apply_design(design, take_columns(columns, seq_len(n)), n, strict)
      take_columns(own, match(seq_len(size), seq_len(n)))
    }
  }
  frame
}

goes_row_by_row <- function(design) {
  calls <- design_calls(design)
  used <- lapply(calls, function(x) intersect(all.vars(x), design$covariates))
  is.null(afresh_parts(calls)) && all(lengths(used) > 0)
}

model_frame <- function(terms, covariates, n, ...) {
  data <- structure(
    as.list(covariates), names = as.character(names(covariates)),
    class = "data.frame", row.names = .set_row_names(n)
  )
  frame <- explain_errors(
    suppressWarnings(
      stats::model.frame(terms, data, na.action = stats::na.pass, ...)
    ),
    "formula", paste("Cannot evaluate", code(deparse1(stats::formula(terms))))
  )
  check_lengths(frame, n)
  frame
}

# A contrast function of the user's may not be there when the fit is next used.
lasting_contrasts <- function(contrasts, frame) {
  for (name in names(Filter(is.character, contrasts))) {
    if (!contrasts[[name]] %in% getNamespaceExports("stats")) {
      contrasts[[name]] <- get(contrasts[[name]])(levels(factor(frame[[name]])))
    }
  }
  contrasts
}

character_to_factor <- function(frame) {
  frame[] <- lapply(frame, function(x) if (is.character(x)) factor(x) else x)
  frame
}

check_covariate <- function(x, name) {
  if (inherits(x, "Surv")) check_class(x, name)
  if (all(is.na(x))) {
    refuse_column("missing", name, "has no values", hint = "Leave it out.")
  }
  if (is_text(x)) {
    check_text(x, name, declared = is.factor(x))
    if (length(unique(x[!is.na(x)])) < 2) {
      refuse_column(
        "constant", name, "has only one level", hint = "Leave it out."
      )
    }
  }
}

# The model matrix `x`, with NA in rows that lack a covariate, and any `offset`.
apply_design <- function(design, covariates, n, strict = TRUE) {
  frame <- model_frame(design$terms, covariates[design$covariates], n)
  for (name in names(design$xlevels)) {
    levels <- design$xlevels[[name]]
    codes <- encode_levels(frame[[name]], levels)
    unseen_levels(frame[[name]], codes, name, levels, strict)
    frame[[name]] <- factor(codes, seq_along(levels), levels)
  }
  classes <- attr(design$terms, "dataClasses")
  for (name in intersect(names(frame), names(classes)[classes == "numeric"])) {
    frame[[name]] <- encode_numbers(frame[[name]], name, list(
      support = "real", use = "this covariate"
    ))
  }
  for (name in intersect(names(frame), names(classes)[classes == "logical"])) {
    if (!is.logical(frame[[name]])) {
      refuse_column("newdata", name, "must be `TRUE` or `FALSE`, as in the fit")
    }
  }
  x <- explain_errors(
    stats::model.matrix(design$terms, frame, design$contrasts),
    "formula", "Cannot make the model matrix"
  )
  if (!identical(as_written(colnames(x), design$made), design$columns)) {
    fail("newdata", "The covariates are not of the types that were fitted.")
  }
  attributes(x) <- list(dim = dim(x))
  if (core_first_infinite(x) > 0) {
    j <- which(colSums(is.infinite(x)) > 0)[1]
    refuse_value(
      "value", design$columns[j], x[, j], is.infinite(x[, j]),
      "but values must be finite"
    )
  }
  offset <- stats::model.offset(frame)
  c(list(x = x), if (!is.null(offset)) list(offset = as.double(offset)))
}

# From `~ a + b + c` to `cbind(a, b, c) ~ 1`. A `.` leaves out the columns of
# the `quoted` arguments.
columns_formula <- function(formula, data, quoted = NULL) {
  roles <- roles_in_dot(formula, data, quoted)
  if (length(roles) > 0) {
    tell_other_roles(names(roles), roles)
  }
  formula <- expand_dot(formula, data, names(roles))
  if (length(formula) == 3) formula <- formula[-2]
  terms <- design_terms(formula, data)
  if (any(attr(terms, "order") > 1) || !is.null(attr(terms, "offset"))) {
    fail(
      "formula", code(deparse1(formula)),
      " must list columns, without interactions or offsets."
    )
  }
  columns <- as.call(c(quote(cbind), lapply(labels(terms), str2lang)))
  # Two listed columns are no pair of successes and failures.
  structure(
    rlang::new_formula(columns, 1, environment(formula)),
    apart = if (length(columns) == 3) TRUE
  )
}

# A design that calls some of its covariates by other names.
rename_design <- function(design, names) {
  calls <- rename_variables(attr(design$terms, "predvars"), names)
  attr(design$terms, "predvars") <- calls
  design$covariates <- renamed(design$covariates, names)
  design$renamed <- names
  design
}

covariates_of <- function(designs) {
  unique(unlist(lapply(designs, `[[`, "covariates")))
}
