# Forecasts from a chain.

forecast_chain <- function(fit, h, newdata, level, draws, id) {
  past <- choose_sequences(fit$frame, id)
  frame <- extend_sequences(fit$model, past, h, newdata)
  ahead <- which(is.na(frame$row))
  future <- subset_frame(frame, ahead)
  thetas <- if (is.null(draws)) {
    list(fit$theta)
  } else {
    asplit(working_draws(fit, draws), 2)
  }
  scenarios <- lapply(thetas, function(theta) {
    fit <- at_theta(fit, as.vector(theta))
    prob <- describe_rows(fit, frame, "filter")$filter[ahead, , drop = FALSE]
    list(natural = natural_values(fit), prob = prob / length(thetas))
  })
  states <- Reduce(`+`, lapply(scenarios, `[[`, "prob"))
  colnames(states) <- paste0("state_", colnames(states))
  values <- do.call(rbind, lapply(fit$model$variables, function(name) {
    forecast_response(fit, future, scenarios, name, level)
  }))
  values <- values[order(values$row), ]
  out <- data.frame(
    id = (future$id %||% rep(1L, length(ahead)))[values$row],
    step = (values$row - 1L) %% h + 1L,
    values[-1], states[values$row, , drop = FALSE], row.names = NULL
  )
  out[
    c(if (is.null(future$id)) "id", if (all(is.na(out$level))) "level")
  ] <- NULL
  structure(
    out,
    class = c("em_forecast", "data.frame"),
    history = recent_history(fit, past, h), level = level
  )
}

choose_sequences <- function(frame, id) {
  frame$weights <- NULL
  if (is.null(id)) {
    return(frame)
  }
  unknown <- setdiff(id, frame$id %||% 1)
  if (length(unknown) > 0 || length(id) == 0) {
    fail(
      "argument", "The fit has no sequence ", enumerate(quoted(unknown)), "."
    )
  }
  if (is.null(frame$id)) frame else subset_frame(frame, frame$id %in% id)
}

# Adds h rows without responses to each sequence. Their `row` is NA.
extend_sequences <- function(model, frame, h, newdata) {
  times <- rep(1, frame_size(frame))
  times[cumsum(unit_sizes(frame))] <- h + 1
  check_limit(sum(times) * model$k, "cells", "probabilities")
  rows <- rep(seq_along(times), times)
  ahead <- duplicated(rows)
  frame <- subset_frame(frame, rows)
  frame$y <- lapply(frame$y, replace, ahead, NA)
  if (!is.null(frame$known)) frame$known[ahead] <- NA
  frame <- check_chain_covariates(
    fill_future(model, frame, ahead, h, newdata), model
  )
  frame$row[ahead] <- NA
  frame
}

# The designs, and the responses' extra row data, that future rows must be
# given.
future_inputs <- function(model, frame) {
  varies <- function(extra) any(lengths(lapply(extra, unique)) > 1)
  Filter(length, list(
    designs = model$designs[names(model$designs) != "initial"],
    extra = Filter(varies, frame$extra)
  ))
}

fill_future <- function(model, frame, ahead, h, newdata) {
  needed <- future_inputs(model, frame)
  designs <- needed$designs
  varying <- needed$extra
  # The last row's covariates are enough for one move.
  if (is.null(newdata) && h == 1) designs$transition <- NULL
  if (length(designs) + length(varying) == 0) {
    return(frame)
  }
  n <- NROW(newdata)
  if (!n %in% c(h, sum(ahead))) {
    fail(
      "newdata", "The forecast needs the covariates or trials of ",
      counted(h, "future row"),
      " in `newdata`, which has ", n, "."
    )
  }
  from <- rep_len(seq_len(n), sum(ahead))
  covariates <- new_covariates(designs, newdata)
  for (name in names(designs)) {
    values <- apply_design(designs[[name]], covariates, n)
    frame$designs[[name]]$x[ahead, ] <- values$x[from, ]
    if (!is.null(values$offset)) {
      frame$designs[[name]]$offset[ahead] <- values$offset[from]
    }
  }
  for (name in names(varying)) {
    term <- term_of(model, name)
    extra <- term$family$row_data(term, rep(NA, n), NULL, newdata, FALSE)
    frame$extra[[name]] <- Map(
      function(old, new) replace(old, ahead, new[from]), varying[[name]], extra
    )
  }
  frame$row[ahead] <- paste(from, "of `newdata`")
  frame
}

forecast_response <- function(fit, future, scenarios, name, level) {
  model <- fit$model
  rows <- seq_len(frame_size(future))
  parts <- unlist(lapply(scenarios, function(scenario) {
    lapply(seq_len(model$k), function(state) {
      c(
        response_in(model, scenario$natural, future, name, state),
        list(prob = scenario$prob[, state])
      )
    })
  }), recursive = FALSE)
  average <- function(value) {
    Reduce(`+`, lapply(parts, function(part) part$prob * value(part)))
  }
  mean <- real_mean(average(function(part) response_mean(part, length(rows))))
  if (is.matrix(mean)) {
    return(data.frame(
      row = rows, response = name, level = colnames(mean)[col(mean)],
      mean = as.vector(mean), lower = NA_real_, upper = NA_real_
    ))
  }
  ends <- lapply(c(1 - level, 1 + level) / 2, function(p) {
    invert_cdf(
      function(y) average(function(part) part$family$cdf(y, part$p)), p, mean,
      parts[[1]]$family$support
    )
  })
  data.frame(
    row = rows, response = name, level = NA_character_, mean = mean,
    lower = ends[[1]], upper = ends[[2]]
  )
}

# Quantiles by bisection, from brackets about `centre` that widen until they
# hold.
invert_cdf <- function(cdf, p, centre, support) {
  if (support == "angle") {
    # The circle is cut opposite the mean.
    whole <- cdf
    turns <- function(y) whole(y) + round((y - wrap_angle(y)) / (2 * pi))
    cdf <- function(y) turns(y) - turns(centre - pi)
  }
  width <- 1e-9 * abs(centre) + (centre == 0) * 1e-9
  for (i in 1:200) {
    short <- cdf(centre - width) >= p | cdf(centre + width) < p
    if (!any(short)) break
    width[short] <- 16 * width[short]
  }
  low <- centre - width
  high <- centre + width
  for (i in 1:45) {
    middle <- (low + high) / 2
    reached <- cdf(if (support == "count") floor(middle) else middle) >= p
    high[reached] <- middle[reached]
    low[!reached] <- middle[!reached]
  }
  switch(support,
    count = round(high),
    angle = wrap_angle(high),
    high
  )
}

# The end of the first sequence, for plots.
recent_history <- function(fit, frame, h) {
  rows <- utils::tail(seq_len(unit_sizes(frame)[1]), max(60, 3 * h))
  y <- lapply(frame$y, `[`, rows)
  list(y = y, labels = vapply(names(y), response_label, "", fit = fit))
}
