# Standard errors without the dense Hessian: conjugate gradients on its
# products.

is_wide <- function(fit) length(fit$theta) > limits$dense

check_dense <- function(fit) {
  check_limit(
    length(fit$theta), "dense", "rows and columns in the Hessian",
    hint = "`confint(fit, parm)` and `em_derive()` work without it."
  )
}

# The working parameters on which some rows of the table depend.
working_support <- function(table, rows) {
  mixed <- table$combined | table$scale == "correlation"
  used <- seq_along(table$name) %in% rows |
    table$simplex %in% stats::na.omit(table$simplex[rows]) | table$cell %in%
    table$cell[rows[mixed[rows]]] |
    (table$block == "transition" & any(table$role[rows] == "derived"))
  sort(unique(table$free[used]))
}

in_chunks <- function(x, size = 32) {
  unname(split(x, ceiling(seq_along(x) / size)))
}

# The gradients, in columns, of quantities with the given `derivatives` for some
# rows.
working_gradients <- function(fit, rows, derivatives) {
  spec <- parameter_spec(fit$model)
  out <- matrix(0, length(fit$theta), nrow(derivatives))
  for (chunk in in_chunks(working_support(fit$model$table, rows))) {
    directions <- replace(
      matrix(0, length(fit$theta), length(chunk)),
      cbind(chunk, seq_along(chunk)), 1
    )
    tangents <- natural_at(fit$model, fit$theta, directions, spec)$tangents[
      rows, ,
      drop = FALSE
    ]
    out[chunk, ] <- t(derivatives %*% replace(tangents, is.na(tangents), 0))
  }
  out
}

# `gradients(chunk)` gives those of some of `count` quantities.
iterative_errors <- function(fit, count, gradients) {
  spec <- fit_spec(fit)
  solve <- function(columns) {
    sqrt(call_core(core_variances(spec, fit$theta, columns)))
  }
  distance <- cached(fit, "distance", solve(cbind(evaluate_fit(fit, NULL)$gradient)))
  if (isTRUE(distance > 0.01) || fell_short(fit)) {
    caution(
      "not_at_mode",
      "The estimate is not at a mode. Its standard errors cannot be trusted.",
      hint = how_to_continue(fit)
    )
  }
  se <- unlist(
    lapply(in_chunks(seq_len(count)), function(chunk) solve(gradients(chunk)))
  )
  if (anyNA(se)) {
    caution(
      "flat", "The objective is flat, or curves the wrong way, for ",
      sum(is.na(se)), " of these: they have no standard error.",
      hint = flat_remedy
    )
  }
  replace(se, is.na(se), NA)
}

wide_errors <- function(fit, rows) {
  check_limit(
    length(rows), "dense", "separate solves",
    hint = "Choose fewer with `parm`."
  )
  status <- settled_status(fit)[rows]
  free <- rows[status == "free"]
  se <- ifelse(status == "fixed", 0, NA_real_)
  se[status == "free"] <- iterative_errors(fit, length(free), function(chunk) {
    working_gradients(fit, free[chunk], diag(length(chunk)))
  })
  se
}
