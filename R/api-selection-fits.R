# Fitting the models of a selection: each in full, or most of them briefly.

# The family of one row of the grid, as a call.
form_call <- function(choice, family) {
  recipe <- family_recipe(as_family(family %||% "gaussian"))
  if (is.null(recipe$args$covariance)) {
    fail(
      "family", "`covariance` and `shared` need a Gaussian or Student family."
    )
  }
  forms <- choice[names(choice) %in% c("covariance", "shared")]
  # A code says what is shared.
  if (!(forms$covariance %||% "full") %in% covariance_forms) {
    recipe$args$shared <- NULL
  }
  as.call(c(
    as.name(paste0("family_", recipe$name)),
    utils::modifyList(recipe$args, forms)
  ))
}

# Categories keep their own family. `numeric` says which responses are not.
for_numbers <- function(family, numeric) {
  if (all(numeric) || !any(numeric)) {
    return(family)
  }
  families <- rep(list(family), sum(numeric))
  as.call(c(quote(list), stats::setNames(families, names(which(numeric)))))
}

# For each row of the grid: its `row` of the table, its `fit` or `error`, and
# what it `said`. `points` has any start of its own for each.
fit_grid <- function(request, grid, scoring, points = NULL) {
  arguments <- request$arguments
  map_tasks(nrow(grid), function(i) {
    result <- fit_choice(request, as.list(grid[i, , drop = FALSE]), points[[i]])
    result$row <- if (is.null(result$fit)) {
      failed_row(result$error)
    } else {
      score_fit(open_fit(result$fit), scoring)
    }
    result
  }, "models", here = any_shards(arguments$x, arguments[["data"]]))
}

# As fit_grid(), but all begin with a small part of the usual effort. Only the
# models that could yet be chosen get the whole, if their search is in doubt.
contest_grid <- function(request, grid, scoring) {
  control <- request$arguments$control %||% em_control()
  if (nrow(grid) < 3 || !inherits(control, "em_control") ||
    isTRUE(control$effort > 1)) {
    return(fit_grid(request, grid, scoring))
  }
  hasty <- request
  hasty$arguments$control <- replace(control, "hasty", TRUE)
  results <- fit_grid(hasty, grid, scoring)
  fits <- lapply(
    results, function(own) if (!is.null(own$fit)) open_fit(own$fit)
  )
  bic <- vapply(results, function(own) own$row$BIC, 0)
  # A better optimum can gain more where there are more rows.
  again <- which(unlist(Map(function(fit, behind) {
    !is.null(fit) && behind < 6 + 0.02 * fit$nobs &&
      !is.null(search_doubt(fit, search_of(fit)))
  }, fits, bic - min(bic, Inf, na.rm = TRUE))))
  longer <- fit_grid(
    request, grid[again, , drop = FALSE], scoring,
    lapply(fits[again], `[[`, "theta")
  )
  made <- !vapply(longer, function(own) is.null(own$fit), NA)
  replace(results, again[made], longer[made])
}

fit_choice <- function(request, choice, point = NULL) {
  name <- request$name
  arguments <- request$arguments
  written <- request$written
  if (!is.null(point)) {
    arguments$control <- replace(
      arguments$control %||% em_control(), "points", list(list(point))
    )
  }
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
          if (is.null(arguments$family)) {
            written$family <- for_numbers(
              written$family, numeric_responses(arguments, name)
            )
          }
          arguments$family <- eval(written$family)
          choice[c("covariance", "shared")] <- NULL
        }
        if (!"k" %in% names(formals(name)) && choice$k == 1) choice$k <- NULL
        do.call(name, c(arguments, choice))
      },
      emlaplace_message = keep,
      emlaplace_warning = keep
    ),
    emlaplace_error = identity
  )
  if (inherits(fit, "emlaplace_error_interrupt")) stop(fit)
  if (inherits(fit, "error")) {
    return(list(error = fit, said = said))
  }
  # A formula may have given the fit its groups.
  own <- as.list(fit$call)[intersect(c("id", "class"), names(fit$call))]
  own <- own[!names(own) %in% names(written)]
  if (length(own) > 0) written$x <- fit$call$x
  fit$call <- portable_call(as.call(c(as.name(name), written, own, choice)))
  list(fit = fit, said = said)
}

# The `fit` and `row` of the best of some `rows`, the first of which leads so
# far. Any that was only screened gets its whole search first.
best_finished <- function(selection, rows, criterion) {
  fits <- selected_fits(selection)[rows]
  values <- selection[[criterion]][rows]
  screened <- which(vapply(fits, is_screened, NA))
  for (i in screened) {
    own <- fits[[i]]
    own$request$arguments <- revive_inputs(held_as_written(own$request))
    result <- fit_choice(own$request, own$choice, own$theta)

    fits[i] <- list(result$fit)
    values[i] <- if (is.null(result$fit)) {
      Inf
    } else {
      score_fit(
        open_fit(result$fit), own["count"], screened = TRUE
      )[[criterion]]
    }
  }
  best <- if (length(screened) > 0) which.min(values) else 1
  list(
    fit = fits[[best]], row = rows[best], value = values[best],
    error = if (length(screened) > 0) result$error
  )
}

# The best fit that is not spurious, with a warning if a better one was; or if
# all are, the best of them. `values` are those of comparable_values().
best_sound <- function(selection, values, criterion) {
  passed <- list()
  while (!all(is.na(values))) {
    best <- best_finished(selection, contenders(values), criterion)
    if (!is.null(best$fit) && !is_unsound(open_fit(best$fit))) {
      # A model that was only screened may have risen past them since.
      sign <- if (criterion == "log_evidence") -1 else 1
      better <- Filter(
        function(own) sign * (own$value - best$value) < 0, passed
      )
      if (length(better) > 0) warn_passed(selection, better, best, criterion)
      small <- diagnose_support(open_fit(best$fit))
      if (!is.null(small)) {
        caution(
          "spurious", "The best model by ", criterion, " has a very small ",
          "component. ", small$finding, hint = small$next_step
        )
      }
      return(best$fit)
    }
    if (!is.null(best$fit)) passed <- c(passed, list(best))
    values[best$row] <- NA
  }
  if (length(passed) == 0) stop(best$error)
  caution(
    "spurious", "Every model may be spurious, and this is the best by ",
    criterion, ". ", diagnose_support(open_fit(passed[[1]]$fit))$finding
  )
  passed[[1]]$fit
}

warn_passed <- function(selection, passed, best, criterion) {
  labels <- selection_labels(selection)
  caution(
    "spurious", "This is the best sound model by ", criterion, " (",
    labels[best$row], "). It passed over ",
    counted(length(passed), "better one"), " that may be spurious. With ",
    labels[passed[[1]]$row], ", ",
    lower_first(diagnose_support(open_fit(passed[[1]]$fit))$finding),
    hint = "To have such a model, select only its row."
  )
}

can_screen <- function(name, arguments, classes, asked) {
  control <- arguments$control
  usual <- is.null(control) || (inherits(control, "em_control") &&
    control$method == "batch" && !ran_to_order(control))
  possible <- name %in% c("em_mixture", "em_hmm", "em_factor") && usual &&
    is.null(c(classes, arguments[["known"]], arguments[["start"]])) &&
    !any(vapply(arguments, is_shards, NA))
  warn_unused(
    c(screen = asked && !possible), "with this model, start or source of data"
  )
  possible
}

# For each choice, an open fit that has taken no step; or NULL.
unfitted_forms <- function(request, choices) {
  threads <- (request$arguments$control %||% em_control())$threads
  request$arguments$control <- em_control(0, starts = 1, threads = threads)
  unfitted <- function(choice) {
    fit <- fit_choice(request, choice)$fit
    if (!is.null(fit)) open_fit(fit)
  }
  first <- unfitted(choices[[1]])
  by_family <- !is.null(first) && "family" %in% names(formals(request$name))
  c(list(first), lapply(choices[-1], function(choice) {
    form <- if (by_family) {
      tryCatch(
        with_form(first, eval(form_call(choice, request$arguments$family))),
        emlaplace_error = function(e) NULL
      )
    }
    form %||% unfitted(choice)
  }))
}

# As fit_grid(), but only the contenders get a whole search.
screen_grid <- function(request, grid, scoring) {
  choices <- lapply(seq_len(nrow(grid)), function(i) lapply(grid, `[`, i))
  kind <- row_ids(c(list(0 * grid$k), grid[names(grid) != "k"]))
  forms <- unfitted_forms(
    request, lapply(choices[!duplicated(kind)], replace, "k", max(grid$k))
  )
  if (any(lengths(forms) == 0)) {
    return(fit_grid(request, grid, scoring))
  }
  levels <- screen_forms(forms, unique(grid$k))
  found <- Map(
    function(k, form) levels[[as.character(k)]][[form]], grid$k, kind
  )
  saved <- replace(
    request, "arguments", list(portable_inputs(request$arguments))
  )
  results <- Map(screened_result, found, choices, list(saved), list(scoring))
  done <- logical(nrow(grid))
  # A whole search can fail or change the order, so the leaders are found again.
  repeat {
    bic <- vapply(results, function(own) own$row$BIC, 0)
    wanted <- contenders(bic)
    if (all(done[wanted])) {
      return(if (any(done)) results else fit_grid(request, grid, scoring))
    }
    wanted <- wanted[!done[wanted]]
    results[wanted] <- fit_grid(
      request, grid[wanted, , drop = FALSE], scoring,
      lapply(found[wanted], `[[`, "theta")
    )
    done[wanted] <- TRUE
  }
}

# Whether each response is a number. Columns with other roles are none.
numeric_responses <- function(arguments, name) {
  x <- arguments$x
  if (name == "em_discriminant" && is_formula(x) &&
    (length(x) == 2 || is.null(arguments[["class"]]))) {
    x <- columns_formula(x, check_data(arguments[["data"]]))
  }
  if (any_shards(x, arguments[["data"]])) {
    return(TRUE)
  }
  x <- unpack_rows(x, serial = TRUE, "x")$x
  if (is.null(as_formulas(x))) {
    held <- lapply(Filter(is_held, arguments), `[[`, "value")
    x <- suppressMessages(without_other_roles(
      replace(arguments, "x", list(x)), held, mixture_model(1)
    ))
  }
  responses <- evaluate_responses(x, check_data(arguments[["data"]]))
  vapply(all_columns(responses), is.numeric, NA)
}
