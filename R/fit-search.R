# The search for a model's best optimum: see ?em_optima.

# If no start survives, there is one more attempt: on all the rows if this one
# used a sample, and otherwise with more starts. With a `job`, the frame is
# itself only a sample of the rows in `spec`.
run_starts <- function(model, frame, control, spec, job = NULL, sample = TRUE) {
  rows <- if (sample) short_run_frame(model, frame) else frame
  sampled <- frame_size(rows) < frame_size(frame)
  plan <- search_plan(model, control, sampled || !is.null(job))
  # A sample orders close optima otherwise than the whole does. So if the whole
  # is not too large, that is where a doubtful search goes on.
  resumes <- sampled && is.null(job) && plan$persistence > 0 &&
    frame_size(frame) <= 15 * short_run_size(model)
  if (resumes) plan$persistence <- plan$persistence / 8
  result <- search_rows(model, rows, control, spec, plan)
  if (!is.null(result$best)) {
    hidden <- sampled || isTRUE(job$rows > frame_size(frame))
    if (hidden && plan$effort > 0 && model$k > 1) {
      result <- leave_sample(
        result, model, frame, rows, spec, job, control, resumes
      )
    }
    return(result)
  }
  if (!sampled && !is.null(control$starts)) {
    return(result)
  }
  control$starts <- length(plan$seeds) * if (sampled) 1 else 4
  run_starts(model, frame, control, spec, job, sample = FALSE)
}

# Looks for what the sample of some `rows` hid.
leave_sample <- function(result, model, frame, rows, spec, job, control,
                         resumes) {
  resumes <- resumes && result$search$wanted > 3
  result <- leave_boundaries(result, model, spec, control)
  if (!resumes) {
    result <- look_closer(result, model, frame, rows, spec, job, control)
  }
  result <- look_beyond(result, model, frame, rows, spec, job, control)
  if (resumes) resume_search(result, model, frame, control, spec) else result
}

# The short runs go on some `rows`, which are all of `spec`'s unless the plan is
# for a sample.
search_rows <- function(model, rows, control, spec, plan, related = TRUE) {
  views <- start_views(model, rows)
  short <- short_run_spec(model, rows, control, views, if (!plan$sampled) spec)
  # With few rows for the model, any optimum may have a small component.
  least <- sum(short$start$least_rows)
  plan$prefers_sound <- plan$effort > 0 && model$k > 1 && least > 0 &&
    count_cases(rows) >= 2 * least
  run_search(spec, short, plan, if (related && model$k > 1) {
    function() related_shares(model, rows, views, plan$seeds, control)
  }, control)
}

# The search on all the rows, from the sample's best optima and a few new
# starts.
resume_search <- function(result, model, frame, control, spec) {
  control$points <- c(list(result$best$theta), utils::head(result$optima, 3))
  plan <- search_plan(model, control, sampled = FALSE)
  plan[c("first", "effort")] <- list(4L, plan$effort / 4)
  whole <- search_rows(model, frame, control, spec, plan, related = FALSE)
  if (is.null(whole$best)) result else whole
}

search_plan <- function(model, control, sampled) {
  usual <- default_starts(model)
  count <- if (usual == 1) 1 else control$starts %||% usual
  whole_plan(
    sample.int(.Machine$integer.max, count), usual, control,
    first = if (model$k == 1) 4 else 8, sampled = sampled,
    cost = if (model_traits(model)$calls_user) 50 else 1
  )
}

# Adds to the sample the rows that the fit explains worst. If moves then find
# something for them, it is tried on all the data.
look_beyond <- function(result, model, frame, sample, spec, job, control) {
  for (round in seq_len(model$k)) {
    best <- result$best
    findings <- if (is.null(job)) {
      list(unusual_rows(model, frame, best$theta, control$threads))
    } else {
      piece_runner(job, model)("unusual", best$theta)
    }
    sample <- with_unusual_rows(sample, findings)

    result <- climb_on(sample, result, model, spec, control)
    if (identical(result$best, best)) break
  }
  result
}

# Whether a component adds so little that it may stand in for something which
# the sample was too small to show.
has_spare_component <- function(model, frame, theta) {
  prob <- call_core(core_rows(model_spec(model, frame, 1L), theta, "prob"))$prob
  any(colSums(prob^2) <= 0.55 * colSums(prob) | colSums(prob) < 15)
}

# If so, the moves are tried on many more rows.
look_closer <- function(result, model, frame, sample, spec, job, control) {
  if (has_spare_component(model, sample, result$best$theta)) {
    size <- 12 * short_run_size(model)
    rows <- if (frame_size(frame) > size) {
      model_sample(model, frame, size)
    } else {
      frame
    }
    result <- climb_on(rows, result, model, spec, control)
    result$search$spare <- frame_size(rows) <
      (job$rows %||% frame_size(frame)) &&
      has_spare_component(model, rows, result$best$theta)
  }
  result
}

# The result, or a better one that moves on some of the rows lead to.
climb_on <- function(rows, result, model, spec, control) {
  control$observe <- NULL
  short <- short_run_spec(model, rows, control)
  seed <- sample.int(.Machine$integer.max, 1)
  found <- call_core(
    core_climb(short, result$best$theta, seed, run_settings(control))
  )
  if (isTRUE(found$gain > 10)) {
    try_point(found$run$theta, result, spec, control)
  } else {
    result
  }
}

# A sample's zeros need not be the data's, and it cannot tell which component
# should take the rare values. Where the search was hard, the run is made again
# from within the boundaries, and with those values given to each in turn.
leave_boundaries <- function(result, model, spec, control) {
  parameters <- model$parameters
  theta <- soften(parameters, result$best$theta)
  if (isTRUE(all.equal(theta, result$best$theta)) || result$search$moves < 15) {
    return(result)
  }
  table <- parameters$table
  raw <- natural_at(parameters, result$best$theta)$raw
  rows <- unlist(lapply(model$terms, `[[`, "rows"))
  rare <- rows[!is.na(table$simplex[rows]) & raw[rows] < log(0.05)]
  owners <- unique(table$component[rare])
  points <- lapply(utils::head(owners, 8), function(owner) {
    raw[rare] <- log(ifelse(table$component[rare] == owner, 0.03, 1e-5))
    raw_to_theta(parameters, raw)
  })
  for (point in c(list(theta), points)) {
    result <- try_point(point, result, spec, control)
  }
  result
}

try_point <- function(theta, result, spec, control) {
  best <- result$best
  control$observe <- NULL
  run <- optimise_from(spec, theta, c(control, rival = best$objective - 1))
  usable <- run$outcome %in% usable_outcomes
  if (usable && run$objective > best$objective + 0.01) {
    result$optima <- c(list(best$theta), result$optima)
    result$best <- run
    result$search$near <- result$search$near + 1
    result$search$gap <- run$objective - best$objective
    result$traces[[result$chosen]] <- c(
      result$traces[[result$chosen]], run$objective
    )
  }
  result
}

#' @export
model_search.composed_model <- function(model, frame, control, spec,
                                        job = NULL) {
  run_starts(model, frame, control, spec, job)
}
