# What print() and summary() say of a fit.

summarise_fit <- function(fit, with_hessian, level = NULL) {
  about <- model_describe(fit$model, fit)
  status <- if (with_hessian) laplace_of(fit)$status else settled_status(fit)
  marks <- status
  if (with_hessian) marks[is_rough(fit)] <- "rough"
  if (!is.null(fit$posterior)) marks[is_sampled(fit)] <- "posterior"
  columns <- function(rows) {
    se <- if (with_hessian) laplace_of(fit)$se[rows]
    cbind(
      Estimate = estimates(fit)$value[rows], "Std. Error" = se,
      if (with_hessian && !is.null(level)) {
        row_intervals(fit, rows, level, display = TRUE)
      }
    )
  }
  rows <- fit$model$parameters$listed
  structure(
    list(
      call = fit$call, heading = heading(fit, about),
      coefficients = columns(rows),
      exhibits = if (!is.null(about$exhibits)) about$exhibits(
        fit, is.null(level)
      ),
      chain = if (!is.null(level) && !is.null(about$long_run)) {
        structure(
          `rownames<-`(columns(about$long_run), names(about$long_run)),
          status = marks[about$long_run]
        )
      },
      notes = c(about$notes, if (!is.null(fit$posterior)) {
        paste0("Prior for the posterior intervals: ", fit$posterior$prior, ".")
      }), tables = if (!is.null(level)) about$tables,
      status = status[rows], marks = marks[rows], log_lik = fit_log_lik(fit),
      starts = about$search,
      diagnosis = diagnose(fit, with_hessian),
      convergence = if (fit$converged) convergence_sentence(fit)
    ),
    class = "summary.em_fit"
  )
}

heading <- function(fit, about) {
  method <- about$estimator %||%
    if (is.null(fit$model$prior)) "maximum likelihood" else "posterior mode"
  if (is_survey(fit$frame)) {
    method <- paste0(method, ", with sampling weights and design-based errors")
  }
  if (fit$control$method != "batch") {
    method <- paste0(method, ", ", fit$control$method, " EM")
  }
  c(
    paste0(
      about$title,
      if (!is.na(fit$nobs)) paste0(", ", counted(fit$nobs, "observation")),
      " (", method, ")"
    ),
    sprintf("  %s", about$lines)
  )
}

show_summary <- function(x, digits, most) {
  writeLines(x$heading)
  if (!isTRUE(x$exhibits$replaces)) show_parameters(x, digits, most)
  show_exhibits(x$exhibits$tables)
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
    if (!is.na(x$log_lik)) sizes, x$exhibits$notes,
    paste(c(x$convergence, x$starts), collapse = " "), x$notes,
    checks$finding[
      setdiff(which(checks$status == "note"), leading_check(checks))
    ],
    paste("Verdict:", x$diagnosis$verdict)
  )
  writeLines(c("", strwrap(lines, getOption("width"), exdent = 2)))
}

show_exhibits <- function(tables) {
  for (i in seq_along(tables)) {
    title <- rlang::names2(tables)[i]
    writeLines(c("", if (nzchar(title)) paste0(title, ":")))
    print(tables[[i]][, , drop = FALSE], quote = FALSE, right = TRUE)
    writeLines(strwrap(attr(tables[[i]], "key"), getOption("width")))
  }
}

show_parameters <- function(x, digits, most) {
  rows <- nrow(x$coefficients)
  shown <- seq_len(if (rows > most) most - 10 else rows)
  writeLines("")
  show_table(
    x$coefficients[shown, , drop = FALSE], (x$marks %||% x$status)[shown],
    digits
  )
  if (rows > most) {
    writeLines(paste(
      "... and", format_count(rows - length(shown)), "more: see `coef()`."
    ))
  }
}

show_table <- function(values, status, digits) {
  text <- format_decimals(values, wanted_decimals(values, digits), digits)
  text[status == "fixed", -1] <- ""
  if (any(status != "free")) {
    text <- cbind(text, " " = ifelse(status == "free", "", status))
  }
  print(text, quote = FALSE, right = TRUE)
}

# What the user called a response that has no name of its own.
response_label <- function(fit, variable) {
  label <- deparse1(fit$call$x)
  unnamed <- !fit$model$named && length(fit$model$variables) == 1
  if (unnamed && nchar(label) < 40 && !startsWith(label, "<")) {
    label
  } else {
    variable
  }
}
