# How often the default call reaches the best optimum known, on hard problems.
# Prints the table of the vignette on speed, for the problems that the search
# was not tuned on. With --tuning it runs the others. An argument picks problems
# by a regular expression. Some need the files in EMLAPLACE_REFERENCE_DIR.
source("tools/setup.R")
arguments <- commandArgs(trailingOnly = TRUE)
if (!"--installed" %in% arguments) install_privately()
install_missing(c(
  "mclust", "poLCA", "flexmix", "depmixS4", "mixtools", "lcmm", "lme4", "astsa",
  "carData", "psych", "TraMineR", "mhsmm"
))
suppressPackageStartupMessages({
  library(emlaplace)
  library(mclust)
})
source("tools/search/kinds.R")
source("tools/search/problems.R")
source("tools/search/problems-more.R")
source("tools/search/unseen.R")

quietly <- function(expr) {
  utils::capture.output(value <- suppressMessages(suppressWarnings(expr)))
  value
}

timed <- function(seed, expr) {
  set.seed(seed)
  seconds <- system.time(value <- quietly(expr), gcFirst = FALSE)[["elapsed"]]
  list(value = value, seconds = seconds)
}

is_sound <- function(fit) !emlaplace:::is_unsound(emlaplace:::open_fit(fit))

# Whether the verdict casts doubt on the optimum.
is_flagged <- function(fit) {
  checks <- quietly(em_diagnose(fit))$checks
  any(checks$status[checks$check %in% c("optima", "support")] == "problem")
}

# The peer's best of three seeds, where it gives an answer.
run_peer <- function(problem, data) {
  runs <- lapply(if (!is.null(problem$peer)) 1:3, function(seed) {
    timed(seed, tryCatch(problem$peer(data), error = function(e) NA))
  })
  values <- stats::na.omit(unlist(lapply(runs, `[[`, "value")))
  list(name = names(values)[1], value = max(-Inf, values))
}

# A spurious optimum is a miss, however high it is.
run_problem <- function(problem, name) {
  data <- problem$data()
  runs <- lapply(1:10, function(seed) timed(seed, problem$fit(data)))
  fits <- lapply(runs, `[[`, "value")
  values <- vapply(fits, function(fit) as.numeric(logLik(fit)), 0)
  sound <- vapply(fits, is_sound, NA)
  peer <- run_peer(problem, data)
  best <- max(problem$best, values[sound], na.rm = TRUE)
  missed <- values < best - 0.01 | !sound
  flagged <- vapply(fits[missed], is_flagged, NA)
  cat(sprintf(
    "| %s | %.2f | %d | %s | %.1f | %s |\n", name, best, sum(!missed),
    if (any(missed)) sum(flagged) else "",
    stats::median(vapply(runs, `[[`, 0, "seconds")),
    if (is.finite(peer$value)) {
      sprintf("%s | %.2f", peer$name, best - peer$value)
    } else {
      " | "
    }
  ))
  c(
    runs = length(runs), missed = sum(missed), flagged = sum(flagged),
    below = sum(values < peer$value - 0.01)
  )
}

chosen <- if ("--tuning" %in% arguments) c(problems, more_problems) else unseen
pattern <- c(setdiff(arguments, c("--installed", "--tuning")), ".")[1]
chosen <- chosen[grep(pattern, names(chosen))]
writeLines(c(
  paste(
    "| Problem | Best known | Reached | Misses flagged | Seconds |",
    "Peer | Short by |"
  ),
  "|---|--:|--:|--:|--:|---|--:|"
))
totals <- Reduce(`+`, Map(run_problem, chosen, names(chosen)))
cat(sprintf(
  "\n%d runs: %d missed, of which %d were flagged; %d were below the peer.\n",
  totals[["runs"]], totals[["missed"]], totals[["flagged"]], totals[["below"]]
))
finish(c(
  reached = totals[["missed"]] <= 0.05 * totals[["runs"]],
  flagged = totals[["flagged"]] >= 0.9 * totals[["missed"]],
  peers = totals[["below"]] == 0
))
