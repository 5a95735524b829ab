# Standard errors without the dense Hessian: conjugate gradients on its
# products.

# The gradients, in columns, of quantities with the given `derivatives` for some
# rows.
working_gradients <- function(fit, rows, derivatives) {
  parameters <- fit$model$parameters
  out <- matrix(0, length(fit$theta), nrow(derivatives))
  for (chunk in in_chunks(working_support(parameters, rows))) {
    directions <- replace(
      matrix(0, length(fit$theta), length(chunk)),
      cbind(chunk, seq_along(chunk)), 1
    )
    tangents <- natural_at(parameters, fit$theta, directions)$tangents[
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
  distance <- cached(fit, "distance", solve(cbind(evaluate_fit(fit)$gradient)))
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
      hint = flat_remedy(fit)
    )
  }
  replace(se, is.na(se), NA)
}

wide_errors <- function(fit, rows) {
  check_limit(
    length(rows), "dense", "separate solves", hint = "Choose fewer with `parm`."
  )
  status <- settled_status(fit)[rows]
  free <- rows[status == "free"]
  se <- ifelse(status == "fixed", 0, NA_real_)
  se[status == "free"] <- iterative_errors(fit, length(free), function(chunk) {
    working_gradients(fit, free[chunk], diag(length(chunk)))
  })
  se
}

# Whether each result changes when some values become unknown.
changes_with <- function(f, values, at, value) {
  other <- tryCatch(suppressWarnings(f(replace(values, at, NaN))),
    error = function(e) NULL
  )
  if (length(other) == length(value)) is.na(other) | other != value else TRUE
}

wide_derived_errors <- function(fit, f, rows, held) {
  values <- listed_estimates(fit)
  value <- f(values)
  # Halving finds the few values that matter among very many.
  search <- function(at) {
    if (!any(changes_with(f, values, at, value), na.rm = TRUE)) {
      return(integer())
    }
    if (length(at) <= 1) {
      at
    } else {
      unlist(lapply(in_chunks(at, ceiling(length(at) / 2)), search))
    }
  }
  used <- search(which(!held))
  if (length(used) == 0) {
    return(0 * value)
  }
  parameters <- fit$model$parameters
  sizes <- ifelse(
    row_property(parameters, "scale")[rows] == "real",
    row_property(parameters, "magnitude")[rows], abs(values) + 1e-8
  )[used]
  chunks <- in_chunks(seq_along(used))
  derivatives <- do.call(cbind, lapply(chunks, function(chunk) {
    own <- function(x) f(replace(values, used[chunk], x))
    t(
      t(
        checked_derivatives(
          own, values[used[chunk]], diag(sizes[chunk], length(chunk)), 1e-3
        )
      ) / sizes[chunk]
    )
  }))
  iterative_errors(fit, length(value), function(chunk) {
    working_gradients(fit, rows[used], derivatives[chunk, , drop = FALSE])
  })
}

row_errors <- function(fit, rows) {
  if (is_wide(fit) && !has_sandwich(fit)) {
    wide_errors(fit, rows)
  } else {
    trusted_laplace(fit)$se[rows]
  }
}
