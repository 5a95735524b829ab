# The least of several timings, as other load can only add to one.
best_time <- function(run, repeats = 5) {
  min(replicate(repeats, {
    gc()
    began <- Sys.time()
    run()
    as.numeric(Sys.time() - began, units = "secs")
  }))
}

# The time of one step: the difference between a longer and a shorter run, so
# that neither side is charged for its set-up.
step_time <- function(run, extra, repeats = 3) {
  long <- best_time(function() run(1 + extra), repeats)
  (long - best_time(function() run(1), repeats)) / extra
}

plain_steps <- function(n, ...) {
  em_control(n, tol = 0, accelerate = "none", progress = FALSE, ...)
}

check_equal <- function(ours, theirs, peer, tolerance = 1e-8) {
  gap <- max(abs(as.numeric(ours) / as.numeric(theirs) - 1))
  if (!isTRUE(gap < tolerance)) {
    stop("The result differs from that of ", peer, " by ", format(gap))
  }
}

report <- function(peer, ours, theirs, goal) {
  cat(sprintf(
    "  %-24s %10.2f ms against %8.2f ms: %7.1f times (goal %g%s)\n",
    peer, 1000 * theirs, 1000 * ours, theirs / ours, goal,
    if (theirs / ours < goal) ", missed" else ""
  ))
}

# A fit without the Hessian that it may have kept.
uncached <- function(fit) {
  fit$cache <- new.env()
  fit
}

# Multiply-adds a second on two threads, from registers alone.
peak_rate <- local({
  rate <- NULL
  function() {
    if (is.null(rate)) {
      probe <- new.env()
      Rcpp::sourceCpp("tools/bench/peak.cpp", env = probe, cacheDir = tempdir())
      rate <<- max(replicate(5, probe$multiply_add_rate(2)))
      cat(sprintf("  Peak: %.0f billion multiply-adds a second\n", rate / 1e9))
    }
    rate
  }
})

# Our step's time. Also prints its share of the peak, given the multiply-adds
# that its formulas need; the second thread's gain; and a call's time outside
# the steps.
own_step_time <- function(run, multiply_adds) {
  time <- step_time(run, 60, 5)
  single <- step_time(function(steps) run(steps, threads = 1), 30)
  cat(sprintf(
    "  %.0f%% of peak; second thread %.2f times; outside the kernels %.0f ms\n",
    100 * multiply_adds / time / peak_rate(), single / time,
    1000 * (best_time(function() run(1)) - 2 * time)
  ))
  time
}

# Overlapping components, so that no peer stops early.
gaussian_rows <- function(n, d, k) {
  centres <- matrix(rnorm(k * d, 0, 3 / sqrt(d)), k)
  centres[sample.int(k, n, TRUE), , drop = FALSE] + matrix(rnorm(n * d), n)
}

# A peer's function, with some slow work that is no part of a step replaced.
with_stand_in <- function(f, ...) {
  environment(f) <- list2env(list(...), parent = environment(f))
  f
}

# The library of a release, which is built from git's history. The folder
# EMLAPLACE_RELEASE_LIBRARY keeps such libraries between runs.
release_library <- function(version) {
  commits <- c("0.1.0" = "775cf41", "0.2.0" = "b914543")
  folder <- Sys.getenv("EMLAPLACE_RELEASE_LIBRARY", tempdir())
  library <- file.path(folder, version)
  if (!dir.exists(file.path(library, "emlaplace"))) {
    source <- tempfile("release")
    archive <- paste0(source, ".tar")
    system2("git", c("archive", "-o", shQuote(archive), commits[[version]]))
    utils::untar(archive, exdir = source)
    dir.create(library, showWarnings = FALSE, recursive = TRUE)
    run_r("INSTALL", paste0("--library=", shQuote(library)), shQuote(source))
  }
  library
}

# Runs a function here and in a release. It gives a `time`, and a `value` on
# which the two must agree.
against_release <- function(version, task, goal, ..., tolerance = 1e-8) {
  install_missing("callr")
  timers <- mget(c("best_time", "step_time", "plain_steps"), globalenv())
  libraries <- c(release_library(version), .libPaths())
  theirs <- callr::r(function(task, timers, ...) {
    library(emlaplace)
    options(emlaplace.threads = 2)
    list2env(timers, globalenv())
    set.seed(1)
    task(...)
  }, list(task, timers, ...), libpath = libraries)
  set.seed(1)
  ours <- task(...)
  label <- paste("version", version)
  check_equal(ours$value, theirs$value, label, tolerance)
  report(label, ours$time, theirs$time, goal)
}

# For a step that is meant to take no more than some multiple of another.
report_cost <- function(label, time, plain, goal) {
  cat(sprintf(
    "  %-24s %10.2f ms against %8.2f ms: %7.1f times as long (goal %g%s)\n",
    label, 1000 * time, 1000 * plain, time / plain, goal,
    if (time / plain > goal) ", missed" else ""
  ))
}

sticky_chain <- function(n, k) {
  state <- cumsum((runif(n) < 0.1) * sample.int(k - 1, n, TRUE)) %% k
  rnorm(n, 2 * state)
}

attach_mclust <- function() {
  install_missing("mclust")
  suppressPackageStartupMessages(library(mclust))
}

peer_data <- function(name, package) {
  install_missing(package)
  get(utils::data(list = name, package = package, envir = environment()))
}
