# How often the default call reaches the best optimum known, on hard problems.
# Prints the table of the vignette on speed. An argument picks problems by a
# regular expression. Some need the files in EMLAPLACE_REFERENCE_DIR.
source("tools/setup.R")
arguments <- commandArgs(trailingOnly = TRUE)
if (!"--installed" %in% arguments) install_privately()
install_missing(c("mclust", "poLCA", "flexmix", "depmixS4"))
suppressPackageStartupMessages({
  library(emlaplace)
  library(mclust)
})
source("tools/search/kinds.R")
source("tools/search/problems.R")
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

is_flagged <- function(fit) {
  checks <- quietly(em_diagnose(fit))$checks
  any(checks$status[checks$check == "optima"] == "problem")
}

# The peer's best of three seeds, where it gives an answer.
run_peer <- function(problem, data) {
  runs <- lapply(if (!is.null(problem$peer)) 1:3, function(seed) {
    timed(seed, tryCatch(problem$peer(data), error = function(e) NA))
  })
  values <- stats::na.omit(unlist(lapply(runs, `[[`, "value")))
  list(
    name = names(values)[1], value = max(-Inf, values),
    seconds = if (length(runs) > 0) runs[[length(runs)]]$seconds
  )
}

run_problem <- function(problem, name) {
  data <- problem$data()
  runs <- lapply(1:20, function(seed) timed(seed, problem$fit(data)))
  values <- vapply(runs, function(run) as.numeric(logLik(run$value)), 0)
  peer <- run_peer(problem, data)
  best <- max(problem$best, values, peer$value)
  missed <- values < best - 0.01
  flagged <- vapply(runs[missed], function(run) is_flagged(run$value), NA)
  cat(sprintf(
    "| %s | %.2f | %d | %s | %.2f | %s |\n", name, best, sum(!missed),
    if (any(missed)) sum(flagged) else "",
    stats::median(vapply(runs, `[[`, 0, "seconds")),
    if (is.finite(peer$value)) {
      sprintf("%s | %.2f | %.2f", peer$name, best - peer$value, peer$seconds)
    } else {
      " | | "
    }
  ))
  c(
    runs = length(runs), missed = sum(missed), flagged = sum(flagged),
    below = sum(values < peer$value - 0.01)
  )
}

pattern <- c(setdiff(arguments, "--installed"), ".")[1]
chosen <- problems[grep(pattern, names(problems))]
writeLines(c(
  paste(
    "| Problem | Best known | Reached | Misses flagged | Seconds |",
    "Peer | Short by | Seconds |"
  ),
  "|---|--:|--:|--:|--:|---|--:|--:|"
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
