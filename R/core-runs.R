# Running the engine, and gathering what its runs reached.

# The outcomes of a run that leave an estimate. The others are "abandoned",
# "collapsed", "spurious" and "invalid".
usable_outcomes <- c("converged", "step limit", "stalled", "approximate")

run_settings <- function(control) {
  keys <- c(
    "max_iter", "tol", "accelerate", "method", "batch_size", "epochs", "decay",
    "observe", "rival", "certify"
  )
  unclass(control)[intersect(keys, names(control))]
}

optimise_from <- function(spec, theta, control) {
  call_core(core_optimise(spec, theta, run_settings(control)))
}

run_from <- function(spec, theta, control) {
  run <- optimise_from(spec, theta, control)
  c(gather_starts(list(list(run)), sampled = FALSE), list(optima = list()))
}

# See SearchSettings in src/engine/search.h. `points` is a list of thetas.
new_plan <- function(seeds, first = length(seeds), effort = 0, sampled = FALSE,
                     points = NULL, neighbours = NULL, brief = FALSE,
                     skipped = 0L, persistence = 0, more_starts = FALSE,
                     care = 1) {
  list(
    seeds = seeds, first = as.integer(first), effort = effort,
    sampled = sampled,
    points = lapply(points, function(theta) list(theta = theta)),
    neighbours = as.list(neighbours), brief = brief,
    skipped = as.integer(skipped), persistence = persistence,
    more_starts = more_starts, care = care
  )
}

# The best run of each job, side by side: see run_job() in the core's bindings.
# R can get on with a function of its own `meanwhile`.
run_jobs <- function(jobs, control, meanwhile = NULL) {
  threads <- min(
    control$threads, unlist(lapply(jobs, function(job) job$model$threads))
  )
  call_core(core_jobs(jobs, run_settings(control), threads, meanwhile))
}

# Short runs on the model `short`, of which the best are finished on `spec`.
run_search <- function(spec, short, plan, relatives, control) {
  found <- call_core(
    core_search(spec, short, plan, relatives, run_settings(control))
  )
  result <- gather_starts(found$starts, plan$sampled)
  if (is.null(result$best)) {
    return(result)
  }
  result$starts$moves <- as.integer(found$gains)
  below <- vapply(found$finished, function(run) {
    if (run$outcome == "converged") {
      result$best$objective - run$objective
    } else {
      NA
    }
  }, 0)
  lower <- which(below > 0.01)
  lower <- lower[ordering(below[lower])]
  lower <- lower[diff(c(0, below[lower])) > 0.01]
  rivals <- c(found$finished[lower], found$rivals)
  result$optima <- lapply(rivals, `[[`, "theta")
  tops <- rep(
    c(result$best$objective, max(result$starts$objective[result$starts$best])),
    c(length(lower), length(found$rivals))
  )
  near <- sum(tops - vapply(rivals, `[[`, 0, "objective") < 20)
  result$search <- c(
    found[c("support", "wanted", "moves", "exhausted", "late")],
    list(gap = min(Inf, below[lower]), near = near)
  )
  result
}

# `runs` has, for each start, its short run and perhaps its finish.
gather_starts <- function(runs, sampled) {
  field <- function(list, name) vapply(list, function(run) run[[name]] + 0, 0)
  first <- lapply(runs, `[[`, 1)
  last <- lapply(runs, function(start) start[[length(start)]])
  outcome <- vapply(last, `[[`, "", "outcome")
  usable <- outcome %in% usable_outcomes
  finished <- usable & lengths(runs) == max(lengths(runs)) &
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
    outcome = outcome
  ))
  if (!any(finished)) {
    return(list(starts = starts))
  }
  best <- which.max(ifelse(finished, field(last, "objective"), -Inf))
  starts$best <- usable & abs(starts$objective - starts$objective[best]) < 0.01
  chosen <- best
  if (sampled) {
    # The finishes are on other data, so they are traced as runs of their own.
    continued <- which(lengths(runs) == 2)
    chosen <- length(runs) + match(best, continued)
    traces <- c(traces, lapply(last[continued], `[[`, "trace"))
  }
  list(
    best = last[[best]], starts = starts, traces = traces, chosen = chosen,
    sampled = sampled
  )
}

# The plan of a whole search from `count` starts, where `usual` is the default.
# `cost` is that of a pass over the data, as a multiple of the core's own.
whole_plan <- function(seeds, usual, control, first, sampled = FALSE,
                       cost = 1) {
  count <- length(seeds)
  improves <- count > 1 && !isFALSE(control$improve) &&
    control$method == "batch" && control$tol > 0 && control$max_iter > 150
  effort <- improves * (control$effort %||% 1) / cost
  if (isTRUE(control$hasty)) effort <- effort / 8
  new_plan(
    seeds, first = control$starts %||% first,
    effort = effort * max(1, count / usual), sampled = sampled,
    points = control$points,
    persistence = 4 * effort * !isTRUE(control$hasty),
    more_starts = is.null(control$starts), care = max(1, control$effort)
  )
}

is_converged <- function(run) isTRUE(run$outcome == "converged")
