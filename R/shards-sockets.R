# Workers that are the nodes of one of the parallel package's socket clusters.

socket_workers <- function(cluster) {
  list(
    cluster = cluster, alive = rep(TRUE, length(cluster)),
    exchange = exchange_by_socket, look = function(workers) {
      workers$alive <- workers$alive & vapply(cluster, is_open, NA)
    }
  )
}

exchange_by_socket <- function(workers, nodes, messages) {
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
  if (sum(workers$alive) == before && !behind) {
    refuse_workers(if (inherits(result, "error")) conditionMessage(result))
  }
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

# A closed connection's number may since have gone to another.
is_open <- function(node) {
  con <- node$con
  as.integer(con) %in% getAllConnections() &&
    identical(attr(getConnection(con), "conn_id"), attr(con, "conn_id"))
}
