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
  exhibits <- if (!is.null(about$exhibits)) about$exhibits(fit, is.null(level))
  structure(
    list(
      call = fit$call, heading = heading(fit, about),
      coefficients = columns(rows),
      tests = if (with_hessian && !is.null(level)) coefficient_tests(fit),
      exhibits = exhibits, shown = !rows %in% exhibits$replace,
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

# Wald's tests that some rows are zero, where zero lies within their range.
wald_tests <- function(fit, rows, se, df = Inf) {
  ends <- row_ranges(fit$model$parameters, rows)
  statistic <- ifelse(
    ends[, 1] < 0 & ends[, 2] > 0 & se > 0, estimates(fit)$value[rows] / se,
    NA_real_
  )
  cbind(statistic, p = 2 * stats::pt(-abs(statistic), df))
}

coefficient_tests <- function(fit) {
  parameters <- fit$model$parameters
  rows <- parameters$listed
  rows <- rows[row_property(parameters, "coefficient")[rows]]
  if (length(rows) > 0) {
    `dimnames<-`(
      wald_tests(fit, rows, laplace_of(fit)$se[rows]),
      list(parameters$table$name[rows], c("z value", "Pr(>|z|)"))
    )
  }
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
  width <- getOption("width")
  writeLines(c(
    strwrap(x$heading[1], width, exdent = 2),
    strwrap(x$heading[-1], width, indent = 2, exdent = 4)
  ))
  show_parameters(x, digits, most)
  show_exhibits(x$exhibits$tables)
  if (!is.null(x$chain)) {
    writeLines(c(
      "",
      "In the long run, the share of each state and the steps in each visit:"
    ))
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
  write_sentences(lines)
}

show_exhibits <- function(tables) {
  for (i in seq_along(tables)) {
    title <- rlang::names2(tables)[i]
    writeLines(c("", if (nzchar(title)) paste0(title, ":")))
    print(tables[[i]][, , drop = FALSE], quote = FALSE, right = TRUE)
    writeLines(strwrap(attr(tables[[i]], "key"), getOption("width")))
  }
}

# Coefficients that have tests get a table of their own.
show_parameters <- function(x, digits, most) {
  rows <- which(rep_len(x$shown %||% TRUE, nrow(x$coefficients)))
  shown <- if (length(rows) > most) utils::head(rows, most - 10) else rows
  names <- rownames(x$coefficients)
  tested <- names[shown] %in% rownames(x$tests)
  for (own in split(shown, !tested)) {
    tests <- if (names[own[1]] %in% rownames(x$tests)) {
      x$tests[names[own], , drop = FALSE]
    }
    title <- if (is.null(tests)) "Other parameters:" else "Coefficients:"
    writeLines(c("", if (any(tested)) title))
    show_table(
      x$coefficients[own, , drop = FALSE], (x$marks %||% x$status)[own], digits,
      tests
    )
  }
  if (length(rows) > most) {
    writeLines(paste(
      "... and", format_count(length(rows) - length(shown)),
      "more: see `coef()`."
    ))
  }
}

# Long names are shortened, so that each row keeps to one line.
show_table <- function(values, status, digits, tests = NULL) {
  text <- format_decimals(values, wanted_decimals(values, digits), digits)
  if (!is.null(tests)) {
    p <- tests[, 2]
    text <- cbind(
      text, z = sprintf("%.2f", tests[, 1]),
      p = ifelse((p < 1e-4) %in% TRUE, "<1e-4", sprintf("%.4f", p))
    )
  }
  text[status == "fixed", -1] <- ""
  marks <- ifelse(status == "free", "", status)
  key <- NULL
  if (any(nzchar(marks))) {
    wanted <- max(nchar(marks)) + min(max(nchar(rownames(text))), 40)
    if (label_room(text) <= wanted) {
      kinds <- setdiff(marks, "")
      short <- abbreviate(kinds, 1, method = "left.kept")
      key <- paste0("Marks: ", toString(paste(short, "is", kinds)), ".")
      marks <- c(short, "")[match(marks, c(kinds, ""))]
    }
    text <- cbind(text, " " = unname(marks))
  }
  print(with_row_labels(text), quote = FALSE, right = TRUE)
  writeLines(as.character(key))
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
