# How often 95% intervals cover the truth, in simulated data sets. Writes the
# tables that the vignette on uncertainty shows.
#
# With --installed, the installed package is studied instead of the working
# tree.
source("tools/setup.R")
if (!"--installed" %in% commandArgs()) install_privately()
library(emlaplace)
options(emlaplace.threads = 1)
source("tools/coverage/models.R")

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

# For each method, whether each interval covers. One that is NA does not.
study_once <- function(seed, case, methods) {
  set.seed(seed)
  fit <- fit_simulated(case)
  if (is.null(fit)) {
    return(NULL)
  }
  truth <- coef(case$truth)[case$free]
  covered <- vapply(methods, function(method) {
    limits <- quietly(
      confint(fit, case$free, method = method, replicates = 199)
    )
    if (is.null(limits)) {
      logical(length(truth))
    } else {
      (limits[, 1] <= truth & truth <= limits[, 2]) %in% TRUE
    }
  }, logical(length(truth)))
  list(covered = matrix(covered, length(truth)), warned = !em_diagnose(fit)$ok)
}

study <- function(make, sets, methods) {
  set.seed(1)
  case <- suppressMessages(make())
  runs <- parallel::mclapply(
    seq_len(sets), study_once, case, methods,
    mc.cores = cores()
  )
  stopifnot(!any(vapply(runs, inherits, NA, "try-error")))
  runs <- Filter(Negate(is.null), runs)
  share <- function(runs) {
    100 * Reduce(`+`, lapply(runs, `[[`, "covered")) / length(runs)
  }
  warned <- vapply(runs, `[[`, NA, "warned")
  rates <- share(runs)
  values <- c(
    rows = nrow(case$data), parameters = length(case$free), sets = sets,
    failed = sets - length(runs),
    stats::setNames(colMeans(rates), methods), lowest = min(rates[, 1]),
    warned = 100 * mean(warned),
    unwarned = if (sum(!warned) >= 20) mean(share(runs[!warned])[, 1]) else NA
  )
  print(round(values, 1))
}

write_study <- function(models, file, ...) {
  rows <- do.call(rbind, lapply(models, study, ...))
  utils::write.csv(
    data.frame(model = names(models), rows), file,
    row.names = FALSE
  )
}

write_study(regular_models, "vignettes/coverage-regular.csv", 1000, "laplace")
write_study(
  hard_models, "vignettes/coverage-hard.csv", 400,
  c("laplace", "profile", "bootstrap")
)
