# Shared by the scripts in this folder, which run from the project's root.

cran <- function() {
  repos <- getOption("repos")
  if (is.null(repos) || "@CRAN@" %in% repos) {
    repos <- c(CRAN = "https://cloud.r-project.org")
  }
  repos
}

cores <- function() max(1, min(4, parallel::detectCores(), na.rm = TRUE))

# The first library that can be written to; the user's own is made if need be.
writable_library <- function() {
  writable <- Filter(function(path) file.access(path, 2) == 0, .libPaths())
  if (length(writable) > 0) {
    return(writable[1])
  }
  own <- strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][1]
  dir.create(own, recursive = TRUE, showWarnings = FALSE)
  .libPaths(c(own, .libPaths()))
  own
}

# Entries are as in DESCRIPTION, such as "rlang (>= 1.0.0)".
is_installed <- function(entries) {
  vapply(entries, function(entry) {
    name <- sub("[ (].*", "", entry)
    least <- if (grepl(">=", entry)) gsub(".*>= *|\\)", "", entry) else "0.0"
    nzchar(system.file(package = name)) && utils::packageVersion(name) >= least
  }, NA)
}

install_missing <- function(entries, required = TRUE) {
  absent <- entries[!is_installed(entries)]
  if (length(absent) == 0) {
    return(invisible())
  }
  message("Installing ", toString(absent))
  # The fs package would otherwise need a system library.
  Sys.setenv(USE_BUNDLED_LIBUV = "1")
  # Current packages count on C++17, which is R's default only from 4.3.
  if (getRversion() < "4.3") Sys.setenv(USE_CXX17 = "yes")
  utils::install.packages(
    sub("[ (].*", "", absent),
    lib = writable_library(), repos = cran(), Ncpus = cores(), quiet = TRUE
  )
  if (!all(is_installed(absent))) {
    report <- if (required) stop else message
    report("Could not install ", toString(absent[!is_installed(absent)]))
  }
}

dependencies <- function(fields = c("Imports", "LinkingTo")) {
  listed <- stats::na.omit(read.dcf("DESCRIPTION", fields)[1, ])
  unique(trimws(unlist(strsplit(listed, ","))))
}

# Tests that need an absent package are skipped by name. Only with
# EMLAPLACE_ALL_TESTS are the peers installed that take long to build.
prepare_tests <- function() {
  suggested <- setdiff(dependencies("Suggests"), c("knitr", "rmarkdown"))
  needed <- grep("^(testthat|withr)", suggested, value = TRUE)
  if (!nzchar(Sys.getenv("EMLAPLACE_ALL_TESTS"))) {
    suggested <- dependencies("Config/Needs/light")
  }
  install_missing(c(dependencies(), needed))
  install_missing(suggested, required = FALSE)
  # The second lets callr and forked processes both see their children end.
  Sys.setenv(NOT_CRAN = "true", PROCESSX_NOTIFY_OLD_SIGCHLD = "true")
  Sys.setenv(TESTTHAT_PARALLEL = "true", TESTTHAT_CPUS = cores())
}

run_r <- function(...) {
  output <- suppressWarnings(system2(
    file.path(R.home("bin"), "R"), c("CMD", ...), stdout = TRUE, stderr = TRUE
  ))
  if (!is.null(attr(output, "status"))) {
    writeLines(output)
    stop("R CMD ", ..1, " failed")
  }
}

# Installs from a clean tarball, so that no object file of a debugging build
# can find its way in.
install_emlaplace <- function(library = writable_library(), ...) {
  install_missing(dependencies())
  message("Compiling emlaplace")
  dir.create(library, recursive = TRUE, showWarnings = FALSE)
  .libPaths(c(library, .libPaths()))
  Sys.setenv(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  if (!nzchar(Sys.getenv("MAKEFLAGS"))) {
    Sys.setenv(MAKEFLAGS = paste0("-j", cores()))
  }
  work <- tempfile("build")
  dir.create(work)
  root <- setwd(work)
  on.exit(setwd(root))
  run_r("build", "--no-build-vignettes", "--no-manual", shQuote(root))
  run_r(
    "INSTALL", ..., paste0("--library=", shQuote(library)), dir(pattern = "gz$")
  )
}

# Installs the working tree for this process alone.
install_privately <- function() install_emlaplace(tempfile("library"))

# Ends a script with the verdict on some named checks.
finish <- function(passed) {
  writeLines(paste0(names(passed), ": ", ifelse(passed, "clean", "FAILED")))
  quit(status = as.integer(!all(passed)))
}
