#' Refit with some arguments changed
#'
#' A fit remembers the values of its arguments, so this works even where the
#' original data are no longer in the workspace.
#'
#' @param object A fit.
#' @param ... Arguments of the function that made it, by name. A formula without
#'   a name changes the model's formula, as in [update.formula()].
#' @return A new fit.
#' @examples
#' fit <- em_mixture(faithful, k = 2)
#' update(fit, k = 3, family = family_gaussian(shared = TRUE))
#' @export
update.em_fit <- function(object, ...) {
  fit <- open_fit(object)
  if (isTRUE(fit$streamed)) {
    fail(
      "unsupported",
      "A fit from `em_update()` cannot be refitted from its arguments.",
      hint = "Use `em_update(fit, finish = TRUE)`, or fit all the data anew."
    )
  }
  inputs <- revive_inputs(fit$inputs)
  changes <- name_changes(rlang::enquos(...), inputs)
  changes <- look_up_again(changes, fit, parent.frame())
  if ("k" %in% names(changes) && !"start" %in% names(changes)) {
    inputs["start"] <- list(NULL)
  }
  call <- fit$call
  for (name in names(changes)) {
    call[[name]] <- rlang::quo_get_expr(changes[[name]])
    inputs[name] <- if (name %in% per_row_arguments) {
      changes[name]
    } else {
      list(rlang::eval_tidy(changes[[name]]))
    }
  }
  out <- rlang::inject(get(class(fit)[1])(!!!inputs))
  out$call <- portable_call(call)
  out
}

# What was looked up in the old data is looked up again in the new.
look_up_again <- function(changes, fit, caller) {
  if (any(c("x", "data") %in% names(changes))) {
    again <- setdiff(
      intersect(names(fit$call), per_row_arguments), names(changes)
    )
    for (name in if (!is.null(changes$data)) again) {
      if (!any(
        all.vars(fit$call[[name]]) %in%
          c(names(fit$inputs$data), fit$shards$columns)
      ) || "$" %in% all.names(fit$call[[name]])) {
        tell(
          "update", code(name), " is still ", code(deparse1(fit$call[[name]])),
          ", which is not a column of `data`. Check that its rows match."
        )
      }
    }
    changes[again] <- lapply(
      as.list(fit$call)[again], rlang::new_quosure, caller
    )
  }
  changes
}

name_changes <- function(changes, inputs) {
  unnamed <- which(!nzchar(rlang::names2(changes)))
  if (length(unnamed) > 0) {
    formula <- rlang::eval_tidy(changes[[unnamed[1]]])
    if (length(unnamed) > 1 || !is_formula(formula) || !is_formula(inputs$x)) {
      fail("argument", "The arguments to change in `update()` need names.")
    }
    changes[[unnamed]] <- rlang::new_quosure(stats::update(inputs$x, formula))
    names(changes)[unnamed] <- "x"
  }
  changes
}
