# R CMD check --as-cran on a fresh tarball. Any error, warning or note fails.
source("tools/setup.R")
install_missing(c(dependencies(), usual_suggestions()))
install_missing(dependencies("Suggests"), required = FALSE)

Sys.setenv(
  MAKEFLAGS = paste0("-j", cores()),
  "_R_CHECK_FORCE_SUGGESTS_" = "false",
  # These need the network, or concern a submission to CRAN.
  "_R_CHECK_CRAN_INCOMING_" = "false",
  "_R_CHECK_CRAN_INCOMING_REMOTE_" = "false",
  "_R_CHECK_SYSTEM_CLOCK_" = "false",
  # The platform's -g flag would otherwise count towards the installed size.
  "_R_SHLIB_STRIP_" = "true", R_STRIP_SHARED_LIB = "strip -S"
)
work <- tempfile("check")
dir.create(work)
root <- setwd(work)
run_r("build", shQuote(root))
system2(
  file.path(R.home("bin"), "R"),
  c("CMD check --as-cran --no-manual", dir(pattern = "gz$"))
)
log <- readLines("emlaplace.Rcheck/00check.log")
quit(status = as.integer(!"Status: OK" %in% log))
