# Runs the tests under GCC's sanitizers, on Linux. An argument picks "address"
# (with undefined behaviour) or "thread"; the default is both.
source("tools/setup.R")
prepare_tests()

sanitizers <- list(
  address = list(
    flags = paste0(
      "-fsanitize=address,undefined ",
      "-fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS"
    ),
    runtime = "libasan.so", tests = ""
  ),
  thread = list(
    flags = "-fsanitize=thread", runtime = "libtsan.so", tests = "threads"
  )
)

run_sanitized <- function(sanitizer) {
  makevars <- tempfile()
  writeLines(
    c(
      paste("CXX17FLAGS = -O1 -g1", sanitizer$flags),
      paste("LDFLAGS +=", sanitizer$flags)
    ), makevars
  )
  Sys.setenv(R_MAKEVARS_USER = makevars)
  install_emlaplace(tempfile("library"), "--no-test-load", "--no-byte-compile")
  locate <- function(name) {
    system2("g++", paste0("-print-file-name=", name), stdout = TRUE)
  }
  # R is not instrumented, so the runtime is loaded first.
  settings <- c(
    paste0(
      "LD_PRELOAD=", locate(sanitizer$runtime), ":", locate("libstdc++.so")
    ),
    "ASAN_OPTIONS=detect_leaks=0", "TSAN_OPTIONS=halt_on_error=1"
  )
  script <- tempfile()
  writeLines(paste0(
    "testthat::test_dir('tests/testthat', '", sanitizer$tests, "', 'summary', ",
    "package = 'emlaplace', load_package = 'installed')"
  ), script)
  binary <- file.path(R.home("bin"), "exec", "R")
  # Without address randomisation, which the sanitizers' fixed maps can clash
  # with.
  steady <- if (system2("setarch", c("-R", "true"), stderr = FALSE) == 0) {
    "setarch -R"
  }
  system(
    paste(
      steady, "env", paste(settings, collapse = " "), binary,
      "--no-echo --vanilla -f", script
    )
  ) == 0
}

chosen <- intersect(commandArgs(trailingOnly = TRUE), names(sanitizers))
if (length(chosen) == 0) chosen <- names(sanitizers)
finish(vapply(sanitizers[chosen], run_sanitized, NA))
