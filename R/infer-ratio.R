# The likelihood ratio of two fits' models on other data. Each function here
# gives a function of a list, whose elements have a frame for each model; and
# that gives a list of the ratios, with NULL where a run did not converge.

likelihood_ratio <- function(small, large) {
  if (is_converged(small) && is_converged(large)) {
    max(0, 2 * (large$log_lik - small$log_lik))
  }
}

thorough_ratios <- function(fits) {
  function(pairs) {
    lapply(pairs, function(frames) {
      runs <- Map(refit_frame, fits, frames, search = TRUE)
      likelihood_ratio(runs[[1]], runs[[2]])
    })
  }
}

# The larger model starts from what the smaller found, and never from its own
# estimate, which would favour the real data.
brief_ratios <- function(fits) {
  small <- fits[[1]]$model
  large <- fits[[2]]$model
  control <- brief_control(fits[[2]])
  searchers <- lapply(
    fits, function(fit) model_searcher(fit$model, fit$frame, control$threads)
  )
  from <- list(softened_theta(fits[[1]]))
  within <- nested_start(fits, control)
  columns <- function(model) {
    lapply(model$designs[names(small$designs)], `[[`, "columns")
  }
  splits <- small$k < large$k && has_groups(small) == has_groups(large) &&
    identical(unname(columns(small)), unname(columns(large)))
  function(pairs) {
    rows <- lapply(pairs, function(frames) fitted_rows(small, frames[[1]]))
    firsts <- run_jobs(
      lapply(rows, searchers[[1]], as.integer(small$k > 1), points = from),
      control
    )
    jobs <- Map(function(frames, first) {
      searchers[[2]](
        fitted_rows(large, frames[[2]]), 5, points = within,
        neighbours = if (splits && is_converged(first)) {
          list(list(model = small, theta = first$theta, moves = 3))
        })
    }, pairs, firsts)
    Map(likelihood_ratio, firsts, run_jobs(jobs, control))
  }
}

# The smaller fit's estimate as a point of the larger model, if it can be one.
nested_start <- function(fits, control) {
  small <- at_theta(fits[[1]], softened_theta(fits[[1]]))
  if (small$model$k == fits[[2]]$model$k) {
    tryCatch(
      list(start_theta(small, fits[[2]]$model, fits[[2]]$frame, control)),
      emlaplace_error = function(e) NULL
    )
  }
}

# The statistic to test, from that of the fits and that of a brief search.
alike_statistic <- function(fitted, brief) {
  if (is.null(brief)) {
    fail(
      "refits", "A brief search of the real data did not converge.",
      hint = "Use `thorough = TRUE`."
    )
  }
  if (abs(brief - fitted) < 0.02) {
    return(fitted)
  }
  tell(
    "search", "The two fits give a ratio of ", format(round(fitted, 2)),
    ", but the brief search that every data set gets gives ",
    format(round(brief, 2)),
    ", which is the statistic. See `thorough` in `?em_lrt`."
  )
  brief
}
