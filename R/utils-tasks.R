# Many independent tasks, here or under a plan from the future package.

# Each task has its own seed, so a plan from the future package changes nothing.
map_tasks <- function(n, task) {
  seeds <- sample.int(.Machine$integer.max, n)
  kinds <- RNGkind()
  run <- function(i) {
    before <- random_state()
    on.exit(assign(".Random.seed", before, globalenv()))
    suppressWarnings(set.seed(seeds[i], kinds[1], kinds[2], kinds[3]))
    task(i)
  }
  if (has_plan()) {
    future.apply::future_lapply(
      seq_len(n), run,
      future.seed = NULL, future.globals = FALSE,
      future.packages = "emlaplace"
    )
  } else {
    lapply(seq_len(n), run)
  }
}

has_plan <- function() {
  isNamespaceLoaded("future") && !inherits(future::plan(), "sequential") &&
    requireNamespace("future.apply", quietly = TRUE)
}
