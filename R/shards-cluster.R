# Running a task on every piece, here or on a cluster.
#
# A job is a fit's recipe for its pieces: the `shards`, a `token` that names it,
# `threads`, the pieces' `sizes` and `columns`, the number of `rows` to fit, and
# the columns that ids have their `labels_in`. The model says how to read them.

# A function(task, argument, sum) that gives a result for each piece in order
# or, with `sum`, some partial sums of them.
piece_runner <- function(job, model = NULL) {
  setup <- list(
    job = job, model = model,
    key = rlang::hash(
      list(job$token, model_definition(model), model$parameters)
    )
  )
  workers <- find_workers(job$shards)
  function(task, argument = NULL, sum = FALSE) {
    message <- list(
      key = setup$key, task = task, argument = argument, sum = sum
    )
    pieces <- seq_along(job$shards$sources)
    if (is.null(workers)) {
      return(run_pieces(setup, pieces, message, store = NULL))
    }
    ask_workers(workers, pieces, message, setup)
  }
}

# Pieces go round the workers. Those of the dead go round the living.
piece_owners <- function(alive, pieces) {
  owners <- rep_len(seq_along(alive), length(pieces))
  replace(owners, !alive[owners], rep_len(which(alive), sum(!alive[owners])))
}

ask_workers <- function(workers, pieces, message, setup) {
  repeat {
    if (!any(workers$alive)) {
      fail("cluster", "All the cluster's workers have died.")
    }
    shares <- split(pieces, piece_owners(workers$alive, pieces))
    before <- sum(workers$alive)
    replies <- workers$exchange(workers, as.integer(names(shares)), lapply(
      shares, function(own) c(message, list(pieces = own))
    ))
    if (sum(workers$alive) < before) {
      tell(
        "worker", counted(before - sum(workers$alive), "worker"),
        " died. The others take over its pieces."
      )
    }
    if (is.null(replies)) next
    for (reply in replies) {
      for (said in reply$warnings) warning(said)
      if (!is.null(reply$error)) stop(reply$error)
    }
    if (!any(vapply(replies, function(reply) isTRUE(reply$needs_setup), NA))) {
      break
    }
    message$setup <- setup
  }
  results <- unlist(
    lapply(replies, `[[`, "results"), recursive = FALSE, use.names = FALSE
  )
  if (message$sum) results else results[order(unlist(shares))]
}

# The spec of a model on a frame. With a `job`, the frame is only a sample, and
# the spec leads to all the rows.
data_spec <- function(model, frame, job, threads) {
  spec <- model_spec(model, frame, threads)
  if (!is.null(job)) {
    run <- piece_runner(job, model)
    spec$structure <- list(
      type = "remote", sample = spec$structure, rows = job$rows,
      sum = function(request) Reduce(`+`, run("answer", request, sum = TRUE))
    )
  }
  spec
}
