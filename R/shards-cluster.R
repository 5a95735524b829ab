# Running a task on every piece, here or on a cluster.
#
# A job is a fit's recipe for its pieces: the `shards`, a `token` that names it,
# the formulas `x`, the expressions `written` for weights, id and known,
# `threads`, and what shards-intake.R learns.

# A function(task, argument, sum) that gives a result for each piece in order
# or, with `sum`, some partial sums of them.
piece_runner <- function(job, model = NULL) {
  setup <- list(
    job = job, model = model,
    key = rlang::hash(
      list(job$token, job$order, model_definition(model), model$parameters)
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
      shares,
      function(own) c(message, list(pieces = own))
    ))
    if (is.null(replies)) next
    for (reply in replies) if (!is.null(reply$error)) stop(reply$error)
    if (!any(
      vapply(replies, function(reply) isTRUE(reply$needs_setup), NA)
    )) {
      break
    }
    message$setup <- setup
  }
  results <- unlist(
    lapply(replies, `[[`, "results"),
    recursive = FALSE, use.names = FALSE
  )
  if (message$sum) results else results[order(unlist(shares))]
}

# One message to each worker. NULL if one of them has died.
exchange <- function(workers, nodes, messages) {
  token <- unique_token()
  replies <- NULL
  on.exit(if (is.null(replies)) find_survivors(workers))
  before <- sum(workers$alive)
  result <- tryCatch(
    parallel::clusterApply(
      workers$cluster[nodes], lapply(messages, c, token = token), serve_pieces
    ),
    error = identity
  )
  answered <- !inherits(result, "error") &&
    all(
      vapply(
        result, function(reply) is.list(reply) && identical(reply$token, token),
        NA
      )
    )
  if (answered) {
    replies <- result
    return(replies)
  }
  replies <- list()
  find_survivors(workers)
  if (sum(workers$alive) == before) {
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

# A broken exchange leaves replies unread, so each worker is asked for an echo,
# and is read until that arrives.
find_survivors <- function(workers) {
  receive <- utils::getFromNamespace("recvResult", "parallel")
  token <- unique_token()
  for (i in which(workers$alive)) {
    workers$alive[i] <- tryCatch(
      {
        reply <- tryCatch(parallel::clusterCall(
          workers$cluster[i], identity,
          token
        )[[1]], error = function(e) NULL)
        if (!identical(reply, token)) reply <- receive(workers$cluster[[i]])
        identical(reply, token)
      },
      error = function(e) FALSE
    )
  }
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
