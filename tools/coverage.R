# How often 95% intervals cover the truth, in simulated data sets. Writes the
# tables that the vignette on uncertainty shows. An argument picks studies by a
# regular expression. A second picks models, for a trial on other seeds that
# writes nothing.
#
# With --installed, the installed package is studied instead of the working
# tree.
source("tools/setup.R")
if (!"--installed" %in% commandArgs()) install_privately()
library(emlaplace)
options(emlaplace.threads = 1)
source("tools/coverage/kinds.R")
source("tools/coverage/models.R")
source("tools/coverage/two-step.R")

`%||%` <- function(x, y) if (is.null(x)) y else x

patterns <- setdiff(commandArgs(TRUE), "--installed")

quietly <- function(expr) {
  tryCatch(suppressMessages(suppressWarnings(expr)),
    emlaplace_error = function(e) NULL
  )
}

simulate_case <- function(case) {
  data <- case$data
  data[case$responses] <- as.data.frame(simulate(case$truth)$sim_1)
  for (name in case$responses) data[[name]][runif(nrow(data)) < case$gaps] <- NA
  data
}

# The fit, numbered as the truth is.
like_truth <- function(fit, case) {
  truth <- case$truth
  if (truth$model$k == 1) {
    return(fit)
  }
  fits <- lapply(emlaplace:::all_orders(truth$model$k), em_relabel, fit = fit)
  misses <- vapply(fits, function(one) {
    sum(pmin(((coef(one) - coef(truth)) / case$scale)^2, 1e4), na.rm = TRUE)
  }, 0)
  fits[[which.min(misses)]]
}

forecast_limits <- function(fit, steps, method) {
  ends <- em_forecast(fit, steps, method = method, draws = 60)
  kept <- method == "laplace" || length(em_diagnose(fit)$rough) == 0
  structure(
    cbind(ends$lower, ends$upper), method = if (kept) "laplace" else "posterior"
  )
}

# For each parameter: whether each interval covers, which one that is NA does
# not; the ratio of their widths; and whether the verdict passes it.
study_once <- function(seed, case) {
  set.seed(seed)
  data <- simulate_case(case)
  past <- seq_len(nrow(data) - (case$ahead %||% 0))
  fit <- quietly(case$fit(data[past, , drop = FALSE]))
  if (is.null(fit)) {
    return(NULL)
  }
  if (is.null(case$ahead)) {
    fit <- like_truth(fit, case)
    truth <- coef(case$truth)[case$free]
    interval <- function(method) confint(fit, case$free, method = method)
  } else {
    truth <- stats::setNames(data$y[-past], seq_len(case$ahead))
    interval <- function(method) forecast_limits(fit, case$ahead, method)
  }
  limits <- lapply(c(laplace = "laplace", auto = "auto"), function(method) {
    quietly(interval(method)) %||% cbind(NA * truth, NA)
  })
  covers <- function(ends) (ends[, 1] <= truth & truth <= ends[, 2]) %in% TRUE
  width <- function(ends) ends[, 2] - ends[, 1]
  diagnosis <- em_diagnose(fit)
  data.frame(
    seed = seed, parameter = names(truth), laplace = covers(limits$laplace),
    auto = covers(limits$auto), width = width(limits$auto),
    usual = width(limits$laplace),
    passed = (attr(limits$auto, "method") %||% "") == "laplace",
    flagged = !diagnosis$ok || length(diagnosis$rough) > 0
  )
}

study <- function(make, sets, first_seed) {
  set.seed(1)
  case <- suppressMessages(make())
  runs <- parallel::mclapply(
    first_seed + seq_len(sets), study_once, case, mc.cores = cores()
  )
  stopifnot(!any(vapply(runs, inherits, NA, "try-error")))
  runs <- do.call(rbind, runs)
  by_parameter <- function(x, rows = TRUE) {
    tapply(x[rows], runs$parameter[rows], mean)
  }
  both <- is.finite(runs$width + runs$usual)
  values <- c(
    rows = nrow(case$data), sets = sets,
    failed = sets - length(unique(runs$seed)),
    100 * c(
      laplace = mean(runs$laplace),
      laplace_lowest = min(by_parameter(runs$laplace)),
      auto = mean(runs$auto), auto_lowest = min(by_parameter(runs$auto)),
      flagged = mean(runs$flagged), passed = mean(runs$passed),
      passed_cover = if (sum(runs$passed) >= 20) {
        mean(runs$laplace[runs$passed])
      } else {
        NA
      }
    ),
    width = mean(
      by_parameter(runs$width, both) / by_parameter(runs$usual, both)
    )
  )
  print(round(values, ifelse(names(values) == "width", 2, 1)))
}

write_study <- function(models, file, sets) {
  if (!is.na(patterns[2])) {
    for (name in grep(patterns[2], names(models), value = TRUE)) {
      writeLines(name)
      study(models[[name]], sets / 5, 0)
    }
    return(invisible())
  }
  rows <- do.call(rbind, lapply(models, study, sets, 1000))
  utils::write.csv(
    data.frame(model = names(models), rows), file, row.names = FALSE
  )
}

studies <- list(
  hard = function(file) write_study(hard_models, file, 200),
  regular = function(file) write_study(regular_models, file, 300),
  "two-step" = write_two_step_study
)
for (name in grep(c(patterns, "")[1], names(studies), value = TRUE)) {
  studies[[name]](paste0("vignettes/coverage-", name, ".csv"))
}
