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
