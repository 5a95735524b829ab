# R CMD check --as-cran on a fresh tarball, as users build it. Any error,
# warning or note fails, but for the note on size: where R compiles with -g,
# debugging symbols make up nearly all of the library, and CRAN forbids
# stripping them.
source("tools/setup.R")
install_missing(c(dependencies(), "knitr", "rmarkdown", "testthat", "withr"))
install_missing(dependencies("Suggests"), required = FALSE)

Sys.unsetenv(c("NOT_CRAN", "EMLAPLACE_ALL_TESTS"))
Sys.setenv(
  MAKEFLAGS = paste0("-j", cores()),
  "_R_CHECK_FORCE_SUGGESTS_" = all(is_installed(dependencies("Suggests"))),
  # These two need the network.
  "_R_CHECK_CRAN_INCOMING_REMOTE_" = "false",
  "_R_CHECK_SYSTEM_CLOCK_" = "false",
  # The manual's usual font is in only the largest TeX distributions.
  R_RD4PDF = "times,hyper"
)
work <- tempfile("check")
dir.create(work)
root <- setwd(work)
run_r("build", shQuote(root))
system2(file.path(R.home("bin"), "R"), c(
  "CMD check --as-cran", if (!nzchar(Sys.which("pdflatex"))) "--no-manual",
  dir(pattern = "gz$")
))
log <- readLines("emlaplace.Rcheck/00check.log")
faults <- grep(
  "(NOTE|WARNING|ERROR)$", log[!startsWith(log, "Status")], value = TRUE
)
finish(c(
  check = any(startsWith(log, "Status")) &&
    all(grepl("installed package size", faults))
))
