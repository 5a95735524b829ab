row_scaling <- function() {
  x <- gaussian_rows(2e6, 10, 8)
  first <- em_mixture(x[1:2e5, ], 8, control = em_control(0, starts = 1))
  times <- vapply(list(x[1:2e5, ], x), function(x) {
    c(
      step_time(
        function(steps) {
          em_mixture(x, 8, start = first, control = plain_steps(steps))
        }, 20
      ),
      best_time(function() vcov(em_mixture(x, 8)), 2)
    )
  }, numeric(2))
  cat(
    sprintf(
      "  %-12s %5.1f times as long (goal 12 at most)\n",
      c("a step", "a whole call"), times[, 2] / times[, 1]
    ),
    sep = ""
  )
}

# Runs a script of this folder in a new process, after the shell's `before`.
run_apart <- function(script, ..., before = "") {
  if (!file.exists("/proc/self/status")) {
    return(cat("  This case needs Linux.\n"))
  }
  command <- paste(
    before, file.path(R.home("bin"), "Rscript"),
    file.path("tools/bench", script), ...
  )
  stopifnot(system(command) == 0)
}

capped_fit <- function(cap = 400, pieces = 120, rows = 2e5) {
  folder <- tempfile()
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  for (i in seq_len(pieces)) {
    x <- matrix(rnorm(10 * rows), rows) + sample.int(3, rows, TRUE)
    saveRDS(
      as.data.frame(x), file.path(folder, paste0(i, ".rds")),
      compress = FALSE
    )
  }
  cat(
    sprintf(
      "  %.0f MB of data, and a cap of %d MB on the address space\n",
      pieces * rows * 80 / 2^20, cap
    )
  )
  run_apart(
    "capped.R", folder,
    before = sprintf("ulimit -v %d; MALLOC_ARENA_MAX=1", 1024 * cap)
  )
}

# What travels to and from one worker in each pass, and what the pass costs it.
message_sizes <- function(n = 2e5) {
  cluster <- parallel::makePSOCKcluster(1)
  on.exit(parallel::stopCluster(cluster))
  x <- as.data.frame(gaussian_rows(n, 10, 8))
  parallel::clusterExport(cluster, "x", environment())
  read <- evalq(function(key) x, globalenv())
  fit <- em_mixture(em_shards(1, read, cluster), 8)
  parallel::clusterEvalQ(
    cluster, suppressMessages(trace("answer_message", exit = quote({
      sizes <<- lengths(lapply(list(message, returnValue()), serialize, NULL))
    }), where = asNamespace("emlaplace"), print = FALSE))
  )
  for (pass in c("em_gradient", "em_hessian")) {
    time <- best_time(function() get(pass)(uncached(fit)))
    sizes <- parallel::clusterEvalQ(cluster, sizes)[[1]]
    cat(
      sprintf(
        "  %-12s %d bytes out, %d back, %.0f ms\n", pass, sizes[1], sizes[2],
        1000 * time
      )
    )
  }
  cat(" ", length(fit$traces[[fit$chosen]]), "passes over all the rows\n")
}

list(
  "Scale: ten times the rows, d = 10, k = 8" = row_scaling,
  "Scale: memory for ten million rows of ten columns" = function() {
    run_apart("memory.R")
  },
  "Scale: shards under a memory cap" = capped_fit,
  "Scale: messages, n = 200,000, d = 10, k = 8" = message_sizes
)
