#' Choose the number of components, and the form of a model
#'
#' Fits every combination of `k`, `covariance`, `shared` and `factors`. A model
#' that fails keeps its row, with the reason. Fits run through future.apply if
#' you have set a [future::plan()], with the same result.
#'
#' @param x The data, as for `model`; or, for `print()` and `plot()`, a
#'   selection.
#' @param k The numbers of components or states.
#' @param ... Other arguments for `model`, by name; or graphical parameters.
#' @param model [em_mixture()], [em_hmm()] or [em_factor()].
#' @param covariance,shared Forms of a Gaussian or Student family, as in
#'   [family_gaussian()]. `shared` also applies to [em_factor()].
#' @param factors The numbers of factors. With these, `model` is `em_factor`.
#' @param evidence Whether to compute [log_evidence()] for each model.
#' @param selection The result of `em_select()`.
#' @param criterion `"BIC"`, `"AIC"`, `"ICL"` or `"log_evidence"`.
#' @return `em_select()` gives a data frame with a row for each model:
#' * `logLik` and `df`;
#' * `AIC`, `BIC` and `ICL`, for which lower is better;
#' * `entropy`, that of the rows' components or states, which is lower where
#'   they are better separated. `ICL` is `BIC + 2 * entropy`;
#' * `log_evidence`, by Laplace's approximation, for which higher is better. It
#'   is `NA` where that cannot be trusted;
#' * `status`: `"ok"`, or the verdict of [em_diagnose()], or why the fit failed.
#'
#' `em_best()` gives the best fit among those that converged, with a warning if
#' it may be spurious (see [em_optima()]). A selection can be
#' sorted, filtered, and joined to others with [rbind()].
#' @examples
#' models <- em_select(faithful, k = 1:3, shared = c(FALSE, TRUE))
#' models
#' plot(models)
#' em_best(models, "ICL")
#' @export
em_select <- function(x, k = 1, ..., model = em_mixture, covariance = NULL,
                      shared = NULL,
                      factors = NULL, evidence = TRUE) {
  check_supplied(x, "x")
  check_flag(evidence, "evidence")
  if (missing(model) && !is.null(factors)) model <- em_factor
  name <- Find(
    function(name) identical(model, get(name)),
    c("em_mixture", "em_hmm", "em_factor")
  )
  if (is.null(name)) {
    refuse_argument("model", "`em_mixture`, `em_hmm` or `em_factor`", model)
  }
  grid <- selection_grid(k, covariance, shared, factors)
  dots <- rlang::enquos(...)
  written <- c(list(x = substitute(x)), lapply(dots, rlang::quo_squash))
  arguments <- own_inputs(c(list(x = x), evaluate_arguments(dots, x)))
  warn_partial_constraints(arguments, max(grid$k))
  results <- map_tasks(nrow(grid), function(i) {
    select_one(
      name, arguments, written, as.list(grid[i, , drop = FALSE]), evidence
    )
  }, here = is_shards(x) || is_shards(arguments[["data"]]))
  errors <- lapply(results, `[[`, "error")
  # A fault in the call or the data is not that of any one model.
  if (all(lengths(errors) > 0) &&
    length(unique(lapply(errors, conditionMessage))) == 1 && nrow(grid) > 1) {
    stop(errors[[1]])
  }
  said <- unlist(lapply(results, `[[`, "said"), recursive = FALSE)
  for (condition in said[
    !duplicated(lapply(said, conditionMessage))
  ]) {
    rlang::cnd_signal(condition)
  }
  table <- cbind(grid, do.call(rbind, lapply(results, `[[`, "row")))
  structure(
    table,
    class = c("em_selection", "data.frame"),
    fits = stats::setNames(lapply(results, `[[`, "fit"), rownames(table))
  )
}

selection_grid <- function(k, covariance, shared, factors) {
  each <- function(values, check, ...) {
    unique(unlist(lapply(values, check, ...)))
  }
  if (length(k) == 0) {
    refuse_argument("k", "one or more whole numbers", k)
  }
  choices <- list(
    k = each(k, check_count, "k", max = limits$components),
    covariance = each(
      covariance, check_choice, "covariance", covariance_forms
    ),
    shared = each(shared, check_flag, "shared"),
    factors = each(factors, check_count, "factors")
  )
  expand.grid(
    Filter(length, choices),
    stringsAsFactors = FALSE, KEEP.OUT.ATTRS = FALSE
  )
}

evaluate_arguments <- function(dots, x) {
  per_row <- rlang::names2(dots) %in% per_row_arguments
  values <- lapply(dots[!per_row], rlang::eval_tidy)
  if (is_shards(x) || is_shards(values[["data"]])) {
    return(c(values, lapply(dots[per_row], rlang::quo_squash)))
  }
  c(
    values,
    look_up(dots[per_row], check_data(values[["data"]]) %||% table_of(x))
  )
}

# The family of one row of the grid, as a call.
form_call <- function(choice, family) {
  recipe <- family_recipe(as_family(family %||% "gaussian"))
  if (is.null(recipe$args$covariance)) {
    fail(
      "family", "`covariance` and `shared` need a Gaussian or Student family."
    )
  }
  forms <- choice[names(choice) %in% c("covariance", "shared")]
  as.call(
    c(
      as.name(paste0("family_", recipe$name)),
      utils::modifyList(recipe$args, forms)
    )
  )
}

select_one <- function(name, arguments, written, choice, evidence) {
  said <- list()
  keep <- function(condition) {
    if (!inherits(condition, "emlaplace_warning_convergence")) {
      said <<- c(said, list(condition))
    }
    rlang::cnd_muffle(condition)
  }
  fit <- tryCatch(
    withCallingHandlers(
      {
        if ("family" %in% names(formals(name)) &&
          any(c("covariance", "shared") %in% names(choice))) {
          written$family <- form_call(choice, arguments$family)
          arguments$family <- eval(written$family)
          choice[c("covariance", "shared")] <- NULL
        }
        do.call(name, c(arguments, choice))
      },
      emlaplace_message = keep,
      emlaplace_warning = keep
    ),
    emlaplace_error = identity
  )
  row <- data.frame(
    logLik = NA_real_, df = NA_integer_, AIC = NA_real_, BIC = NA_real_,
    ICL = NA_real_, entropy = NA_real_, log_evidence = NA_real_
  )
  if (inherits(fit, "emlaplace_error_interrupt")) stop(fit)
  if (inherits(fit, "error")) {
    return(
      list(
        row = cbind(
          row,
          status = paste("Failed:", sub("\n.*", "", conditionMessage(fit)))
        ), error = fit, said = said
      )
    )
  }
  fit$call <- portable_call(as.call(c(as.name(name), written, choice)))
  entropy <- max(0, sum_over_data(open_fit(fit), state_entropy))
  diagnosis <- em_diagnose(fit)
  row[] <- list(
    as.numeric(logLik(fit)), attr(logLik(fit), "df"), stats::AIC(fit),
    stats::BIC(fit), stats::BIC(fit) + 2 * entropy, entropy,
    if (evidence) {
      tryCatch(as.numeric(log_evidence(fit)),
        emlaplace_warning = function(w) NA_real_,
        emlaplace_error = function(e) NA_real_
      )
    } else {
      NA_real_
    }
  )
  list(
    row = cbind(row, status = if (diagnosis$ok) "ok" else diagnosis$verdict),
    fit = fit, said = said
  )
}

#' @rdname em_select
#' @export
em_best <- function(selection, criterion = "BIC") {
  check_made_by(selection, "selection", "em_selection", "em_select")
  row <- best_row(selection, check_choice(criterion, "criterion", criteria))
  if (length(row) == 0) {
    fail("selection", "No model that converged has a value of ", criterion, ".")
  }
  fit <- selected_fits(selection)[[row]]
  warn_incomparable(selection)
  if (is_spurious(open_fit(fit))) {
    caution(
      "spurious", "The best model by ", criterion, " may be spurious. ",
      diagnose_support(open_fit(fit))$finding,
      hint = "To choose among the others, leave its row out of the selection."
    )
  }
  fit
}

#' @export
`[.em_selection` <- function(x, ...) {
  out <- NextMethod()
  if (is.data.frame(out)) attr(out, "fits") <- attr(x, "fits")
  out
}

#' @export
rbind.em_selection <- function(...) {
  parts <- Filter(Negate(is.null), list(...))
  structure(
    do.call(rbind, lapply(parts, as.data.frame)),
    class = c("em_selection", "data.frame"),
    fits = do.call(c, unname(lapply(parts, attr, "fits")))
  )
}

#' @rdname em_select
#' @export
print.em_selection <- function(x, ...) {
  if (is.null(attr(x, "fits")) || !all(
    c(criteria, "status", "k", "logLik", "df") %in% names(x)
  )) {
    return(NextMethod())
  }
  shown <- as.data.frame(x)
  numbers <- vapply(shown, is.double, NA)
  shown[numbers] <- lapply(
    shown[numbers], function(column) format(round(column, 2), nsmall = 2)
  )
  notes <- unique(x$status[x$status != "ok"])
  shown$status <- ifelse(
    x$status == "ok", "ok", paste0("[", match(x$status, notes), "]")
  )
  print(shown, row.names = FALSE)
  best <- vapply(criteria, best_label, "", x = x, notes = notes)
  lines <- c(
    sprintf("[%d] %s", seq_along(notes), notes),
    "Lower is better for AIC, BIC, ICL and entropy; higher for log_evidence.",
    sprintf("Best by %s: %s", criteria, best), incomparable(x)
  )
  writeLines(c("", strwrap(lines, getOption("width"), exdent = 4)))
  invisible(x)
}

#' @rdname em_select
#' @export
plot.em_selection <- function(x, criterion = "BIC", ...) {
  layout <- selection_layout(x, criterion)
  at <- x[[layout$axis]]
  y <- layout$values
  groups <- split(seq_along(y), layout$forms)
  colours <- component_colours(length(groups))
  panel(
    list(style = list(...)), at, y,
    xlab = layout$axis, xaxt = "n",
    ylab = layout$label
  )
  graphics::axis(1, unique(at))
  for (g in seq_along(groups)) {
    rows <- groups[[g]][order(at[groups[[g]]])]
    graphics::lines(
      at[rows], y[rows],
      type = "b", col = colours[g], lwd = 2,
      pch = ifelse(x$status[rows] == "ok", 19, 1)
    )
  }
  graphics::points(at[layout$best], y[layout$best], cex = 2.5)
  top_legend(
    c("ok", "flagged", "best"),
    pch = c(19, 1, 1), pt.cex = c(1, 1, 2), gap = 1.2
  )
  if (length(groups) > 1) {
    graphics::legend(
      if (criterion == "log_evidence") "bottomright" else "topright",
      legend = names(groups), col = colours, lwd = 2, bty = "n", cex = 0.85
    )
  }
  invisible(x)
}
