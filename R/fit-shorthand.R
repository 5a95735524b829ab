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
