# From checked inputs to a fit.

fit_composed <- function(structure, inputs, quoted, call) {
  model <- list(
    structure = structure,
    k = check_count(inputs$k, "k", max = limits$components)
  )
  control <- check_control(
    inputs$control, paste0("em_", structure), structure_of(model)$methods
  )
  if (rlang::is_string(inputs$start)) {
    inputs$start <- read_checkpoint(inputs$start)
  }
  if (is_shards(inputs$x) || is_shards(inputs$data)) {
    taken <- take_shards(inputs, quoted, model)
    inputs <- c(inputs, taken$job$written)
  } else {
    inputs["data"] <- list(check_data(inputs$data))
    inputs <- c(inputs, look_up(quoted, inputs$data))
    taken <- take_data(inputs, model)
  }
  model <- build_model(taken$model, taken$guide %||% taken$frame, inputs)
  tally <- structure_of(model)$tally(model, taken$frame)
  result <- run_model(
    model, apply_tally(taken$frame, tally), taken$job, inputs$start, control
  )
  fit <- new_fit(
    structure, model, result, inputs, call,
    frame = taken$frame, tally = tally, n_input = taken$n, nobs = taken$nobs,
    unfitted = taken$unfitted, shards = taken$job,
    na.action = if (frame_size(taken$frame) < taken$n) {
      structure(setdiff(seq_len(taken$n), taken$frame$row), class = "omit")
    }
  )
  warn_unconverged(arrange_fit(fit))
}

# With a `job`, the frame is only a sample of its shards.
run_model <- function(model, frame, job, start, control) {
  if (control$max_iter > 0) {
    check_model(model, frame)
  }
  if (control$method %in% c("incremental", "online")) {
    frame <- shuffle_frame(frame, model, control)
    control$batch_size <- batch_rows(control, frame)
  }
  spec <- data_spec(model, frame, job, control$threads)
  theta <- if (!is.null(start)) start_theta(start, model, frame, control)
  work <- function(control) {
    if (is.null(theta)) {
      run_starts(model, frame, control, spec)
    } else {
      run_from(spec, theta, control)
    }
  }
  watched <- !is.null(job) || !is.null(control$checkpoint)
  result <- if (watched) {
    with_checkpoints(model, control, work)
  } else {
    work(control)
  }
  if (is.null(result$best)) {
    explain_failure(result$starts$outcome, model, frame)
  }
  result
}

arrange_fit <- function(fit) {
  if (fit$control$method == "hard") {
    fit[c("objective", "log_lik")] <- visit(fit, NULL)[
      c("objective", "log_lik")
    ]
  }
  if (is.null(fit$inputs$start)) {
    fit <- structure_of(fit$model)$orient(fit)
  }
  if (keeps_numbering(fit)) fit else permute_fit(fit, usual_order(fit))
}

# Batches should be alike, however the data were sorted.
shuffle_frame <- function(frame, model, control) {
  if (model$structure != "hmm") {
    return(subset_frame(frame, sample.int(frame_size(frame))))
  }
  starts <- sequence_starts(frame)
  if (length(starts) == 1) {
    fail(
      "method", "The batches of ", control$method,
      " EM are whole sequences, and there is only one.",
      hint = "Use batch EM."
    )
  }
  turn <- sample.int(length(starts))
  take_runs(frame, starts[turn], sequence_sizes(frame)[turn])
}

count_observations <- function(frame) {
  blank <- blank_rows(frame)
  if (is.null(frame$weights)) {
    frame_size(frame) - sum(blank)
  } else {
    sum(frame$weights) - sum(frame$weights[blank])
  }
}

# As `Outcome` in src/engine/climb.h. The first four leave a usable estimate.
outcomes <- c(
  "converged", "step limit", "stalled", "approximate", "collapsed", "spurious",
  "invalid"
)

run_from <- function(spec, theta, control) {
  run <- with_progress(control, 1, function(progress) {
    core_climb(spec, theta, control, progress)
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
  scouting <- if (sample) scouting_frame(model, frame) else frame
  sampled <- frame_size(scouting) < frame_size(frame)
  runs <- with_progress(control, length(seeds), function(progress) {
    scout <- scout_spec(model, scouting, control)
    core_search(
      spec, scout, sampled || !is.null(spec$remote), seeds, control, progress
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
    min(max(24, 6 * model$k), 60)
  } else if (any(model$table$jitter > 0)) 8 else 1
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

explain_failure <- function(outcome, model, frame) {
  all <- if (length(outcome) == 1) {
    "the start"
  } else {
    paste("all", length(outcome), "starts")
  }
  if (all(outcome == "invalid")) {
    fail(
      "start", "The likelihood is zero or undefined at ", all, ".",
      hint = "Check that `start`, `fixed` and `known` allow every row."
    )
  }
  fail(
    "collapsed", "A component collapsed in ", all,
    ": it closed in on a few rows, and its variance went towards zero.",
    tied_values(model, frame),
    hint = paste(
      "Use `prior = em_prior()`, which keeps variances away from zero,",
      "or a smaller `k`, or shared variances."
    )
  )
}

# A sentence on the most repeated value among the continuous responses.
tied_values <- function(model, frame) {
  continuous <- Filter(Negate(is_discrete), model$terms)
  worst <- list(count = 2)
  for (name in unlist(lapply(continuous, `[[`, "variables"))) {
    y <- frame$y[[name]]
    counts <- rowsum(frame_weights(frame)[!is.na(y)], y[!is.na(y)])
    if (max(counts) > worst$count) {
      worst <- list(
        count = max(counts), name = name,
        value = rownames(counts)[which.max(counts)]
      )
    }
  }
  if (!is.null(worst$name)) {
    paste0(
      " Column ", code(worst$name), " has ", format_count(worst$count),
      " values tied at ", worst$value, "."
    )
  }
}

# A fit that was told to take a set number of steps has done as it was told.
ran_to_order <- function(control) control$tol == 0 || control$max_iter == 0

fell_short <- function(fit) {
  !fit$converged && !ran_to_order(fit$control) && fit$outcome != "approximate"
}

warn_unconverged <- function(fit) {
  spikes <- if (identical(fit$model$prior$jacobian, FALSE)) {
    terms <- prior_spec(fit$model)
    which(
      terms$a < 0 & terms$kind != 1 &
        estimates(fit)$boundary[seq_along(terms$a)]
    )
  }
  if (length(spikes) > 0) {
    fit$model$problem <- paste0(
      "The prior density is infinite at the estimate of ",
      enumerate(code(fit$model$table$name[spikes])),
      ", so the posterior has no mode."
    )
    caution(
      "convergence", fit$model$problem,
      hint = "Use `jacobian = TRUE`, or a prior with a shape of at least 1."
    )
    fit$converged <- FALSE
    fit$outcome <- "stalled"
  } else if (fell_short(fit) && is.null(fit$model$problem)) {
    caution(
      "convergence", convergence_sentence(fit),
      hint = how_to_continue(fit)
    )
  }
  fit
}
