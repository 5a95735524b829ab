# Gives the table of ?emlaplace-support from inst/refusals.dcf, for roxygen2.
local({
  # The tests' names for features, where users know them by others.
  words <- c(
    survey = "`sampling_weights`", chains = "`classes`", lags = "`lag()`",
    feedback = "a lagged response", one_series = "a single sequence",
    responses = "several Gaussian responses", several = "several responses",
    regression = "covariates", covariates = "covariates", offset = "an offset",
    "trend+varying+diffuse" = "a trend, with drifting and diffuse coefficients",
    joint_noise = "correlated noise",
    "censoring+feedback" = "a lagged, censored response",
    censoring = "censoring", random = "random effects", shards = "shards",
    two_step = "`em_two_step()`", arrival = "`transition_row`",
    stationary = "a stationary start", analysers = "a mixture of factor models",
    "predict:cdf" = "predictions of the cdf",
    "confint:profile" = "profile intervals",
    "confint:bootstrap" = "the parametric bootstrap",
    "confint:cases" = "the bootstrap of cases",
    "confint:cluster" = "intervals by clusters", "vcov:cluster" = "`cluster`"
  )
  describe <- function(field) {
    vapply(strsplit(field, ",\\s*"), function(names) {
      known <- names %in% names(words)
      text <- ifelse(known, words[names], paste0("`", names, "`"))
      if (anyNA(names)) "" else paste(text, collapse = ", ")
    }, "")
  }
  rows <- read.dcf(
    "inst/refusals.dcf", c("Refused", "With", "Unless", "Reason")
  )
  when <- paste(
    sub("^(.)", "with \\1", describe(rows[, "With"])),
    sub("^(.)", "without \\1", describe(rows[, "Unless"]))
  )
  refused <- describe(rows[, "Refused"])
  when <- sub("^$", "always", trimws(when))
  why <- gsub("\n", " ", rows[, "Reason"])
  # Only HTML wraps a table's cells, so the other formats have a list.
  text <- c(
    "\\section{Refusals}{\\ifelse{html}{\\tabular{lll}{",
    "\\strong{Refused} \\tab \\strong{When} \\tab \\strong{Why} \\cr",
    paste(refused, "\\tab", when, "\\tab", why, "\\cr"), "}}{\\itemize{",
    paste0("\\item Refused: ", refused, ", ", when, ". ", why), "}}}"
  )
  gsub("`([^`]*)`", "\\\\code{\\1}", text)
})
