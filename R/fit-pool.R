# From measurements to a pooled fit, which is returned open.

fit_pool <- function(inputs, call) {
  frame <- read_measurements(inputs$x, inputs$data)
  model <- complete_model(pool_model(frame), inputs)
  spec <- model_spec(model, NULL, 1)
  brackets <- bracket_modes(model)
  from_modes <- function(control) {
    lapply(brackets$modes, function(at) list(optimise_from(spec, at, control)))
  }
  result <- if (is.null(inputs$start)) {
    runs <- from_modes(inputs$control)
    found <- gather_starts(runs, sampled = FALSE)
    c(found, list(optima = rival_optima(lapply(runs, `[[`, 1), found$starts)))
  } else {
    run_from(spec, pool_start(inputs$start), inputs$control)
  }
  if (is.null(result$best)) {
    fail("start", "The posterior is zero or undefined at `start`.")
  }
  modes <- from_modes(em_control(tol = 1e-8))
  warn_unconverged(new_fit(
    model, result, inputs, call,
    na.action = dropped_rows(frame), frame = frame, nobs = frame_size(frame),
    modes = describe_modes(model, spec, modes, brackets$valleys),
    sources = describe_sources(model, result$best$theta)
  ))
}

pool_start <- function(start) {
  value <- if (inherits(start, "em_pool")) start$theta else unlist(start)
  if (!is_number(value)) {
    refuse_argument("start", "a fit from `em_pool()`, or one number", start)
  }
  as.double(value)
}

# Where the starts that did not reach the best value ended, once for each value.
rival_optima <- function(runs, starts, most = 12) {
  rivals <- which(
    !(starts$best %||% TRUE) &
      starts$outcome %in% c("converged", "step limit") &
      starts$objective > max(-Inf, starts$objective[starts$best]) - 20
  )
  rivals <- rivals[order(-starts$objective[rivals])]
  rivals <- rivals[
    c(TRUE, diff(starts$objective[rivals]) < -0.01)[seq_along(rivals)]
  ]
  lapply(runs[utils::head(rivals, most)], `[[`, "theta")
}
