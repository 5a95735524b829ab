# Other packages' ways of writing a model, put into ours. A request has the
# `inputs`, the `quoted` arguments and the `call`, which later verbs read.

read_shorthand <- function(request) {
  request <- read_proportions(read_groups(request))
  for (formula in as_formulas(request$inputs$x)) {
    note_dot_roles(roles_in_dot(formula, request$inputs$data, request$quoted))
  }
  request
}

# As in glm(), such columns stay among the covariates.
note_dot_roles <- function(roles) {
  if (length(roles) > 0) {
    tell(
      "role", "The `.` makes a covariate of ", code(names(roles)[1]),
      ", which serves for ", code(roles[[1]]), ". To leave it out, write ",
      code(paste(". -", names(roles)[1])), "."
    )
  }
}

read_groups <- function(request) {
  inputs <- request$inputs
  taken <- if (!is.null(request$quoted$id)) take_groups(inputs$x, inputs$data)
  if (is.null(taken$id)) {
    return(request)
  }
  if (!identical(taken$x, inputs$x)) {
    request$call$x <- request$inputs$x <- taken$x
    if (!is_formula(taken$x)) request$call$x <- as.call(c(quote(list), taken$x))
  }
  if (rlang::quo_is_null(request$quoted$id)) {
    request$quoted$id <- taken$id
    request$call$id <- rlang::quo_get_expr(taken$id)
  } else if (!same_groups(list(request$quoted$id, taken$id), inputs$data)) {
    fail("argument", "`id` and the formula give different groups.")
  }
  request
}

same_groups <- function(quosures, data) {
  if (is_shards(data)) {
    written <- lapply(lapply(quosures, rlang::quo_squash), written_argument)
    return(identical(written[[1]], written[[2]]))
  }
  values <- look_up(stats::setNames(quosures, c("id", "id")), check_data(data))
  identical(row_ids(values[1]), row_ids(values[2]))
}

# As in glm(), the weights of a binomial's proportions are its trials.
read_proportions <- function(request) {
  inputs <- request$inputs
  weights <- request$quoted$weights
  if (!takes_proportions(inputs) || rlang::quo_is_null(weights)) {
    return(request)
  }
  y <- formula_columns(inputs$x, check_data(inputs$data))
  shares <- length(y) == 1 && is.numeric(y[[1]]) && all(
    y[[1]] >= 0 & y[[1]] <= 1,
    na.rm = TRUE
  )
  if (!shares || all(y[[1]] %in% c(0, 1, NA))) {
    return(request)
  }
  trials <- written_argument(rlang::quo_get_expr(weights))
  formula <- expand_dot(inputs$x, inputs$data, all.vars(trials))
  own <- new.env(parent = formula_env(formula))
  if (is.language(trials)) {
    outside <- setdiff(all.vars(trials), names(inputs$data))
    list2env(
      mget(
        outside, rlang::quo_get_env(weights),
        inherits = TRUE,
        ifnotfound = list(NULL)
      ), own
    )
  } else {
    own$trials <- trials
    trials <- quote(trials)
  }
  formula[[2]] <- bquote(
    cbind(
      successes = .(formula[[2]]) * .(trials),
      failures = (1 - .(formula[[2]])) * .(trials)
    )
  )
  environment(formula) <- own
  tell(
    "weights", code(names(y)),
    " holds proportions, so `weights` are taken as their numbers of trials."
  )
  request$call$x <- request$inputs$x <- formula
  request$call$weights <- NULL
  request$quoted$weights <- rlang::quo(NULL)
  request
}

takes_proportions <- function(inputs) {
  plain <- all(
    is_formula(inputs$x), length(inputs$x) == 3, !is_shards(inputs$data),
    !is.null(inputs$family)
  )
  if (!plain || !is_one_family(inputs$family)) {
    return(FALSE)
  }
  family <- as_family(inputs$family)
  !is.null(family$exposure) && is.null(family$args$size)
}
