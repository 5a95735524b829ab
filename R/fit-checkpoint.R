# Keeping the last parameters of a long fit.

# Runs `work(control)`, with a control that tells of each point reached.
with_checkpoints <- function(model, control, work) {
  best <- list(objective = -Inf)
  written <- -Inf
  warned <- FALSE
  parameters <- function() {
    if (!is.null(best$theta)) listed_values(model$parameters, best$theta)
  }
  save <- function() {
    if (!is.null(control$checkpoint) && !is.null(best$theta)) {
      saved <- write_atomically(parameters(), control$checkpoint)
      if (!saved && !warned) warn_unsaved(control$checkpoint)
      warned <<- warned || !saved
    }
    written <<- proc.time()[["elapsed"]]
  }
  control$observe <- function(values) {
    if (values[1] >= best$objective) {
      best <<- list(objective = values[1], theta = values[-1])
    }
    if (proc.time()[["elapsed"]] - written > 0.2) save()
    numeric()
  }
  hand_back <- function(cause, text) {
    save()
    fail(
      cause, text,
      fields = list(parameters = parameters()),
      hint = if (!is.null(best$theta)) {
        "Resume with `start = rlang::last_error()$parameters`."
      }
    )
  }
  result <- tryCatch(
    work(control), interrupt = identity, emlaplace_error = identity
  )
  if (inherits(result, "interrupt")) {
    hand_back("interrupt", "The fit was interrupted.")
  }
  if (inherits(result, "error")) {
    hand_back(error_cause(result), conditionMessage(result))
  }
  best$theta <- result$best$theta
  save()
  result
}

# A reader sees the old file or the new, never part of one. On a full disk
# saveRDS() can fail in silence, so the new file is read back.
write_atomically <- function(value, path) {
  draft <- tempfile(basename(path), dirname(path))
  on.exit(unlink(draft))
  tryCatch(
    {
      saveRDS(value, draft)
      identical(readRDS(draft), value) && file.rename(draft, path)
    },
    error = function(e) if (is_time_limit(e)) stop(e) else FALSE,
    warning = function(w) FALSE
  )
}

warn_unsaved <- function(path) {
  caution(
    "checkpoint", "Cannot write the checkpoint ", quoted(path),
    ". Any earlier one is kept, and the fit goes on.",
    hint = "Check that the disk has room, and that the folder is writable."
  )
}

read_checkpoint <- function(path) {
  tryCatch(readRDS(path), condition = function(e) {
    fail(
      "start", "Cannot read the checkpoint ", quoted(path), " in `start`: ",
      conditionMessage(e)
    )
  })
}
