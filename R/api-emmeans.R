# Methods for the emmeans package: see ?emlaplace-packages.

# The design that a grid is for, and its term if it is a response's.
grid_part <- function(fit, part, response) {
  check_has_covariates(fit, "emmeans")
  term <- regression_of(fit$model, response)
  parts <- c(
    if (!is.null(term)) "response",
    intersect("membership", names(fit$model$designs))
  )
  if (length(parts) == 0) {
    fail(
      "unsupported", "emmeans needs covariates of a response or of membership."
    )
  }
  if (check_choice(part %||% parts[1], "part", parts) == "response") {
    # The counts of several categories are like the levels of one response.
    if (length(term$variables) > 1 && !is.null(term$family$exposure)) {
      term$levels <- list(category = term$variables)
    } else {
      term$variables <- response %||% term$variables[1]
    }
    list(name = term$design, term = term)
  } else {
    list(name = "membership")
  }
}

# emmeans reads a response's transformation from the call's first argument.
response_call <- function(fit, term) {
  reader <- Find(
    function(own) identical(own$columns, term$variables),
    fit$model$blueprint$responses
  )
  left <- reader$written
  plain <- !is.call(left) || rlang::is_call(left, "Surv")
  if (plain || !is.null(term$levels)) left <- quote(y)
  call("em_fit", call("~", left, 1))
}

# nolint start: object_name_linter.

#' @exportS3Method emmeans::recover_data
recover_data.em_fit <- function(object, data = NULL, ..., part = NULL,
                                response = NULL) {
  fit <- open_fit(object)
  chosen <- grid_part(fit, part, response)
  design <- fit$model$designs[[chosen$name]]
  made <- fit$model$blueprint$made
  made <- Filter(function(own) is.null(own$of_series), made[design$made])
  made <- Filter(length, made)
  columns <- fit$frame$covariates[setdiff(design$covariates, names(made))]
  if (length(made) > 0) {
    own <- fitted_input(fit)$variables[unlist(lapply(made, `[[`, "needs"))]
    columns[names(own)] <- lapply(own, function(x) {
      from_input(clean_covariate(x), fit$frame, "data")
    })
  }
  if ("component" %in% names(columns)) {
    fail("unsupported", "emmeans needs another name for `component`.")
  }
  # As for lm(), only the rows with a response count.
  used <- !(blank_rows(list(y = whole_responses(fit$frame))) %||% FALSE)
  used <- which(rep_len(used, frame_size(fit$frame)))
  columns <- take_columns(columns, used)
  # The terms as they were written, in the variables that new data give.
  as_given <- function(expr) {
    do.call(substitute, list(expr, c(
      lapply(made, `[[`, "expr"), lapply(design$renamed, as.name)
    )))
  }
  written <- as_given(design$terms[[2]])
  env <- if (length(made) > 0) made[[1]]$env else environment(design$terms)
  terms <- stats::terms(rlang::new_formula(NULL, written, env))
  learnt <- as_given(attr(design$terms, "predvars"))
  if (length(learnt) == length(attr(terms, "variables"))) {
    attr(terms, "predvars") <- learnt
  }
  out <- emmeans::recover_data(
    response_call(fit, chosen$term), terms, NULL,
    data = data %||% as_table(columns),
    params = setdiff(all.vars(written), names(columns))
  )
  weights <- frame_weights(fit$frame)[used]
  if (nrow(out) == length(weights) && any(weights != 1)) {
    out[["(weights)"]] <- weights
  }
  out
}

#' @exportS3Method emmeans::emm_basis
emm_basis.em_fit <- function(object, trms, xlev, grid, ..., part = NULL,
                             response = NULL, vcov. = NULL, mode = NULL) {
  fit <- open_fit(object)
  chosen <- grid_part(fit, part, response)
  frame <- covariate_frame(fit, as_fitted_dates(grid, fit), chosen$name)
  covariance <- if (is.function(vcov.)) {
    # emmeans passes on its own arguments too.
    given <- list(...)
    given <- given[names(given) %in% names(formals(vcov.))]
    do.call(vcov., c(list(object), given))
  } else {
    vcov.
  }
  term <- chosen$term
  levels <- term$levels[[1]]
  modes <- c(if (is.null(levels) || term$family$ordered) "latent", "prob")
  mode <- if (!is.null(levels)) check_choice(mode %||% modes[1], "mode", modes)
  basis <- if (is.null(term) || identical(mode, "prob")) {
    warn_unused(c(vcov. = !is.null(vcov.)), "on probabilities")
    if (is.null(term)) {
      membership_basis(fit, frame)
    } else {
      delta_basis(fit, function(own) {
        means <- lapply(
          term$variables, component_means, fit = own, frame = frame
        )
        aperm(simplify2array(means, except = NULL), c(1, 3, 2))
      }, list(postGridHook = name_probabilities, offset.mult = 0))
    }
  } else {
    regression_basis(fit, frame, chosen$term, testable(object, covariance))
  }
  states <- if (is.null(chosen$term)) {
    membership_names(fit$model)
  } else {
    state_names(fit$model)
  }
  levels <- if (identical(mode, "prob")) term$levels
  count <- nrow(basis$X) / nrow(grid) / max(1, lengths(levels))
  basis$misc$ylevs <- c(levels, list(
    component = utils::type.convert(states[seq_len(count)], as.is = TRUE)
  ))
  c(basis, list(dffun = function(k, dfargs) Inf, dfargs = list()))
}

# nolint end

regression_basis <- function(fit, frame, term, tested) {
  table <- fit$model$parameters$table
  design <- fit$model$designs[[term$design]]
  rows <- fit$model$parameters$listed
  own <- table$block[rows] %in% table$block[term$rows] &
    table$variable[rows] %in% term$variables &
    table$key[rows] == "coef"
  at <- which(own)[order(
    table$component[rows[own]],
    match(
      row_property(fit$model$parameters, "detail")[rows[own]], design$columns
    )
  )]
  # As for polr(), an ordinal's latent mean is measured from its mean threshold.
  cuts <- which(rows %in% term$rows & table$key[rows] == "threshold")
  at <- c(at, cuts)
  at <- at[order(table$component[rows[at]])]
  values <- tested$coef[at]
  known <- names(values)[!is.na(values)]
  each <- function(x) {
    count <- length(cuts) / fit$model$k
    if (count > 0) {
      x <- cbind(x[, -1, drop = FALSE], x[, 1] %o% rep(-1 / count, count))
    }
    kronecker(diag(fit$model$k), x)
  }
  # Combinations are not estimable along what is aliased or has no error.
  x <- fit$frame$designs[[term$design]]$x
  x <- each(cross_root(x[stats::complete.cases(x), , drop = FALSE], NULL))
  x[, is.na(values) & !is.na(listed_estimates(fit)[at])] <- 0
  shown <- term$family$typical %||%
    list(link = term$family$link, name = term$family$location)
  list(
    X = each(frame$designs[[term$design]]$x), bhat = unname(values),
    V = tested$vcov[known, known, drop = FALSE],
    nbasis = if (anyNA(values)) estimability::nonest.basis(x) else matrix(NA),
    misc = if (shown$link != "identity" && length(cuts) == 0) {
      list(tran = shown$link, inv.lbl = shown$name)
    }
  )
}

# A grid holds dates as numbers.
as_fitted_dates <- function(grid, fit) {
  dates <- Filter(
    function(x) inherits(x, c("Date", "POSIXct")), fit$frame$covariates
  )
  for (name in intersect(names(dates), names(grid))) {
    attributes(grid[[name]]) <- attributes(unname(dates[[name]]))
  }
  grid
}

membership_basis <- function(fit, frame) {
  odds <- function(own) {
    prob <- membership_probabilities(own, frame)
    stats::qlogis(pmin(pmax(prob, tiny), 1 - tiny))
  }
  delta_basis(
    fit, odds, list(tran = "logit", inv.lbl = "prob", predict.type = "response")
  )
}

# The grid's own `values(fit)`, with their covariance by the delta method.
delta_basis <- function(fit, values, misc) {
  at <- function(theta) as.vector(values(at_theta(fit, theta)))
  along <- function(directions) central_derivatives(at, fit$theta, directions)
  se <- delta_errors(fit, along, gaussian_of(fit))
  list(
    X = diag(length(se)), bhat = at(fit$theta), nbasis = matrix(NA),
    V = covariance_of(along(gaussian_of(fit)$root), is.na(se)), misc = misc
  )
}

name_probabilities <- function(object, ...) {
  object@misc$estName <- "prob"
  object@misc$postGridHook <- NULL
  object
}
