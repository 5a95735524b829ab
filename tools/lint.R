# Runs the linters and the compiler's warnings. Arguments pick among lintr,
# format, compiler and tidy; the default is all.
source("tools/setup.R")
install_missing(c("lintr", "testthat", dependencies()))

own_files <- function(folders, pattern) {
  files <- dir(folders, pattern, recursive = TRUE, full.names = TRUE)
  files[!grepl("RcppExports", files)]
}

compiler_flags <- function() {
  headers <- c(
    R.home("include"),
    system.file("include", package = "Rcpp"),
    system.file("include", package = "RcppEigen")
  )
  line <- grep("^PKG_CPPFLAGS", readLines("src/Makevars"), value = TRUE)
  c("-std=gnu++17", sub(".*= ", "", line), paste("-isystem", shQuote(headers)))
}

# Runs a command on each C++ source file, from the folder src.
on_sources <- function(command, arguments) {
  files <- sub("^src/", "", own_files("src", "[.]cpp$"))
  flags <- compiler_flags()
  root <- setwd("src")
  on.exit(setwd(root))
  status <- parallel::mclapply(files, function(file) {
    system2(command, arguments(file, flags))
  }, mc.cores = cores(), mc.preschedule = FALSE)
  all(unlist(status) == 0)
}

# lintr looks names up, so it needs the package and what tests and tools share.
run_lintr <- function() {
  if (!"--installed" %in% commandArgs()) install_privately()
  library(emlaplace)
  library(testthat)
  shared <- attach(NULL, name = "shared")
  list2env(as.list(asNamespace("emlaplace")), shared)
  helpers <- own_files("tests/testthat", "^helper")
  for (file in c(helpers, "tools/bench/timing.R")) sys.source(file, shared)
  files <- own_files(c("R", "tests", "tools", "vignettes"), "[.]R(md)?$")
  lints <- parallel::mclapply(files, lintr::lint, mc.cores = cores())
  for (i in seq_along(files)) {
    for (lint in lints[[i]]) {
      cat(files[i], ":", lint$line_number, ": ", lint$message, "\n", sep = "")
    }
  }
  all(lengths(lints) == 0)
}

linters <- list(
  lintr = run_lintr,
  format = function() {
    files <- own_files(c("src", "tools"), "[.](h|cpp)$")
    system2("clang-format", c("--dry-run", "-Werror", files)) == 0
  },
  compiler = function() {
    on_sources("g++", function(file, flags) {
      c(flags, "-O2 -Wall -Wextra -Werror -c -o /dev/null", file)
    })
  },
  tidy = function() {
    on_sources("clang-tidy", function(file, flags) {
      c("--quiet", file, "--", flags, "-fno-caret-diagnostics")
    })
  }
)

chosen <- intersect(commandArgs(trailingOnly = TRUE), names(linters))
if (length(chosen) == 0) chosen <- names(linters)
passed <- vapply(linters[chosen], function(run) run(), NA)
writeLines(paste0(chosen, ": ", ifelse(passed, "clean", "FAILED")))
quit(status = as.integer(!all(passed)))
