# Learning a model's covariates and designs: see model-blueprint.R.

# All its formulas with a right-hand side to read: the `responses`', any
# `common` one, the families' and the structure's own.
model_formulas <- function(inputs, model, earlier) {
  responses <- lapply(unname(as_formulas(inputs$x)), expand_dot, inputs$data)
  if (!is.null(inputs[["common"]]) && length(responses) == 0) {
    fail("argument", "`common` needs a formula, such as `y ~ 1`, as `x`.")
  }
  c(
    stats::setNames(responses, sprintf("response%d", seq_along(responses))),
    Filter(is_formula, inputs["common"]),
    family_formulas(inputs$family, earlier),
    lapply(structure_formulas(model, inputs), expand_dot, inputs$data)
  )
}

# Adds the `formulas` to a draft, with names in place of what is worked out
# before the designs are: lags, and terms that need their variables' classes.
learn_covariates <- function(draft, formulas, data, model) {
  traits <- model_traits(model)
  if (traits$serial) {
    taken <- take_lags(formulas)
    formulas <- taken$formulas
    for (lag in taken$lags) draft <- learn_lag(draft, lag, data, formulas)
    draft <- learn_memory(draft, traits$memory)
  }
  for (name in names(formulas)) {
    formula <- formulas[[name]]
    variables <- row_variables(
      right_side(formula), data, formula_env(formula), draft$input$n
    )
    draft <- with_variables(draft, variables)
    if (any(vapply(variables, is_dressed, NA))) {
      formulas[[name]] <- map_terms(formula, function(term, env) {
        taken <- take_classed(term, variables, env)
        for (part in taken$parts) {
          draft <<- learn_made(draft, part, variables, env)
        }
        taken$term
      })
    }
  }
  replace(draft, "formulas", list(formulas))
}

learn_made <- function(draft, expr, variables, env) {
  name <- deparse1(expr)
  variables <- variables[names(variables) %in% variables_of(expr)]
  reader <- learn_series_reader(expr, variables, env, draft$input$series)
  draft$blueprint$made[[name]] <- reader
  draft$input$variables[[name]] <- read_column(reader, variables, name)
  draft
}

learn_lag <- function(draft, lag, data, formulas) {
  expr <- lag$expr
  if (length(all_calls(expr, "lag")) > 0) {
    fail(
      "formula", code(deparse1(expr)),
      " is a lag within a lag. Write `lag(y, 2)` instead."
    )
  }
  own <- lag_source(expr, draft$blueprint)
  if (own$feedback && lag$names[1] %in% unlist(lapply(formulas, all.vars))) {
    fail(
      "formula", code(lag$names[1]), " is the row's own response.",
      hint = "`lag(y, 1)` is the row before."
    )
  }
  if (is.null(own$response)) {
    variables <- row_variables(expr, data, lag$env, draft$input$n)
    own$reader <- learn_series_reader(
      expr, variables, lag$env, draft$input$series
    )
    if (isTRUE(own$reader$of_series)) own$feedback <- FALSE
    draft <- with_variables(draft, variables)
  }
  add_lag(draft, c(lag["names"], own))
}

# The `response` that an expression is, if any, and whether it depends on them.
lag_source <- function(expr, blueprint) {
  exprs <- lapply(blueprint$responses, function(reader) {
    single <- length(reader$columns) == 1 && !is.null(reader$written)
    own <- if (single) list(reader$written) else lapply(reader$columns, as.name)
    stats::setNames(own, reader$columns)
  })
  exprs <- unlist(exprs, recursive = FALSE)
  same <- names(exprs)[vapply(exprs, identical, NA, expr)]
  used <- c(
    unlist(lapply(exprs, all.vars)),
    unlist(lapply(blueprint$responses, `[[`, "needs"))
  )
  list(
    response = if (length(same) > 0 && is.null(blueprint$proportions)) same[1],
    feedback = length(same) > 0 || any(all.vars(expr) %in% used)
  )
}

# The earlier responses that a model reads by itself.
learn_memory <- function(draft, memory) {
  if (memory == 0) {
    return(draft)
  }
  add_lag(draft, list(
    names = paste0("past", 0:memory), feedback = TRUE,
    response = names(draft$input$responses)[1]
  ))
}

add_lag <- function(draft, lag) {
  own <- lag_values(lag, draft$input)
  lag[c("levels", "ordered")] <- list(levels(own), is.ordered(own))
  draft$blueprint$lags <- c(draft$blueprint$lags, list(lag))
  draft$input$lags[[lag$names[1]]] <- own
  draft
}

# The formulas that need a design, by its name. Those of responses and their
# random effects are numbered after any `earlier` ones.
design_formulas <- function(formulas, earlier) {
  if (length(formulas) == 0) {
    return(NULL)
  }
  responses <- formulas[is_main_formula(rlang::names2(formulas))]
  own <- formulas[!names(formulas) %in% c(names(responses), "common")]
  common <- formulas[["common"]]
  numbered <- function(x, prefix) {
    stats::setNames(x, sprintf("%s%d", prefix, earlier + seq_along(x)))
  }
  random <- numbered(lapply(responses, random_part), "random")
  fixed <- numbered(
    lapply(lapply(responses, fixed_part), with_common_terms, common), "response"
  )
  varies <- function(formulas) vapply(formulas, has_covariates, NA)
  c(
    fixed[varies(fixed) | lengths(random) > 0 | !is.null(common)],
    lapply(Filter(length, random), function(part) {
      structure(part$formula, as_given = !part$correlated)
    }),
    own[varies(own)]
  )
}

learn_designs <- function(formulas, draft, model) {
  if (length(formulas) == 0) {
    return(NULL)
  }
  blueprint <- model$blueprint
  made <- c(names(blueprint$made), lag_names(blueprint$lags))
  used <- intersect(
    unlist(lapply(formulas, function(own) variables_of(right_side(own)))),
    c(names(draft$input$variables), made)
  )
  input <- read_covariates(blueprint, draft$input, used)
  frame <- if (is.null(blueprint$lags)) {
    c(new_frame(input$n), input["covariates"])
  } else {
    lagged_rows(model, input)
  }
  common <- draft$formulas[["common"]]
  Map(function(formula, name) {
    design <- learn_design(
      formula, frame$covariates, frame_size(frame), made, draft$whole
    )
    response <- is_main_formula(name)
    if (isTRUE(design$empty) && !response) {
      fail("formula", code(deparse1(formula)), " has no coefficients.")
    }
    if (response && !is.null(common)) {
      design$common <- common_columns(design, common)
    }
    if (isTRUE(attr(formula, "as_given"))) design$as_given <- TRUE
    design$key <- attr(formula, "key")
    design
  }, formulas, names(formulas))
}

add_random_effects <- function(term, inputs, earlier, model) {
  formula <- as_formulas(inputs$x)[[term$source - earlier]]
  part <- if (!is.null(formula)) random_part(formula)
  if (is.null(part)) {
    return(term)
  }
  if (!has_groups(model)) {
    fail("formula", "Random effects are for the groups of `em_mixture()`.")
  }
  term$grouping <- deparse1(part$group)
  with_random_effects(
    term, paste0("random", term$source), part$correlated,
    isTRUE(inputs$shared_random)
  )
}

# A draft has the `blueprint` and the `input` so far.
with_variables <- function(draft, variables) {
  old <- draft$input$variables
  for (name in intersect(names(variables), names(old))) {
    if (!identical(variables[[name]], old[[name]])) {
      fail(
        "formula", code(name), " has different values in different formulas.",
        hint = "Give them different names, or make them columns of `data`."
      )
    }
  }
  draft$input$variables <- c(old, variables[!names(variables) %in% names(old)])
  draft
}

# The input's rows with their lags. Any fault in their times is reported when
# they are read.
lagged_rows <- function(model, input) {
  rows <- new_frame(input$n)
  frame <- tryCatch(
    lay_out(model, input, rows),
    emlaplace_error_time = function(e) {
      lay_out(model, replace(input, "time", FALSE), rows)
    }
  )
  subset_frame(frame, seq_len(input$n))
}

is_main_formula <- function(name) grepl("^response[0-9]+$", name)
