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
  collapsed <- structure_of(model)$collapsed(model, taken$frame)
  result <- run_model(
    model, collapsed_frame(taken$frame, collapsed), taken$job, inputs$start, control
  )
  fit <- new_fit(
    structure, model, result, inputs, call,
    frame = taken$frame, collapsed = collapsed, n_input = taken$n, nobs = taken$nobs,
    unfitted = taken$unfitted, shards = taken$job, labels = taken$labels,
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
    fit[c("objective", "log_lik")] <- evaluate_fit(fit, NULL)[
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
