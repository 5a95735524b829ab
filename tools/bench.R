# Times emlaplace beside its peers, in one run, and prints the ratios. An
# argument picks cases by a regular expression.
#
# The working tree is built with R's default compiler flags. With --installed,
# the installed package is measured instead.
source("tools/setup.R")
arguments <- commandArgs(trailingOnly = TRUE)
if (!"--installed" %in% arguments) install_privately()
library(emlaplace)
options(emlaplace.threads = 2, cli.progress_show_after = Inf)
Sys.setenv(OMP_NUM_THREADS = 2)

source("tools/bench/timing.R")
cases <- list()
for (file in dir("tools/bench", "^case-", full.names = TRUE)) {
  cases <- c(cases, source(file)$value)
}
pattern <- c(setdiff(arguments, "--installed"), "")[1]

cat(R.version.string, "| kernels:", em_kernels()$active, "| 2 threads\n")
for (name in grep(pattern, names(cases), value = TRUE)) {
  cat("\n", name, "\n", sep = "")
  set.seed(1)
  cases[[name]]()
}
