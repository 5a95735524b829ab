# How often 95% intervals cover the truth, in simulated data sets. Writes the
# tables that the vignette on uncertainty shows. An argument picks studies by a
# regular expression.
#
# With --installed, the installed package is studied instead of the working
# tree.
source("tools/setup.R")
if (!"--installed" %in% commandArgs()) install_privately()
library(emlaplace)
options(emlaplace.threads = 1)
source("tools/coverage/models.R")
source("tools/coverage/two-step.R")

`%||%` <- function(x, y) if (is.null(x)) y else x

quietly <- function(expr) {
  tryCatch(suppressMessages(suppressWarnings(expr)),
    emlaplace_error = function(e) NULL
  )
}

# A fit to new data from the true model, numbered as the truth is.
fit_simulated <- function(case) {
  truth <- case$truth
  data <- case$data
  data[case$responses] <- as.data.frame(simulate(truth)$sim_1)
  for (name in case$responses) data[[name]][runif(nrow(data)) < case$gaps] <- NA
  fit <- quietly(case$fit(data))
  if (is.null(fit) || truth$model$k == 1) {
    return(fit)
  }
  fits <- lapply(emlaplace:::all_orders(truth$model$k), em_relabel, fit = fit)
  misses <- vapply(fits, function(one) {
    sum(pmin(((coef(one) - coef(truth)) / case$scale)^2, 1e4), na.rm = TRUE)
  }, 0)
  fits[[which.min(misses)]]
}

# For each parameter: whether each interval covers, which one that is NA does
# not; the ratio of their widths; and whether the verdict passes it.
study_once <- function(seed, case) {
  set.seed(seed)
  fit <- fit_simulated(case)
  if (is.null(fit)) {
    return(NULL)
  }
  truth <- coef(case$truth)[case$free]
  limits <- lapply(c(laplace = "laplace", auto = "auto"), function(method) {
    quietly(confint(fit, case$free, method = method)) %||% cbind(NA * truth, NA)
  })
  covers <- function(ends) (ends[, 1] <= truth & truth <= ends[, 2]) %in% TRUE
  width <- function(ends) ends[, 2] - ends[, 1]
  diagnosis <- em_diagnose(fit)
  data.frame(
    seed = seed, parameter = case$free, laplace = covers(limits$laplace),
    auto = covers(limits$auto), width = width(limits$auto),
    usual = width(limits$laplace),
    passed = (attr(limits$auto, "method") %||% "") == "laplace",
    flagged = !diagnosis$ok || length(diagnosis$rough) > 0
  )
}

study <- function(make, sets) {
  set.seed(1)
  case <- suppressMessages(make())
  runs <- parallel::mclapply(
    seq_len(sets), study_once, case,
    mc.cores = cores()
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
  rows <- do.call(rbind, lapply(models, study, sets))
  utils::write.csv(
    data.frame(model = names(models), rows), file,
    row.names = FALSE
  )
}

studies <- list(
  hard = function(file) write_study(hard_models, file, 300),
  regular = function(file) write_study(regular_models, file, 400),
  "two-step" = write_two_step_study
)
pattern <- c(setdiff(commandArgs(TRUE), "--installed"), "")[1]
for (name in grep(pattern, names(studies), value = TRUE)) {
  studies[[name]](paste0("vignettes/coverage-", name, ".csv"))
}
