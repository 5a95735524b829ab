# Runs the linters and the compiler's warnings. Arguments pick among lintr,
# format, layers, compiler, clang and tidy. The default is all.
source("tools/setup.R")
source("tools/layers.R")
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

# Runs a command on each C++ source file, from the folder src. Each must compile
# alone, so the units, which only include the others, are left out.
on_sources <- function(command, arguments) {
  files <- sub("^src/", "", own_files("src", "[.]cpp$"))
  files <- files[dirname(files) != "units"]
  flags <- compiler_flags()
  root <- setwd("src")
  on.exit(setwd(root))
  status <- parallel::mclapply(files, function(file) {
    system2(command, arguments(file, flags))
  }, mc.cores = cores(), mc.preschedule = FALSE)
  all(unlist(status) == 0)
}

# lintr knows a method's name for what it is only in its generic's own file.
names_a_method <- function(lint) {
  methods <- getNamespaceInfo("emlaplace", "S3methods")[, 3]
  lint$linter %in% c("object_name_linter", "object_length_linter") &&
    sub(" <- .*", "", lint$line) %in% methods
}

# lintr looks names up, so it needs the package and what tests and tools share.
run_lintr <- function() {
  if (!"--installed" %in% commandArgs()) install_privately()
  library(emlaplace)
  library(testthat)
  shared <- attach(NULL, name = "shared")
  list2env(as.list(asNamespace("emlaplace")), shared)
  helpers <- own_files("tests/testthat", "^helper")
  scripts <- file.path("tools", c(
    "bench/timing.R", "search/kinds.R", "setup.R", "layers.R"
  ))
  for (file in c(helpers, scripts)) sys.source(file, shared)
  files <- own_files(c("R", "tests", "tools", "vignettes"), "[.]R(md)?$")
  lints <- parallel::mclapply(files, function(file) {
    Filter(Negate(names_a_method), lintr::lint(file))
  }, mc.cores = cores())
  for (i in seq_along(files)) {
    for (lint in lints[[i]]) {
      cat(files[i], ":", lint$line_number, ": ", lint$message, "\n", sep = "")
    }
  }
  all(lengths(lints) == 0)
}

compile_with <- function(compiler) {
  function() {
    on_sources(compiler, function(file, flags) {
      c(flags, "-O2 -Wall -Wextra -Werror -c -o /dev/null", file)
    })
  }
}

check_layers <- function() {
  faults <- c(r_faults(), cpp_faults())
  writeLines(faults)
  length(faults) == 0
}

linters <- list(
  lintr = run_lintr,
  format = function() {
    files <- own_files(c("src", "tools"), "[.](h|cpp)$")
    system2("clang-format", c("--dry-run", "-Werror", files)) == 0
  },
  layers = check_layers,
  compiler = compile_with("g++"),
  clang = compile_with("clang++"),
  tidy = function() {
    on_sources("clang-tidy", function(file, flags) {
      c("--quiet", file, "--", flags, "-fno-caret-diagnostics")
    })
  }
)

chosen <- intersect(commandArgs(trailingOnly = TRUE), names(linters))
if (length(chosen) == 0) chosen <- names(linters)
finish(vapply(linters[chosen], function(run) run(), NA))
