# The clusters that shards are on.

# Clusters are kept here and not in fits, since connections cannot be saved.
clusters <- new.env(parent = emptyenv())

# Workers are an environment with
#   alive      whether each one is
#   look       a function of them that brings `alive` up to date, cheaply
#   exchange   a function(workers, nodes, messages) that gives each of those
#              nodes' replies; or NULL if the messages must be sent again, as
#              when one has died
register_cluster <- function(cluster) {
  # A piece stays with one worker, so each must be reachable by itself.
  socket <- function(node) is.list(node) && inherits(node$con, "connection")
  workers <- if (rlang::is_string(cluster)) {
    daemon_workers(cluster)
  } else if (!inherits(cluster, "cluster") || length(cluster) == 0) {
    refuse_argument(
      "cluster", "a cluster, or the name of a profile of mirai's", cluster
    )
  } else if (inherits(cluster, "miraiCluster")) {
    daemon_workers(attr(cluster, "id"))
  } else if (all(vapply(unclass(cluster), socket, NA))) {
    socket_workers(cluster)
  } else {
    fail(
      "cluster", "Shards need a socket cluster or mirai's daemons, not ",
      found(cluster), ".", hint = "Make one with `parallel::makeCluster()`."
    )
  }
  token <- unique_token()
  clusters[[token]] <- list2env(c(workers, pid = Sys.getpid()))
  token
}

# NULL without a cluster, after it has been stopped, or in a forked process,
# which would share its sockets.
find_workers <- function(shards) {
  workers <- if (!is.null(shards$cluster_token)) {
    clusters[[shards$cluster_token]]
  }
  if (identical(workers$pid, Sys.getpid())) {
    workers$look(workers)
    if (any(workers$alive)) workers
  }
}
