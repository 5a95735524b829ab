# Workers that are mirai's daemons. A task cannot be sent to one of those alone,
# so each gets the messages for all, and answers the one that has its name.

daemon_workers <- function(profile) {
  if (!rlang::is_installed("mirai", version = "2.5.0")) {
    fail("cluster", "Daemons need the package mirai, version 2.5.0 or later.")
  }
  if (!rlang::is_string(profile) || count_daemons(profile) == 0) {
    fail(
      "cluster", "No daemon is connected to the profile that `cluster` gives.",
      hint = "Start some with `mirai::daemons()`, and wait for one to connect."
    )
  }
  list(
    profile = profile, names = character(), alive = logical(),
    exchange = exchange_with_daemons, look = function(workers) {
      if (count_daemons(profile) != sum(workers$alive)) call_roll(workers)
    }
  )
}

count_daemons <- function(profile) sum(mirai::info(profile)[["connections"]])

# What a daemon runs.
serve_daemon <- function(message, pieces) {
  name <- worker_store$name <- worker_store$name %||%
    paste(Sys.info()[["nodename"]], unique_token())
  c(
    list(name = name),
    if (name %in% names(pieces)) {
      answer_message(replace(message, "pieces", pieces[name]))
    }
  )
}

# The replies by name, of all the daemons that stay connected.
broadcast <- function(profile, message = NULL, pieces = NULL) {
  count <- count_daemons(profile)
  if (count == 0) {
    return(list())
  }
  call <- quote(serve(message, pieces))
  tasks <- mirai::everywhere(
    call, .compute = profile,
    .args = list(serve = serve_daemon, message = message, pieces = pieces)
  )
  # After an interrupt or a loss, none of these may wait for a daemon.
  on.exit(if (mirai::unresolved(tasks)) mirai::stop_mirai(tasks))
  began <- proc.time()[[3]]
  while (mirai::unresolved(tasks) && count_daemons(profile) >= count) {
    show_progress()
    Sys.sleep(min(0.05, 1e-4 + (proc.time()[[3]] - began) / 20))
  }
  replies <- lapply(tasks, function(task) task$data)
  for (reply in Filter(mirai::is_mirai_error, replies)) {
    refuse_workers(conditionMessage(reply))
  }
  replies <- Filter(is.list, replies)
  stats::setNames(replies, vapply(replies, `[[`, "", "name"))
}

call_roll <- function(workers) {
  repeat {
    count <- count_daemons(workers$profile)
    names <- names(broadcast(workers$profile))
    if (count_daemons(workers$profile) >= count) break
  }
  workers$names <- union(workers$names, names)
  workers$alive <- workers$names %in% names
}

exchange_with_daemons <- function(workers, nodes, messages) {
  names <- workers$names[nodes]
  pieces <- stats::setNames(lapply(messages, `[[`, "pieces"), names)
  replies <- broadcast(workers$profile, messages[[1]], pieces)
  if (all(names %in% names(replies))) {
    return(replies[names])
  }
  call_roll(workers)
  NULL
}
