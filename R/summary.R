#' Print and summarise a fit
#'
#' Both show what was fitted, the estimates and a verdict. `summary()` adds
#' intervals. `print()` shows standard errors only when they cost little or are
#' already known, and shortens a long table.
#'
#' @param object,x A fit, or its summary.
#' @param level The intervals' coverage.
#' @param digits Significant digits to show.
#' @param ... Not used.
#' @return `summary()` gives a list of class `summary.em_fit`. Its
#'   `coefficients` is a matrix of estimates, standard errors and intervals, and
#'   its `diagnosis` is as from [em_diagnose()]. For a chain, `chain` is such a
#'   matrix for the stationary law and the mean dwell times.
#' @examples
#' fit <- em_mixture(faithful$waiting, k = 2)
#' fit
#' summary(fit)$coefficients
#' @export
summary.em_fit <- function(object, level = 0.95, ...) {
  fit <- open_fit(object)
  with_hessian <- length(fit$theta) <= limits$dense
  if (with_hessian) {
    trusted_laplace(fit)
  }
  summarise_fit(fit, with_hessian, check_level(level))
}

summarise_fit <- function(fit, with_hessian, level = NULL) {
  rows <- listed_rows(fit$model$table)
  coefficients <- cbind(Estimate = coef(fit))
  status <- settled_status(fit)
  if (with_hessian) {
    laplace <- laplace_of(fit)
    status <- laplace$status
    coefficients <- cbind(
      coefficients,
      "Std. Error" = laplace$se[rows],
      if (!is.null(level)) wald_intervals(fit, rows, laplace$se[rows], level)
    )
  }
  structure(
    list(
      call = fit$call, heading = heading(fit), coefficients = coefficients,
      chain = if (!is.null(level)) chain_summary(fit, with_hessian, level),
      notes = structure_part(fit, "notes"),
      tables = if (!is.null(level)) structure_part(fit, "tables_shown"),
      status = status[rows], log_lik = logLik(fit),
      starts = if (!is.null(fit$model$terms)) starts_sentence(fit),
      diagnosis = diagnose(fit, with_hessian),
      convergence = if (fit$converged) convergence_sentence(fit)
    ),
    class = "summary.em_fit"
  )
}

structure_part <- function(fit, name) {
  part <- structure_of(fit$model)[[name]]
  if (!is.null(part)) part(fit)
}

# The stationary law, if there is just one, and the mean dwell times.
chain_summary <- function(fit, with_hessian, level) {
  table <- fit$model$table
  rows <- which(table$role == "derived")
  if (!"dwell" %in% table$block || fit$model$k == 1) {
    return(NULL)
  }
  value <- estimates(fit)$value
  reach <- reachable(transition_matrix(fit$model, value > 0))
  if (!any(colSums(reach) == nrow(reach)) || anyNA(value[rows])) {
    rows <- rows[table$block[rows] == "dwell"]
  }
  out <- cbind(Estimate = value[rows])
  if (with_hessian) {
    se <- laplace_of(fit)$se[rows]
    out <- cbind(out, "Std. Error" = se, wald_intervals(fit, rows, se, level))
  }
  rownames(out) <- sub("initial", "stationary", rownames(out))
  structure(
    out,
    status = if (with_hessian) {
      laplace_of(fit)$status[rows]
    } else {
      settled_status(fit)[rows]
    }
  )
}

heading <- function(fit) {
  model <- fit$model
  method <- if (is.null(c(model$prior, model$sources))) {
    "maximum likelihood"
  } else {
    "posterior mode"
  }
  if (fit$control$method != "batch") {
    method <- paste0(method, ", ", fit$control$method, " EM")
  }
  responses <- vapply(model$terms, describe_term, "", model)
  if (length(responses) > 6) {
    responses <- c(responses[1:5], paste("and", length(responses) - 5, "more"))
  }
  c(
    paste0(
      structure_of(model)$title(model),
      if (!is.na(fit$nobs)) paste0(", ", counted(fit$nobs, "observation")),
      " (", method, ")"
    ),
    sprintf("  %s", c(responses, describe_choices(model)))
  )
}

describe_design <- function(design) deparse1(stats::formula(design$terms)[[2]])

describe_choices <- function(model) {
  choices <- model$designs[
    !startsWith(as.character(names(model$designs)), "response")
  ]
  c(
    sprintf("%s ~ %s", names(choices), vapply(choices, describe_design, "")),
    if (isTRUE(model$stationary)) "initial law: stationary"
  )
}

describe_term <- function(term, model) {
  form <- term$family$args
  several <- length(term$variables) > 1 && !is.null(form$covariance)
  details <- c(
    if (isTRUE(form$shared)) "shared",
    if (several) paste(form$covariance, "covariance"),
    if (!several && isTRUE(form$shared)) "variance"
  )
  if (!is.null(term$loadings)) {
    details <- if (length(term$anchors) > 1) {
      paste("anchored on", enumerate(term$variables[term$anchors]))
    }
  }
  paste0(
    enumerate(term$variables),
    if (!is.null(term$design)) {
      paste(" ~", describe_design(model$designs[[term$design]]))
    },
    ": ", term_family(term)$label,
    if (!is.null(term$design) && !is.null(form$link)) {
      paste0(", ", form$link, " link")
    },
    if (length(details) > 0) paste0(", ", paste(details, collapse = " "))
  )
}

#' @rdname summary.em_fit
#' @export
print.summary.em_fit <- function(x, digits = 4, ...) {
  writeLines(c("Call:", deparse(x$call, nlines = 5), ""))
  show_summary(x, digits, most = getOption("max.print") %/% 4)
  invisible(x)
}

#' @rdname summary.em_fit
#' @export
print.em_fit <- function(x, digits = 4, ...) {
  fit <- open_fit(x)
  show_summary(summarise_fit(fit, has_cheap_hessian(fit)), digits, most = 40)
  invisible(x)
}

show_summary <- function(x, digits, most) {
  writeLines(c(x$heading, ""))
  rows <- nrow(x$coefficients)
  shown <- seq_len(if (rows > most) most - 10 else rows)
  show_table(x$coefficients[shown, , drop = FALSE], x$status[shown], digits)
  if (rows > most) {
    writeLines(
      paste(
        "... and", format_count(rows - length(shown)), "more: see `coef()`."
      )
    )
  }
  if (!is.null(x$chain)) {
    writeLines(c("", "Share of time in each state, and steps in each visit:"))
    show_table(x$chain, attr(x$chain, "status"), digits)
  }
  for (name in names(x$tables)) {
    writeLines(c("", paste0(name, ":")))
    print(utils::head(x$tables[[name]], 30), digits = digits, row.names = FALSE)
  }
  two <- function(value) format(round(value, 2), nsmall = 2)
  sizes <- paste0(
    "Log-likelihood ", two(as.numeric(x$log_lik)), " on ",
    attr(x$log_lik, "df"),
    " df; AIC ", two(stats::AIC(x$log_lik)),
    if (!is.na(attr(x$log_lik, "nobs"))) {
      paste0(", BIC ", two(stats::BIC(x$log_lik)))
    }
  )
  checks <- x$diagnosis$checks
  lines <- c(
    if (!is.na(x$log_lik)) sizes,
    paste(c(x$convergence, x$starts), collapse = " "), x$notes,
    checks$finding[checks$status == "note"],
    paste(c(
      "Verdict:", x$diagnosis$verdict,
      if (!x$diagnosis$ok) "See `em_diagnose()`."
    ), collapse = " ")
  )
  writeLines(c("", strwrap(lines, getOption("width"), exdent = 2)))
}

# Each row gets enough decimals for its own estimate and standard error.
show_table <- function(values, status, digits) {
  magnitude <- function(x) {
    ifelse(is.finite(x) & x != 0, floor(log10(abs(x))), NA)
  }
  se <- if (ncol(values) > 1) values[, 2] else NA
  decimals <- pmax(
    pmin(
      digits - 1 - magnitude(values[, 1]), digits - 1 - magnitude(se),
      na.rm = TRUE
    ),
    1 - magnitude(se), 0,
    na.rm = TRUE
  )
  text <- ifelse(
    rep(decimals > 9, ncol(values)),
    sprintf("%.*g", as.integer(digits), values),
    sprintf("%.*f", as.integer(pmin(decimals, 9)), values)
  )
  text <- matrix(text, nrow(values), dimnames = dimnames(values))
  text[status == "fixed", -1] <- ""
  if (any(status != "free")) {
    text <- cbind(text, " " = ifelse(status == "free", "", status))
  }
  print(text, quote = FALSE, right = TRUE)
}
