# Many independent tasks, here or under a plan from the future package.

# Each task has its own seed, so a plan from the future package changes nothing.
# With `here`, they run in this process whatever the plan. For the progress
# bar, each has some number of the things that `what` names.
map_tasks <- function(n, task, what, here = FALSE, sizes = rep(1, n)) {
  seeds <- sample.int(.Machine$integer.max, n)
  kinds <- RNGkind()
  settings <- options("contrasts")
  run <- function(i) {
    before <- random_state()
    own <- options(settings)
    on.exit({
      assign(".Random.seed", before, globalenv())
      options(own)
    })
    suppressWarnings(set.seed(seeds[i], kinds[1], kinds[2], kinds[3]))
    task(i)
  }
  spread <- !here && has_plan()
  done <- cumsum(c(0, sizes))
  results <- vector("list", n)
  at_once <- if (spread) min(n, 8 * future::nbrOfWorkers()) else 1
  for (round in in_chunks(seq_len(n), at_once)) {
    count_tasks(done[n + 1], what, done[round[1]])
    results[round] <- if (spread) {
      future.apply::future_lapply(
        round, run, future.seed = NULL, future.globals = FALSE,
        future.packages = "emlaplace"
      )
    } else {
      lapply(round, run)
    }
  }
  results
}

has_plan <- function() {
  isNamespaceLoaded("future") && !inherits(future::plan(), "sequential") &&
    requireNamespace("future.apply", quietly = TRUE)
}
