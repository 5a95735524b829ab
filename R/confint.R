#' @rdname vcov.em_fit
#' @export
confint.em_fit <- function(object, parm, level = 0.95, method = "laplace", ...,
                           type = "laplace", replicates = 999,
                           resample = NULL) {
  fit <- open_fit(object)
  check_no_dots(...)
  method <- check_choice(method, "method", c("laplace", "profile", "bootstrap"))
  rows <- choose_rows(fit, if (!missing(parm)) parm)
  level <- check_level(level)
  sandwich <- is_sandwich(type)
  if (sandwich && method != "laplace") {
    fail("argument", "`type` applies only to `method = \"laplace\"`.")
  }
  switch(method,
    laplace = wald_intervals(fit, rows, row_errors(fit, rows, sandwich), level),
    profile = profile_intervals(fit, rows, level),
    bootstrap = bootstrap_intervals(
      fit, rows, level, check_count(replicates, "replicates", min = 2), resample
    )
  )
}

row_errors <- function(fit, rows, sandwich) {
  if (is_wide(fit) && !sandwich) {
    return(wide_errors(fit, rows))
  }
  laplace <- trusted_laplace(fit)
  if (!sandwich) {
    return(laplace$se[rows])
  }
  0 * laplace$se[rows] + sqrt(
    rowSums((laplace$root[rows, , drop = FALSE] %*% sandwich_factor(fit))^2)
  )
}

choose_rows <- function(fit, parm) {
  listed <- listed_rows(fit$model$table)
  if (is.null(parm)) {
    listed
  } else if (is.character(parm)) {
    find_parameters(parm, fit$model$table, "parm")
  } else if (is.numeric(parm) && all(abs(parm) %in% seq_along(listed)) &&
    (all(parm > 0) || all(parm < 0))) {
    listed[parm]
  } else {
    refuse_argument(
      "parm", paste("names, or numbers up to", length(listed)), parm
    )
  }
}

interval_ranges <- function(table, rows) {
  ends <- row_ranges(table, rows)
  # Probabilities can use only what the fixed ones beside them leave.
  shares <- !is.na(table$simplex[rows])
  ends[shares, 2] <- simplex_mass(table)[table$simplex[rows][shares]]
  ends
}

wald_intervals <- function(fit, rows, se, level) {
  ends <- interval_ranges(fit$model$table, rows)
  bounded_interval(estimates(fit)$value[rows], se, ends[, 1], ends[, 2], level)
}

# A Wald interval on the scale on which the range becomes the whole line.
bounded_interval <- function(value, se, lower, upper, level) {
  tails <- c(1 - level, 1 + level) / 2
  below <- value - lower
  above <- upper - value
  out <- vapply(stats::qnorm(tails), function(z) {
    move <- z * se
    odds <- log(abs(below / above)) + move * (1 / below + 1 / above)
    limit <- ifelse(
      is.finite(below) & is.finite(above),
      lower + (upper - lower) * stats::plogis(odds),
      ifelse(is.finite(below), lower + below * exp(move / below),
        ifelse(
          is.finite(above), upper - above * exp(-move / above), value + move
        )
      )
    )
    unname(ifelse(is.na(se), NA_real_, ifelse(se == 0, value, limit)))
  }, numeric(length(value)))
  matrix(out, ncol = 2, dimnames = list(names(value), percent(tails)))
}

percent <- function(p) paste(format(100 * p, trim = TRUE, digits = 3), "%")
