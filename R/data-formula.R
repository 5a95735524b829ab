# What a formula may say, and how to make it independent of its surroundings.

formula_operators <- c("+", "-", "*", "/", ":", "^", "%in%", "(")

# Other packages give these a meaning that `model.frame()` would lose.
group_hint <- paste(
  "Groups are written `y ~ x | id`, and random effects `y ~ x + (1 | id)`.",
  "For a logical \"or\", write `I(a | b)`."
)

foreign_terms <- c(
  "|" = group_hint, "||" = group_hint, Error = group_hint, frailty = group_hint,
  "~" = "A formula has one `~`.",
  cluster = "For clustered errors, use `vcov(fit, cluster = )`.",
  strata = "For stratified errors, use `vcov(fit, strata = )`.",
  "stats::offset" = "Write `offset()`, without `stats::`.",
  pspline = "Terms are not penalised. Use `splines::ns()`.",
  ridge = "Terms are not penalised. Use `em_prior()`."
)

# The operands of a formula's right-hand side.
formula_leaves <- function(expr) operands(expr, formula_operators)

refuse_term <- function(formula, term, hint) {
  fail(
    "formula", "The formula ", code(deparse1(formula)), " has ",
    code(deparse1(term)), ", which has no meaning here.", hint = hint
  )
}

check_formula <- function(formula) {
  left <- if (length(formula) == 3) formula[[2]]
  if (rlang::is_call(left, c("|", "||", "~"))) {
    refuse_term(formula, left, foreign_terms[[as.character(left[[1]])]])
  }
  for (term in Filter(is.call, formula_leaves(formula[[length(formula)]]))) {
    name <- sub("^survival::", "", deparse1(term[[1]]))
    if (name %in% names(foreign_terms)) {
      refuse_term(formula, term, foreign_terms[[name]])
    }
  }
  for (lag in all_calls(formula, "lag")) {
    f <- try(eval(lag[[1]], formula_env(formula)), silent = TRUE)
    if (identical(f, stats::lag)) {
      refuse_term(formula, lag, paste(
        "Only models of series read `lag()`, written without `stats::`.",
        "Elsewhere, make the lagged column yourself."
      ))
    }
  }
  formula
}

formula_env <- function(formula) environment(formula) %||% globalenv()

# The expressions that give a formula's responses.
response_calls <- function(formula) {
  left <- formula[[2]]
  if (rlang::is_call(left, "cbind")) as.list(left[-1]) else list(left)
}

check_not_own_covariate <- function(formula, responses) {
  leaves <- formula_leaves(formula[[length(formula)]])
  subtracted <- "-" %in% all.names(formula[[length(formula)]])
  own <- intersect(vapply(leaves, deparse1, ""), responses)
  if (length(own) > 0 && !subtracted) {
    fail(
      "formula", "In ", code(deparse1(formula)), ", the response ",
      code(own[1]), " would be its own covariate."
    )
  }
}

# The formula with its `.` written out, as the columns of `data` but `except`.
expand_dot <- function(formula, data, except = NULL) {
  if (!"." %in% all.vars(formula[[length(formula)]]) || !is.list(data)) {
    return(formula)
  }
  columns <- setdiff(
    names(data), c(except, all.vars(formula[-length(formula)]))
  )
  all <- sum_of(lapply(columns, as.name))
  right <- formula[[length(formula)]]
  formula[[length(formula)]] <- do.call(
    substitute,
    list(right, list(. = if (is.name(right)) all else call("(", all)))
  )
  formula
}

# The role, by column, of those in a `.` that are also `quoted` arguments.
roles_in_dot <- function(formula, data, quoted) {
  if (!"." %in% all.vars(formula[[length(formula)]]) || !is.data.frame(data)) {
    return(NULL)
  }
  columns <- unlist(lapply(quoted, function(quosure) {
    expr <- rlang::quo_squash(quosure)
    if (inherits(expr, "em_held")) expr <- expr$formula[[2]]
    if (rlang::is_call(expr, "$")) expr <- expr[[3]]
    if (is.name(expr) || rlang::is_string(expr)) as.character(expr)
  }))
  columns <- columns[columns %in% setdiff(names(data), all.vars(formula))]
  stats::setNames(as.character(names(columns)), columns)
}

tell_other_roles <- function(columns, roles) {
  tell(
    "role", enumerate(paste0(code(columns), " serves for ", code(roles))),
    ", and is not taken as a response."
  )
}

# A formula whose environment has its own copy of all that it needs, but for the
# variables `in_data` and R's standard functions.
self_contained <- function(formula, in_data) {
  own <- new.env(parent = globalenv())
  copy_needs(formula, formula_env(formula), in_data, own)
  environment(formula) <- own
  formula
}

copy_needs <- function(expr, env, in_data, own) {
  names <- all.names(expr)
  variables <- all.vars(expr)
  for (name in setdiff(names, c("~", "+", intersect(in_data, variables)))) {
    value <- get0(
      name, env, mode = if (name %in% variables) "any" else "function"
    )
    if (!is.null(value) && !is_standard(value, name)) {
      own[[name]] <- if (is.function(value)) enclosed(value) else owned(value)
    }
  }
}

# For a formula that gives groups, in which `a + b` would add two columns.
check_one_variable <- function(formula, hint = NULL) {
  right <- formula[[length(formula)]]
  while (rlang::is_call(right, "(")) right <- right[[2]]
  if (rlang::is_call(right, c("|", setdiff(formula_operators, ":")))) {
    refuse_term(
      formula, right,
      paste("For a group of each combination, use `interaction()`.", hint)
    )
  }
}

as_formulas <- function(x) {
  if (is_formula(x)) {
    list(x)
  } else if (is.list(x) && length(x) > 0 && all(vapply(x, is_formula, NA))) {
    x
  }
}

# The formula with `rewrite(term, env)` for each call among its operands, also
# within those of random effects.
map_terms <- function(formula, rewrite) {
  env <- formula_env(formula)
  formula[[length(formula)]] <- map_calls(
    formula[[length(formula)]], function(call) {
      joins <- rlang::is_call(call, c(formula_operators, "|", "||"), ns = "")
      if (joins) call else finished(rewrite(call, env))
    }
  )
  formula
}

# A formula whose terms also take what they need from `env`. It says so if that
# changes any of the names that its `old` terms use.
with_needs_of <- function(formula, env, old) {
  values <- as.list(env, TRUE)
  own <- environment(formula)
  note_changed(values[names(values) %in% old], own, "Every term now takes")
  environment(formula) <- list2env(values, NULL, own)
  formula
}

note_changed <- function(values, env, who) {
  differs <- function(name) {
    old <- get0(name, env, inherits = FALSE)
    new <- values[[name]]
    !is.null(old) && !identical(old, new, ignore.environment = TRUE)
  }
  for (name in Filter(differs, names(values))) {
    caution(
      "update", who, " the latest ", code(name), ", which is not the one that ",
      "it had before.",
      hint = "If that is not meant, give the two different names."
    )
  }
}
