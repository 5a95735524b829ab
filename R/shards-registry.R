# The clusters that shards are on.

# Clusters are kept here and not in fits, since connections cannot be saved.
clusters <- new.env(parent = emptyenv())

register_cluster <- function(cluster) {
  token <- unique_token()
  clusters[[token]] <- list2env(list(
    cluster = cluster, alive = rep(TRUE, length(cluster)), pid = Sys.getpid()
  ))
  token
}

# NULL without a cluster, after it has been stopped, or in a forked process,
# which would share its sockets.
find_workers <- function(shards) {
  workers <- if (!is.null(shards$cluster_token)) {
    clusters[[shards$cluster_token]]
  }
  if (identical(workers$pid, Sys.getpid())) {
    workers$alive <- workers$alive & vapply(
      seq_along(workers$alive), function(i) is_open(workers$cluster[[i]]), NA
    )
    if (any(workers$alive)) workers
  }
}

# A closed connection's number may since have gone to another.
is_open <- function(node) {
  con <- node$con
  as.integer(con) %in% getAllConnections() &&
    identical(attr(getConnection(con), "conn_id"), attr(con, "conn_id"))
}
