# Running the engine from starts, and gathering what they reached.

# As `Outcome` in src/engine/climb.h. The first four leave a usable estimate.
outcomes <- c(
  "converged", "step limit", "stalled", "approximate", "collapsed", "spurious",
  "invalid"
)

run_from <- function(spec, theta, control) {
  run <- with_progress(control, 1, function(progress) {
    core_optimise(spec, theta, control, progress)
  })
  gather_starts(list(list(run)), sampled = FALSE)
}

# If no start survives, there is one more attempt: on all the rows if this one
# used a sample, and otherwise with more starts.
run_starts <- function(model, frame, control, spec, sample = TRUE) {
  count <- control$starts %||% default_starts(model)
  seeds <- sample.int(
    .Machine$integer.max, if (default_starts(model) == 1) 1 else count
  )
  rows <- if (sample) short_run_frame(model, frame) else frame
  sampled <- frame_size(rows) < frame_size(frame)
  runs <- with_progress(control, length(seeds), function(progress) {
    short <- short_run_spec(model, rows, control)
    core_search(
      spec, short, sampled || !is.null(spec$remote), seeds, control, progress
    )
  })
  result <- gather_starts(runs, sampled || !is.null(spec$remote))
  if (!is.null(result$best) || !(sampled || is.null(control$starts))) {
    return(result)
  }
  control$starts <- if (sampled) count else 4 * count
  run_starts(model, frame, control, spec, sample = FALSE)
}

# Only factors give a single component several optima.
default_starts <- function(model) {
  if (model$k > 1) {
    return(min(max(24, 6 * model$k), 60))
  }
  if (any(model$table$jitter > 0)) 8 else 1
}

with_progress <- function(control, starts, work) {
  here <- environment()
  bar <- NULL
  report <- function(starts_done, steps_done) {
    status <- paste0(
      starts_done, "/", starts, " starts, ", steps_done, " steps"
    )
    bar <<- bar %||% cli::cli_progress_bar(
      format = "{cli::pb_spin} Fitting: {cli::pb_status} [{cli::pb_elapsed}]",
      .envir = here
    )
    cli::cli_progress_update(id = bar, status = status, .envir = here)
  }
  call_core(work(if (control$progress) report))
}

# `runs` has, for each start, its short run and perhaps its finish.
gather_starts <- function(runs, sampled) {
  field <- function(list, name) vapply(list, function(run) run[[name]] + 0, 0)
  first <- lapply(runs, `[[`, 1)
  last <- lapply(runs, function(start) start[[length(start)]])
  outcome <- field(last, "outcome")
  finished <- outcome <= 4 & lengths(runs) == max(lengths(runs)) &
    (lengths(runs) == 2 | !sampled)
  traces <- lapply(runs, function(start) {
    c(
      start[[1]]$trace, if (length(start) == 2 && !sampled) start[[2]]$trace[-1]
    )
  })
  starts <- list2DF(list(
    start = seq_along(runs),
    objective = field(if (sampled) first else last, "objective"),
    steps = lengths(traces) - 1L,
    passes = vapply(runs, function(start) sum(field(start, "passes")), 0),
    outcome = outcomes[outcome]
  ))
  if (!any(finished)) {
    return(list(starts = starts))
  }
  best <- which.max(ifelse(finished, field(last, "objective"), -Inf))
  starts$best <- outcome <= 4 &
    abs(starts$objective - starts$objective[best]) < 0.01
  chosen <- best
  if (sampled) {
    # The finishes are on other data, so they are traced as runs of their own.
    continued <- which(lengths(runs) == 2)
    chosen <- length(runs) + match(best, continued)
    traces <- c(traces, lapply(last[continued], `[[`, "trace"))
  }
  list(
    best = last[[best]], starts = starts, traces = traces, chosen = chosen,
    sampled = sampled, optima = rival_optima(last, starts)
  )
}

# Where the starts that did not reach the best value ended, once for each value.
rival_optima <- function(runs, starts, most = 12) {
  rivals <- which(
    !starts$best & starts$outcome %in% outcomes[1:2] &
      starts$objective > max(starts$objective[starts$best]) - 20
  )
  rivals <- rivals[order(-starts$objective[rivals])]
  rivals <- rivals[
    c(TRUE, diff(starts$objective[rivals]) < -0.01)[seq_along(rivals)]
  ]
  lapply(runs[utils::head(rivals, most)], `[[`, "theta")
}
