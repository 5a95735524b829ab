# From a composed model's checked inputs to a fit.

# `reading` has whatever a call implies for its rows, but does not say: their
# `x`, `family` or `input`.
fit_composed <- function(model, inputs, quoted, call, reading = list()) {
  request <- read_shorthand(list(inputs = inputs, quoted = quoted, call = call))
  call <- request$call
  job <- prepare_fit(model, request$inputs, request$quoted, reading)
  control <- job$inputs$control
  # What a selection asks of the search is no part of the call.
  job$inputs$control[c("points", "hasty")] <- NULL
  start <- job$inputs$start
  if (model_traits(model)$has_states &&
    is_partition(start, input_size(job$taken$frame))) {
    start <- partition_start(start, job$model, job$taken, control)
  }
  run <- function(control, from = start) {
    result <- run_model(job$model, job$rows, job$taken$job, from, control)
    arrange_fit(composed_fit(job, result, call))
  }
  state <- random_state()
  fit <- run(control)
  # A long search can end on a spike that a short one would have passed by.
  if (isTRUE(fit$search$late) && !model_is_sound(fit$model, fit)) {
    assign(".Random.seed", state, globalenv())
    fit <- run(replace(control, "hasty", TRUE))
  }
  if (control$max_iter > 0) {
    fit <- upright_fit(
      fit, function(from) run(replace(control, "starts", list(NULL)), from)
    )
  }
  count_idle(fit)
  close_fit(warn_unconverged(fit))
}

# The complete `model`, its `inputs`, what was `taken` of the data, and the
# `rows` to fit.
prepare_fit <- function(model, inputs, quoted, reading) {
  if (rlang::is_string(inputs$start)) {
    inputs$start <- read_checkpoint(inputs$start)
  } else if (inherits(inputs$start, "em_fit")) {
    inputs$start <- open_fit(inputs$start, "start")
  }
  shards <- find_shards(inputs$x, inputs$data)
  series <- if (is_series(inputs$data)) owned(inputs$data)
  if (is.null(shards)) inputs["data"] <- list(check_data(inputs$data))
  table <- shards %||% inputs$data %||% table_of(inputs$x)
  held <- hold_arguments(quoted, table)
  values <- lapply(held, `[[`, "value")
  if (!is.null(held$id) && !model_traits(model)$serial) model$grouped <- TRUE
  if (is.null(shards)) inputs <- assign_columns(inputs, values, model)
  inputs <- own_inputs(inputs)
  implied <- replace(inputs, names(reading), reading)
  taken <- if (is.null(shards)) {
    index <- if (model_traits(model)$serial) table_index(series %||% table)
    input <- c(reading$input, list(table = table, data_series = index))
    take_data(implied, model, held, input)
  } else {
    take_shards(implied, model, held)
  }
  inputs[names(values)] <- values
  if (!is.null(series)) inputs$data <- series
  complete_job(taken, inputs)
}

complete_job <- function(taken, inputs) {
  frame <- taken$frame
  model <- taken$model
  model <- model_learn(model, taken$guide %||% frame, inputs)
  model <- complete_model(with_yardsticks(model, frame, inputs$prior), inputs)
  collapsed <- model_collapse(model, frame)
  list(
    model = model, inputs = inputs, taken = taken, collapsed = collapsed,
    rows = collapsed_frame(frame, collapsed)
  )
}

composed_fit <- function(job, result, call) {
  taken <- job$taken
  frame <- taken$frame
  new_fit(
    job$model, result, job$inputs, call,
    frame = frame, collapsed = job$collapsed, nobs = taken$nobs,
    shards = taken$job,
    contrasts = if (!is.null(job$model$designs)) getOption("contrasts"),
    checksums = if (!isNamespaceLoaded("data.table")) checksums(job$inputs),
    na.action = dropped_rows(frame)
  )
}

# With a `job`, the frame is only a sample of its shards.
run_model <- function(model, frame, job, start, control) {
  if (control$max_iter > 0) {
    model_check(model, frame)
  }
  if (control$method %in% c("incremental", "online")) {
    frame <- shuffle_units(frame, control)
    control$batch_size <- batch_rows(control, frame)
  }
  spec <- data_spec(model, frame, job, control$threads)
  warn_unused(
    c(starts = !is.null(start) && isTRUE(control$starts > 1)), "with a `start`"
  )
  # The components that it lacks would have no weight, and never gain any.
  if (inherits(start, "em_fit") && start$model$k < model$k) {
    tell(
      "start", "The fit in `start` has a smaller `k`, so it is not used, and ",
      "the usual search is made."
    )
    start <- NULL
  }
  theta <- if (!is.null(start)) start_theta(start, model, frame, control)
  work <- function(control) {
    if (is.null(theta)) {
      model_search(model, frame, control, spec, job)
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

# Gives the fit its conventional signs and numbering.
arrange_fit <- function(fit) {
  if (fit$control$method == "hard") {
    scores <- c("objective", "log_lik")
    fit[scores] <- evaluate_fit(fit)[scores]
  }
  if (is.null(fit$inputs$start)) {
    fit <- at_theta(fit, oriented_theta(fit$model$parameters, fit$theta))
  }
  if (is.null(fit$inputs$start)) in_usual_order(fit) else fit
}

# Batches should be alike, however the data were sorted.
shuffle_units <- function(frame, control) {
  units <- length(unit_starts(frame))
  if (units == 1 && frame_size(frame) > 1) {
    fail(
      "method", "The batches of ", control$method,
      " EM are whole sequences, and there is only one.", hint = "Use batch EM."
    )
  }
  take_units(frame, sample.int(units))
}
