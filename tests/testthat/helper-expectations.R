standard_errors <- function(fit, ...) sqrt(diag(vcov(fit, ...)))

# Most tests fit small data, and have no use for the word on rough intervals.
confint <- function(...) {
  suppressMessages(stats::confint(...), classes = "emlaplace_message_rough")
}

# Exactly n textbook steps; with 0, the model at its start.
exactly <- function(n) em_control(max_iter = n, tol = 0, accelerate = "none")

# Every element, unlike expect_equal(), which takes the mean difference.
expect_close <- function(object, expected, tolerance, scale = 1) {
  expect_identical(length(object), length(expected))
  expect_lt(
    max(abs(as.vector(object) - as.vector(expected)) / scale), tolerance
  )
}

expect_relative <- function(object, expected, tolerance) {
  expect_close(
    object, expected, tolerance, pmax(abs(as.vector(expected)), 1e-300)
  )
}

# A row of the reference values: the log-likelihood to its digits, estimates to
# a thousandth of a standard error, and standard errors to a thousandth.
expect_reference <- function(fit, log_lik, digits, ...) {
  expect_true(fit$converged)
  expect_close(logLik(fit), log_lik, 0.51 * 10^-digits)
  values <- rbind(...)
  if (!is.null(values)) {
    expect_close(coef(fit)[rownames(values)], values[, 1], 1e-3, values[, 2])
    expect_relative(standard_errors(fit)[rownames(values)], values[, 2], 1e-3)
  }
}

expect_same_fit <- function(a, b, tolerance = 1e-4) {
  se <- standard_errors(b)
  free <- !is.na(se) & se > 0
  if (!is.na(logLik(b))) expect_close(logLik(a), logLik(b), 1e-6)
  expect_identical(attr(logLik(a), "df"), attr(logLik(b), "df"))
  expect_close(coef(a)[free], coef(b)[free], 2 * tolerance, se[free])
  expect_relative(standard_errors(a)[free], se[free], tolerance)
}

expect_refusal <- function(expr, cause, ...) {
  error <- expect_error(expr, class = paste0("emlaplace_error_", cause))
  expect_s3_class(error, "emlaplace_error")
  for (text in c(...)) expect_match(conditionMessage(error), text, fixed = TRUE)
}

expect_monotone <- function(fit) {
  trace <- em_trace(fit)
  falls <- tapply(trace$objective, trace$start, function(f) max(0, -diff(f)))
  expect_lt(max(falls), 1e-13 * (max(abs(trace$objective)) + 100))
}

# Draws on a throwaway device, which must be left as it was found.
expect_draws <- function(expr) {
  withr::local_pdf(NULL, width = 9, height = 9)
  grDevices::dev.control("enable")
  kept <- c("mfrow", "mar", "mgp", "oma", "cex", "mex", "las", "xpd")
  before <- graphics::par(kept)
  force(expr)
  expect_gt(length(grDevices::recordPlot()[[1]]), 2)
  expect_identical(graphics::par(kept), before)
}

skip_unless_extended <- function() {
  skip_if_not(nzchar(Sys.getenv("EMLAPLACE_EXTENDED_TESTS")), "a long study")
}

all_tests <- function() nzchar(Sys.getenv("EMLAPLACE_ALL_TESTS"))

on_cran <- function() !identical(Sys.getenv("NOT_CRAN"), "true")

# Three threads share work unevenly, but CRAN allows only two.
most_threads <- function() if (on_cran()) 2 else 3

# Public data that no light package has.
reference_data <- function(file) {
  path <- file.path(Sys.getenv("EMLAPLACE_REFERENCE_DIR"), file)
  skip_if_not(file.exists(path), "EMLAPLACE_REFERENCE_DIR is not set")
  utils::read.csv(path)
}

# A data set of another package.
peer_data <- function(name, package, file = name) {
  skip_if_not(nzchar(system.file(package = package)), paste("needs", package))
  home <- new.env()
  utils::data(list = file, package = package, envir = home)
  home[[name]]
}

# mclust's functions look for one another on the search path.
local_mclust <- function(frame = parent.frame()) {
  skip_if_not_installed("mclust")
  suppressMessages(withr::local_package("mclust", .local_envir = frame))
}

# Current marginaleffects counts on an operator that base R has from 4.4.
local_marginaleffects <- function(env = parent.frame()) {
  skip_if_not_installed("marginaleffects")
  withr::local_environment(
    list("%||%" = `%||%`), warn.conflicts = FALSE, .local_envir = env
  )
}
