# Many independent tasks, here or under a plan from the future package.

# Each task has its own seed, so a plan from the future package changes nothing.
# With `here`, they run in this process whatever the plan.
map_tasks <- function(n, task, here = FALSE) {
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
  if (!here && has_plan()) {
    future.apply::future_lapply(
      seq_len(n), run, future.seed = NULL, future.globals = FALSE,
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
