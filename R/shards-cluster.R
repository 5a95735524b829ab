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
    replies <- exchange(workers, as.integer(names(shares)), lapply(
      shares, function(own) c(message, list(pieces = own))
    ))
    if (is.null(replies)) next
    for (reply in replies) if (!is.null(reply$error)) stop(reply$error)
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

# One message to each worker. NULL if it must be sent again, because one of them
# has died or had older replies waiting.
exchange <- function(workers, nodes, messages) {
  token <- unique_token()
  before <- sum(workers$alive)
  # An interrupt must not leave the user's cluster a reply behind.
  settled <- FALSE
  on.exit(if (!settled) find_survivors(workers))
  result <- tryCatch(
    parallel::clusterApply(
      workers$cluster[nodes], lapply(messages, c, token = token), serve_pieces
    ),
    error = identity
  )
  answered <- !inherits(result, "error") &&
    all(vapply(
      result, function(reply) is.list(reply) && identical(reply$token, token),
      NA
    ))
  behind <- if (!answered) find_survivors(workers)
  settled <- TRUE
  if (answered) {
    return(result)
  }
  if (inherits(result, "error") && is_time_limit(result)) stop(result)
  if (sum(workers$alive) == before) {
    if (behind) {
      return(NULL)
    }
    fail(
      "cluster", "The cluster's workers cannot run emlaplace",
      if (inherits(result, "error")) {
        paste0(": ", conditionMessage(result))
      } else {
        "."
      },
      hint = "Install the same version of it on each."
    )
  }
  tell(
    "worker", counted(before - sum(workers$alive), "worker"),
    " died. The others take over its pieces."
  )
  NULL
}

# A broken exchange, ours or the user's, leaves replies unread. So each worker
# is asked for an echo, and is read until that arrives. Says whether any was
# behind.
find_survivors <- function(workers) {
  behind <- vapply(which(workers$alive), function(i) {
    stale <- tryCatch(catch_up(workers$cluster[i]), error = function(e) NA)
    workers$alive[i] <- !is.na(stale)
    isTRUE(stale)
  }, NA)
  any(behind)
}

# The parallel package exports no way to read a reply without sending a call.
catch_up <- function(one) {
  token <- unique_token()
  reply <- tryCatch(
    parallel::clusterCall(one, identity, token)[[1]], error = function(e) NULL
  )
  stale <- !identical(reply, token)
  while (!identical(reply, token)) reply <- unserialize(one[[1]]$con)$value
  stale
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
