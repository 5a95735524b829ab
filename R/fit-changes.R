# The arguments of a fit, as update() changes them. `changes` are quosures.

# The fit's arguments by row that the changes leave alone, held for the `inputs`
# that it will now have. For new rows they are worked out again, by the fit's
# own functions, from the new data or else from the `caller`'s variables.
held_again <- function(fit, changes, inputs, caller) {
  blueprint <- fit$model$blueprint
  readers <- as.list(blueprint$arguments)
  names(readers) <- vapply(readers, `[[`, "", "name")
  readers <- readers[!names(readers) %in% names(changes)]
  new_rows <- !is.null(changes$data) ||
    (!is.null(changes$x) && is.null(as_formulas(inputs$x)))
  Map(function(reader, name) {
    held <- held_argument(fit$inputs[[name]], reader$formula)
    if (!is.null(changes$data)) note_outside_argument(reader, fit)
    if (new_rows && !is.null(reader$formula)) {
      values <- mget(reader$needs, caller, "any", list(NULL), inherits = TRUE)
      values <- Filter(function(x) !is.null(x) && !is.function(x), values)
      note_changed(values, reader$env, paste(code(name), "takes"))
      quosure <- rlang::new_quosure(
        reader$formula[[2]], list2env(values, NULL, reader$env)
      )
      held <- hold_arguments(
        stats::setNames(list(quosure), name), rows_of(inputs$x, inputs$data)
      )[[name]]
    }
    # Labels must go on meaning the components that they now mean.
    if (name == "known" && isTRUE(blueprint$renumbered)) {
      held$labels <- blueprint$labels
    }
    held
  }, readers, names(readers))
}

note_outside_argument <- function(reader, fit) {
  columns <- c(names(fitted_columns(fit)), fit$shards$columns)
  if (!any(reader$needs %in% columns) && !isFALSE(fit$inputs[[reader$name]])) {
    written <- reader$formula[[2]]
    tell(
      "update", code(reader$name), " is still ",
      if (is.null(written)) "what it was" else code(deparse1(written)),
      ", which is not a column of `data`. Check that its rows match."
    )
  }
}

change_formulas <- function(changes, inputs, fit) {
  changes <- unclass(changes)
  inputs$data <- if (has_shards(fit)) {
    as_table(rlang::rep_named(as.character(fit$shards$columns), list(NA)))
  } else {
    data_table(inputs$data)
  }
  main <- which(rlang::names2(changes) %in% c("", "formula.", "formula"))
  if (length(main) > 0) {
    new <- rlang::eval_tidy(changes[[main[1]]])
    if (rlang::is_string(new)) {
      new <- explain_errors(
        stats::as.formula(new, rlang::quo_get_env(changes[[main[1]]])),
        "formula", "Cannot read the new formula"
      )
    }
    if (length(main) > 1 || !is_formula(new)) {
      fail("argument", "The arguments to change in `update()` need names.")
    }
    if (!is_formula(inputs$x)) {
      fail(
        "argument", "This fit has no single formula to update.",
        hint = "Give the whole of the new model by name, as `x`."
      )
    }
    changes[[main]] <- rlang::new_quosure(merge_main(new, inputs, fit))
    names(changes)[main] <- "x"
  }
  if (anyDuplicated(names(changes))) {
    twice <- names(changes)[duplicated(names(changes))]
    fail("argument", code(twice[1]), " is given twice.")
  }
  # A law that had no covariates had only its intercept.
  for (name in c("membership", "transition", "initial", "common")) {
    if (!is_formula(inputs[[name]])) inputs[[name]] <- ~1
  }
  for (name in intersect(names(Filter(is_formula, inputs)), names(changes))) {
    new <- rlang::eval_tidy(changes[[name]])
    # `x = y ~ .` is a whole formula, on all the columns.
    dotted <- is_formula(new) && "." %in% all.vars(new[[2]])
    changes[[name]] <- if (dotted) {
      rlang::new_quosure(merge_formulas(inputs[[name]], new, inputs))
    } else {
      changes[[name]]
    }
  }
  changes
}

# A formula that listed the responses is updated as it was written.
merge_main <- function(new, inputs, fit) {
  left <- if (length(new) == 3) new[[2]] else quote(.)
  reader <- fit$model$blueprint$arguments$known
  class <- if (identical(reader$name, "class")) reader$formula[[2]]
  kept <- is_among(left, list(quote(.), class))
  written_out <- identical(right_side(new), 1) ||
    (!kept && (is.call(left) || is.null(class)))
  if (!isTRUE(fit$model$listed) || written_out) {
    return(merge_formulas(inputs$x, new, inputs))
  }
  if (!kept) {
    fail(
      "formula", "`update()` cannot change the left-hand side of this formula.",
      hint = "Fit the new model afresh."
    )
  }
  terms <- lapply(unname(response_calls(inputs$x)), function(term) {
    if (rlang::is_call(term, formula_operators)) call("I", term) else term
  })
  old <- rlang::new_formula(NULL, sum_of(terms), formula_env(inputs$x))
  merge_formulas(old, if (length(new) == 3) new[-2] else new, inputs)
}

# What the new formula names comes from its own surroundings, if they have it.
merge_formulas <- function(old, new, inputs) {
  # update.formula() would put brackets round a `|`, as if for random effects.
  right <- right_side(new)
  if (rlang::is_call(right, "|")) {
    merged <- merge_formulas(old, with_right_side(new, right[[2]]), inputs)
    return(with_right_side(merged, call("|", right_side(merged), right[[3]])))
  }
  merged <- explain_errors(
    stats::update(expand_dot(old, inputs$data), new),
    "formula", "Cannot update the formula"
  )
  own <- environment(self_contained(new, c(".", names(inputs$data))))
  environment(merged) <- environment(old)
  kept <- if ("." %in% all.vars(right)) right_side(old)
  left <- if (length(new) == 2 || "." %in% all.vars(new[[2]])) old[-3]
  with_needs_of(merged, own, c(all.names(kept), all.names(left)))
}

check_changes <- function(changes, fit) {
  unknown <- setdiff(names(changes), fit_arguments(fit))
  if (length(unknown) > 0) {
    fail(
      "argument", "Unknown argument: ", enumerate(code(unknown)), ".",
      hint = if ("subset" %in% unknown) {
        "Choose the rows in `data`, and fit the models to the same ones."
      } else {
        "Check the spelling. Arguments must be named in full."
      }
    )
  }
  if (!is.null(changes$data) && is.null(changes$x)) note_outside_variables(fit)
  if (!is.null(changes$data) && is.null(changes$family)) note_outside_sizes(fit)
}

note_outside_sizes <- function(fit) {
  columns <- c(names(fitted_columns(fit)), fit$shards$columns)
  outside <- vapply(fit$model$blueprint$sizes, function(reader) {
    is.null(reader$constant) && !any(reader$needs %in% columns)
  }, NA)
  if (any(outside)) {
    tell(
      "update", "`size` is still what it was, which is not a column of ",
      "`data`. Check that its rows match."
    )
  }
}

fit_arguments <- function(fit) names(formals(class(fit)[1]))

note_outside_variables <- function(fit) {
  formulas <- c(as_formulas(fit$inputs$x), Filter(is_formula, fit$inputs))
  outside <- unique(unlist(lapply(formulas, function(formula) {
    values <- as.list(environment(formula))
    names(Filter(function(x) isTRUE(NROW(x) == input_size(fit$frame)), values))
  })))
  if (length(outside) > 0 && !is.null(fit$inputs$data)) {
    tell(
      "update", enumerate(code(outside)),
      " came from outside `data`, and stays ",
      "as it was unless the new `data` have it. Check that its rows match."
    )
  }
}

# Where the responses are a table and no formula, new `data` alone would change
# none of them. So those columns are taken from it.
data_as_table <- function(changes, fit) {
  x <- fit$inputs$x
  if (is.null(changes$data) || !is.null(changes$x) || is.null(x) ||
    length(as_formulas(x)) > 0) {
    return(changes)
  }
  data <- rlang::eval_tidy(changes$data)
  columns <- column_names(x)
  if (any_shards(data, x)) {
    if (is_shards(x) || length(columns) == 0) {
      names(changes)[names(changes) == "data"] <- "x"
      return(changes)
    }
    warn_transformed(fit, columns)
    left <- as.call(c(quote(cbind), lapply(columns, as.name)))
    changes$x <- rlang::new_quosure(
      structure(rlang::new_formula(left, 1, baseenv()), apart = TRUE)
    )
  } else if (length(columns) > 0 && all(columns %in% column_names(data))) {
    warn_transformed(fit, columns)
    written <- rlang::quo_get_expr(changes$data)
    changes$x <- rlang::quo_set_expr(changes$data, if (is_series(data)) {
      bquote(.(written)[, .(columns), drop = FALSE])
    } else {
      bquote(as.data.frame(.(written))[.(columns)])
    })
  } else {
    (if (is.null(fit$inputs$data)) caution else tell)(
      "unused",
      "The responses are still those of `x`: `data` does not have them.",
      hint = "To fit other responses or rows, change `x`."
    )
  }
  changes
}

# The columns that take the place of a table of responses come as they are.
warn_transformed <- function(fit, columns) {
  old <- table_of(fit$inputs$data)
  written <- fit$call$x
  changed <- if (all(columns %in% names(old))) {
    !isTRUE(all.equal(
      as.list(table_of(fit$inputs$x))[columns], as.list(old)[columns],
      check.attributes = FALSE
    ))
  } else {
    is.call(written) && !rlang::is_call(written, c(
      "[", "[[", "$", "::", "subset", "head", "tail", "select", "filter",
      "na.omit", "cbind", "rbind", "data.frame", "as.data.frame", "as.matrix"
    ))
  }
  if (changed) {
    caution(
      "update", "The responses were ", code(deparse(written, nlines = 1)),
      ", and are now the columns of `data` as they stand.",
      hint = "To transform them as before, change `x`."
    )
  }
}

outdates_start <- function(changes, fit) {
  rows <- !is.null(fit$frame) &&
    is_partition(fit$inputs$start, input_size(fit$frame))
  !"start" %in% names(changes) &&
    any(c("k", if (rows) "data") %in% names(changes))
}
