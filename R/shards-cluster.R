# Running a task on every piece, here or on a cluster.
#
# A job is a fit's recipe for its pieces: the `shards`, a `token` that names it,
# the formulas `x`, the expressions `written` for weights, id and known,
# `threads`, and what shards-intake.R learns.

# Clusters are kept here and not in fits, since connections cannot be saved.
crews <- new.env(parent = emptyenv())

register_crew <- function(cluster) {
  token <- unique_token()
  crews[[token]] <- list2env(
    list(cluster = cluster, alive = rep(TRUE, length(cluster)))
  )
  token
}

# NULL without a cluster, or after it has been stopped.
find_crew <- function(shards) {
  crew <- if (!is.null(shards$crew)) crews[[shards$crew]]
  if (!is.null(crew)) {
    crew$alive <- crew$alive & vapply(
      seq_along(crew$alive), function(i) is_open(crew$cluster[[i]]), NA
    )
    if (any(crew$alive)) crew
  }
}

# A closed connection's number may since have gone to another.
is_open <- function(node) {
  con <- node$con
  !inherits(con, "connection") || (as.integer(con) %in% getAllConnections() &&
    identical(attr(getConnection(con), "conn_id"), attr(con, "conn_id")))
}

# A function(task, argument, sum) that gives a result for each piece in order
# or, with `sum`, some partial sums of them.
piece_runner <- function(job, model = NULL) {
  setup <- list(
    job = job, model = model,
    key = rlang::hash(list(job$token, job$order, model))
  )
  crew <- find_crew(job$shards)
  function(task, argument = NULL, sum = FALSE) {
    message <- list(
      key = setup$key, task = task, argument = argument, sum = sum
    )
    pieces <- seq_along(job$shards$sources)
    if (is.null(crew)) {
      return(run_pieces(setup, pieces, message, store = NULL))
    }
    ask_crew(crew, pieces, message, setup)
  }
}

# Pieces go round the workers. Those of the dead go round the living.
piece_owners <- function(alive, pieces) {
  owners <- rep_len(seq_along(alive), length(pieces))
  replace(owners, !alive[owners], rep_len(which(alive), sum(!alive[owners])))
}

ask_crew <- function(crew, pieces, message, setup) {
  repeat {
    if (!any(crew$alive)) {
      fail("cluster", "All the cluster's workers have died.")
    }
    shares <- split(pieces, piece_owners(crew$alive, pieces))
    replies <- exchange(crew, as.integer(names(shares)), lapply(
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
exchange <- function(crew, workers, messages) {
  token <- unique_token()
  replies <- NULL
  on.exit(if (is.null(replies)) find_survivors(crew))
  before <- sum(crew$alive)
  result <- tryCatch(
    parallel::clusterApply(
      crew$cluster[workers], lapply(messages, c, token = token), serve_pieces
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
  find_survivors(crew)
  if (sum(crew$alive) == before) {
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
    "worker", counted(before - sum(crew$alive), "worker"),
    " died. The others take over its pieces."
  )
  NULL
}

# A broken exchange leaves replies unread, so each worker is asked for an echo,
# and is read until that arrives.
find_survivors <- function(crew) {
  receive <- utils::getFromNamespace("recvResult", "parallel")
  token <- unique_token()
  for (i in which(crew$alive)) {
    crew$alive[i] <- tryCatch(
      {
        reply <- tryCatch(parallel::clusterCall(
          crew$cluster[i], identity,
          token
        )[[1]], error = function(e) NULL)
        if (!identical(reply, token)) reply <- receive(crew$cluster[[i]])
        identical(reply, token)
      },
      error = function(e) FALSE
    )
  }
}
