# Installs what the tests need, and runs them on the working tree. An argument
# picks test files by a regular expression.
source("tools/setup.R")
prepare_tests()
install_privately()

filter <- commandArgs(trailingOnly = TRUE)
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  filter = if (length(filter) > 0) filter[1],
  package = "emlaplace", load_package = "installed",
  reporter = "summary", stop_on_failure = FALSE
))

# A warning that no test expected counts as a failure.
failed <- results$failed > 0 | results$error | results$warning > 0
skipped <- results$skipped & !failed
cat(sprintf(
  "%d passed, %d failed, %d skipped\n",
  sum(!failed & !skipped), sum(failed), sum(skipped)
))
quit(status = as.integer(any(failed)))
