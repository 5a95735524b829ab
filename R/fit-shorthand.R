# Other packages' ways of writing a model, put into ours. A request has the
# `inputs`, the `quoted` arguments and the `call`.

read_shorthand <- function(request) {
  request <- read_groups(request)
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
    if (rlang::quo_is_null(request$quoted$id)) warn_of_zeros(taken, inputs)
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
  held <- hold_arguments(
    stats::setNames(quosures, c("id", "id")), rows_of(NULL, data)
  )
  keys <- lapply(held, function(own) {
    if (is_shards(data)) own$formula[[2]] else row_ids(list(own$value))
  })
  length(keys) == 2 && identical(keys[[1]], keys[[2]])
}

# Groups that are more likely meant as covariates of the zeros.
warn_of_zeros <- function(taken, inputs) {
  expr <- rlang::quo_get_expr(taken$id)
  families <- inputs$family
  if (is_one_family(families)) families <- list(families)
  open <- vapply(families, function(one) {
    inherits(one, "em_family") && one$name == "zero" && !one$truncated &&
      is.null(one$args[["zero"]])
  }, NA)
  if (!any(open) || is_shards(inputs$data)) {
    return(invisible())
  }
  covariates <- unlist(lapply(as_formulas(taken$x), all.vars))
  values <- hold_arguments(list(id = taken$id), inputs$data)$id$value
  if (any(all.vars(expr) %in% covariates) || !looks_like_ids(values)) {
    caution(
      "formula", code(deparse1(expr)), " follows `|`, so it gives groups of ",
      "rows that share a component. It is not a covariate of the zeros, as it ",
      "would be in the pscl package.",
      hint = paste(zeros_hint(expr), "If groups are meant, give them as `id`.")
    )
  }
}
