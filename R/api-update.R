#' Refit with some arguments changed
#'
#' A fit remembers the values of its arguments, so this works even where the
#' original data are no longer in the workspace.
#'
#' @param object A fit.
#' @param ... Arguments of the function that made it, by name. A formula without
#'   a name, or named `formula.`, changes the model's formula, as in
#'   [update.formula()]. So does a `.` in a new `membership`, `transition` or
#'   `initial`.
#' @param evaluate If `FALSE`, the new call is returned and not run.
#' @details
#' Variables that a new formula names are looked up in `data`, and then where
#' that formula was written. With new data, `weights`, `id`, `time` and `known`
#' are worked out again, with the functions that the fit had; and if the
#' responses were a table, its columns are taken from the new `data`. The
#' contrasts stay those of the fit.
#'
#' Groups that were written as `| id` count as the argument `id`. They stay,
#' like the terms of `common`, whatever the new formula says; `id = NULL`
#' removes them. Where a formula listed the responses, as in [em_factor()] and
#' [em_discriminant()], `~ . + z` adds one and `~ . - z` removes it.
#' @return A new fit.
#' @examples
#' fit <- em_mixture(faithful, k = 2)
#' update(fit, k = 3, family = family_gaussian(shared = TRUE))
#' @export
update.em_fit <- function(object, ..., evaluate = TRUE) {
  fit <- check_one_step(open_fit(object), "`update()`")
  if (isTRUE(fit$streamed)) {
    fail(
      "unsupported",
      "A fit from `em_update()` cannot be refitted from its arguments.",
      hint = "Use `em_update(fit, finish = TRUE)`, or fit all the data anew."
    )
  }
  inputs <- revive_inputs(fit$inputs)
  changes <- change_formulas(rlang::enquos(...), inputs, fit)
  check_changes(changes, fit)
  changes <- data_as_table(changes, fit)
  call <- fit$call
  if (outdates_start(changes, fit)) {
    inputs["start"] <- list(NULL)
    call$start <- NULL
  }
  for (name in names(changes)) {
    call[name] <- list(rlang::quo_get_expr(changes[[name]]))
  }
  call <- portable_call(call[!vapply(call, is.null, NA)])
  if (!check_flag(evaluate, "evaluate")) {
    return(call)
  }
  per_row <- names(changes) %in% per_row_arguments

  changes[!per_row] <- lapply(changes[!per_row], rlang::eval_tidy)
  # A pattern implies the number of factors.
  if (!is.null(changes$pattern)) inputs["factors"] <- list(NULL)
  # Unless these were given, they follow from the other arguments.
  inputs[setdiff(c("correlated", "type"), names(call))] <- NULL
  inputs[names(changes)] <- changes
  held <- held_again(fit, changes, inputs, parent.frame())
  inputs[names(held)] <- held
  if (!is.null(inputs$start) && !"control" %in% names(changes)) {
    inputs$control["starts"] <- list(NULL)
  }
  before <- options(contrasts = fit$contrasts %||% getOption("contrasts"))
  on.exit(options(before), add = TRUE)
  out <- rlang::inject(get(class(fit)[1])(!!!inputs))
  out$call <- call
  out
}
