# Covariates. A design is what a fit learns from the right-hand side of a
# formula, so that new data can be read in the same way:
#   terms, xlevels, contrasts  as in lm()
#   covariates  the variables that have a value for each row
#   columns     the names of the model matrix's columns
# and what data-design-basis.R adds.

has_covariates <- function(formula, data = NULL) {
  if (is.null(formula)) {
    return(FALSE)
  }
  terms <- design_terms(formula, data)
  length(attr(terms, "term.labels")) > 0 || !is.null(attr(terms, "offset")) ||
    attr(terms, "intercept") == 0
}

design_terms <- function(formula, data) {
  explain_errors(
    stats::delete.response(stats::terms(check_formula(formula), data = data)),
    "formula", paste("Cannot read the formula", code(deparse1(formula)))
  )
}

# The variables of a formula that are not constants or functions.
find_covariates <- function(terms, data, n) {
  values <- lapply(stats::setNames(nm = all.vars(terms)), function(name) {
    if (name %in% names(data)) data[[name]] else get0(name, environment(terms))
  })
  check_lengths(values[names(values) %in% names(data)], n)
  per_row <- Filter(function(x) !is.function(x) && NROW(x) == n, values)
  Map(read_covariate, per_row, names(per_row))
}

read_covariate <- function(x, name) {
  if (isS4(x) && is_column(x)) check_class(x, name)
  clean_covariate(x)
}

model_frame <- function(terms, covariates, n, ...) {
  data <- structure(
    covariates,
    names = as.character(names(covariates)), class = "data.frame",
    row.names = .set_row_names(n)
  )
  label <- code(deparse1(stats::formula(terms)))
  frame <- explain_errors(
    suppressWarnings(
      stats::model.frame(terms, data, na.action = stats::na.pass, ...)
    ),
    "formula", paste("Cannot evaluate", label)
  )
  check_lengths(frame, n)
  frame
}

# The design, and the covariates that it was learnt from.
learn_design <- function(formula, data, n) {
  terms <- design_terms(formula, data)
  covariates <- find_covariates(terms, data, n)
  learn <- function(rows) {
    model_frame(
      terms, lapply(covariates, take_cells, rows), length(rows),
      drop.unused.levels = TRUE
    )
  }
  # Some functions, such as poly(), take no missing values.
  frame <- tryCatch(learn(seq_len(n)), emlaplace_error = function(e) {
    if (length(covariates) == 0) stop(e)
    learn(which(do.call(stats::complete.cases, unname(covariates))))
  })
  for (name in names(frame)) check_covariate(frame[[name]], name)
  terms <- self_contained(attr(frame, "terms"), names(covariates))
  first <- stats::model.matrix(
    terms, character_to_factor(frame)[0, , drop = FALSE]
  )
  if (ncol(first) == 0) {
    fail("formula", code(deparse1(formula)), " has no coefficients.")
  }
  check_limit(
    ncol(first), "coefficients",
    paste("coefficients for", code(deparse1(formula)))
  )
  check_limit(ncol(first) * as.double(n), "cells", "cells in a model matrix")
  design <- list(
    terms = terms, xlevels = stats::.getXlevels(terms, frame),
    contrasts = lasting_contrasts(attr(first, "contrasts"), frame),
    covariates = names(covariates),
    columns = column_labels(first)
  )
  list(design = design, covariates = covariates, assign = attr(first, "assign"))
}

# The design with `rewrite(call)` for each call that gives a variable.
with_calls <- function(design, rewrite) {
  calls <- attr(design$terms, "predvars")
  calls[-1] <- lapply(as.list(calls)[-1], rewrite)
  attr(design$terms, "predvars") <- calls
  design
}

# Lags are named as they were written.
column_labels <- function(x) without_lag_quotes(colnames(x))

without_lag_quotes <- function(text) gsub("`(lag[(][^`]*[)])`", "\\1", text)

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
        "constant", name, "has only one level",
        hint = "Leave it out."
      )
    }
  }
}

# The model matrix `x`, with NA in rows that lack a covariate, and any `offset`.
apply_design <- function(design, covariates, n) {
  frame <- model_frame(design$terms, covariates[design$covariates], n)
  for (name in names(design$xlevels)) {
    levels <- design$xlevels[[name]]
    codes <- encode_levels(frame[[name]], name, levels, strict = TRUE)
    frame[[name]] <- factor(codes, seq_along(levels), levels)
  }
  classes <- attr(design$terms, "dataClasses")
  for (name in intersect(names(frame), names(classes)[classes == "numeric"])) {
    frame[[name]] <- encode_numbers(frame[[name]], name, list(
      support = "real", use = "this covariate"
    ))
  }
  x <- explain_errors(
    stats::model.matrix(design$terms, frame, design$contrasts),
    "formula", "Cannot make the model matrix"
  )
  if (!identical(column_labels(x), design$columns)) {
    fail("newdata", "The covariates are not of the types that were fitted.")
  }
  attributes(x) <- list(dim = dim(x))
  if (any(is.infinite(x))) {
    j <- which(colSums(is.infinite(x)) > 0)[1]
    refuse_value(
      "value", design$columns[j], x[, j], is.infinite(x[, j]),
      "but values must be finite"
    )
  }
  offset <- stats::model.offset(frame)
  c(list(x = x), if (!is.null(offset)) list(offset = as.double(offset)))
}

# Adds a model's covariates to a frame.
with_designs <- function(frame, designs, covariates) {
  if (length(designs) > 0) {
    frame$covariates <- covariates
    frame$designs <- lapply(
      designs, apply_design, covariates, frame_size(frame)
    )
  }
  frame
}

new_covariates <- function(designs, newdata, n = NROW(newdata)) {
  wanted <- unique(unlist(lapply(designs, `[[`, "covariates")))
  absent <- setdiff(wanted, column_names(newdata))
  if (length(absent) > 0) {
    fail(
      "newdata", "`newdata` has no column ",
      enumerate(code(absent), last = "or"), ", which the model needs."
    )
  }
  if (length(wanted) > 0) {
    Map(read_covariate, as.list(check_data(newdata, "newdata"))[wanted], wanted)
  } else {
    list()
  }
}

# Whether each row lacks a covariate of one design.
lacks_covariate <- function(values) {
  if (anyNA(values, recursive = TRUE)) {
    is.na(rowSums(values$x) + (values$offset %||% 0))
  } else {
    logical(nrow(values$x))
  }
}

rows_without_covariates <- function(frame) {
  Reduce(`|`, lapply(frame$designs, lacks_covariate), FALSE)
}

describe_design <- function(design) {
  without_lag_quotes(deparse1(stats::formula(design$terms)[[2]]))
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
  rlang::new_formula(columns, 1, environment(formula))
}
