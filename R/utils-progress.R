# One progress bar for every verb. The core calls show_progress() as it works,
# and so does each call into the core, so a verb need do nothing to have a bar.
# What is known of a bar lies in the frame of the call that the user made, and
# ends with it.

progress_clock <- list2env(list(last = -Inf))

# The frames of this package's functions that are running, outermost first.
own_frames <- function() {
  Filter(
    function(frame) identical(parent.env(frame), topenv()), sys.frames()
  )
}

# The calling function has some `total` of tasks, of which some are `done`; or
# else those are the core's steps. The outermost such count is the one shown.
count_tasks <- function(total, what, done = NULL, frame = parent.frame()) {
  frame$.tasks <- list(total = total, what = what, done = done)
  show_progress()
}

# For the rest of the user's call.
mute_progress <- function() assign(".muted", TRUE, own_frames()[[1]])

# Makes way for other output. A bar comes back if there is more to do.
clear_progress <- function() {
  verb <- own_frames()[[1]]
  if (!is.null(verb$.bar)) cli::cli_progress_done(verb$.bar$id)
  verb$.bar <- NULL
}

show_progress <- function(starts = 0, steps = 0) {
  now <- proc.time()[[3]]
  if (now - progress_clock$last < 0.05) {
    return(invisible())
  }
  progress_clock$last <- now
  frames <- own_frames()
  verb <- frames[[1]]
  delay <- getOption("cli.progress_show_after", 2)
  verb$.began <- verb$.began %||% now
  early <- now < (verb$.due %||% (verb$.began + delay))
  if (early || isTRUE(verb$.muted) || isTRUE(getOption("knitr.in.progress"))) {
    return(invisible())
  }
  # A log gets a line for each update, and so gets few.
  verb$.due <- now + if (cli::is_dynamic_tty()) 0.1 else 5 * delay
  verb$.bar <- verb$.bar %||% open_bar(verb)
  status <- sprintf(
    "%s: %s [%.0f s]", verb$.bar$label, work_done(frames, starts, steps),
    now - verb$.began
  )
  cli::cli_progress_update(
    id = verb$.bar$id, status = status, force = TRUE, .envir = verb
  )
}

open_bar <- function(verb) {
  running <- sys.function(Position(
    function(frame) identical(frame, verb), sys.frames()
  ))
  names <- c(
    getNamespaceExports(topenv()), grep("[.]em_", names(topenv()), value = TRUE)
  )
  name <- Find(function(name) identical(topenv()[[name]], running), names)
  list(
    id = cli::cli_progress_bar(
      format = "{cli::pb_spin} {cli::pb_status}", .envir = verb
    ),
    label = if (is.null(name)) "emlaplace" else sub("([.]em_.*)?$", "()", name)
  )
}

work_done <- function(frames, starts, steps) {
  tasks <- Find(length, lapply(frames, `[[`, ".tasks"))
  if (!is.null(tasks)) {
    done <- format_count(tasks$done %||% steps)
    paste(done, "of", format_count(tasks$total), tasks$what)
  } else if (steps > 0) {
    toString(
      c(if (starts > 0) counted(starts, "start"), counted(steps, "step"))
    )
  } else {
    "working"
  }
}
