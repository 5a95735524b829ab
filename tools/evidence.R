# How often the evidence and BIC choose the true number of components, how far
# the default prior moves the estimates, and how near Laplace's evidence is to
# that from importance sampling. Writes the table that the vignette on
# uncertainty shows. An argument picks kinds of model by a regular expression,
# and then nothing is written.
source("tools/setup.R")
arguments <- commandArgs(trailingOnly = TRUE)
if (!"--installed" %in% arguments) install_privately()
library(emlaplace)
options(emlaplace.threads = 1)
source("tools/evidence/models.R")

quietly <- function(expr) {
  tryCatch(suppressMessages(suppressWarnings(expr)),
    emlaplace_error = function(e) NULL
  )
}

# As in em_select(), an evidence that is flagged does not count.
scores <- function(fit) {
  evidence <- if (!is.null(fit)) quietly(log_evidence(fit))
  trusted <- !is.null(evidence) && is.null(attr(evidence, "problem"))
  c(
    bic = if (is.null(fit)) NA else -BIC(fit),
    evidence = if (trusted) as.numeric(evidence) else NA
  )
}

# In standard errors of the maximum-likelihood fit.
largest_shift <- function(fit, kind, data, k) {
  mode <- quietly(kind$fit(data, k, prior = em_prior(), start = fit))
  se <- sqrt(diag(quietly(vcov(fit))))
  max((abs(coef(mode) - coef(fit)) / se)[which(se > 0)])
}

study_once <- function(seed, case, kind) {
  set.seed(seed)
  data <- kind$draw(case$n, case$k, case$gap)
  fits <- lapply(seq_len(case$k + 1), function(k) quietly(kind$fit(data, k)))
  chosen <- apply(vapply(fits, scores, numeric(2)), 1, function(values) {
    identical(which.max(values), case$k)
  })
  fit <- fits[[case$k]]
  sampled <- if (case$n == 200 && !is.null(fit)) {
    quietly(log_evidence(fit, "importance", draws = 4000))
  }
  if (!is.null(attr(sampled, "problem"))) sampled <- NULL
  c(
    unlist(case), chosen,
    shift = if (case$gap >= 10) largest_shift(fit, kind, data, case$k) else NA,
    error = if (is.null(sampled)) NA else c(attr(sampled, "laplace") - sampled)
  )
}

study <- function(kind, first_seed) {
  cases <- expand.grid(
    gap = c(3, 10, 100, 1000), k = seq_len(min(3L, kind$most)),
    n = rep(c(40, 200, 2000), c(4, 2, 1))
  )
  runs <- parallel::mclapply(seq_len(nrow(cases)), function(i) {
    study_once(first_seed + i, as.list(cases[i, ]), kind)
  }, mc.cores = cores())
  runs <- as.data.frame(t(vapply(runs, identity, numeric(7))))
  print(round(c(
    sets = nrow(runs), bic = sum(runs$bic), evidence = sum(runs$evidence),
    separated = sum(!is.na(runs$shift)),
    moved = sum(runs$shift > 1, na.rm = TRUE),
    shift = max(runs$shift, na.rm = TRUE), sampled = sum(!is.na(runs$error)),
    error = stats::median(abs(runs$error), na.rm = TRUE),
    worst = max(abs(runs$error), na.rm = TRUE)
  ), 2))
}

pattern <- setdiff(arguments, "--installed")
chosen <- kinds[grep(c(pattern, ".")[1], names(kinds))]
# A part of the study has other seeds than the whole, which are for its table.
table <- do.call(rbind, lapply(chosen, study, 1000 * (length(pattern) == 0)))
if (length(pattern) == 0) {
  utils::write.csv(
    data.frame(model = names(kinds), table), "vignettes/evidence.csv",
    row.names = FALSE
  )
}
