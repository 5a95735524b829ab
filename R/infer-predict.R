# Predictions for the rows of a frame.

predict_rows <- function(fit, frame, type) {
  model_predict(fit$model, fit, frame, type)
}

#' @export
model_predict.composed_model <- function(model, fit, frame, type) {
  prob <- function() describe_rows(fit, frame)$prob
  log_density <- function() describe_rows(fit, frame, character())$log_density
  switch(type,
    class = state_numbers(model)[max.col(prob(), "first")],
    prob = prob(),
    log_density = log_density(),
    density = row_densities(fit, frame),
    cdf = response_cdf(fit, frame),
    components = simplify_responses(lapply(
      stats::setNames(nm = model$variables), component_means,
      fit = fit,
      frame = frame
    )),
    membership = membership_probabilities(fit, frame),
    random = expected_effects(fit, frame, prob()),
    response = simplify_responses(expected_responses(fit, frame)),
    impute = impute_responses(fit, frame, prob())
  )
}

#' @export
model_predict.hmm_model <- function(model, fit, frame, type) {
  switch(type,
    viterbi = state_numbers(model)[describe_rows(
      fit, frame, type
    )$viterbi + 1L],
    chain = max.col(
      class_totals(model, describe_rows(fit, frame)$prob), "first"
    ),
    chain_prob = class_totals(model, describe_rows(fit, frame)$prob),
    filter = describe_rows(fit, frame, type)$filter,
    transition = transition_probabilities(fit, frame),
    stationary = stationary_probabilities(fit, frame),
    NextMethod()
  )
}

# A classifier's answer must not rest on the row's own label.
#' @export
model_predict.discriminant_model <- function(model, fit, frame, type) {
  if (!type %in% c("class", "prob", "subclass")) {
    return(NextMethod())
  }
  frame$known <- NULL
  prob <- describe_rows(fit, frame)$prob
  switch(type,
    subclass = prob,
    prob = class_totals(model, prob),
    class = model$classes$labels[max.col(class_totals(model, prob), "first")]
  )
}

wants_interval <- function(interval, given) {
  wanted <- check_choice(
    interval, "interval", c("none", "confidence")
  ) != "none"
  warn_unused(given & !wanted, "without `interval`")
  wanted
}

predict_intervals <- function(fit, frame, type, level, restart = identity) {
  if (type %in% c("class", "viterbi", "impute", "chain")) {
    fail(
      "argument", "A prediction of `type = ", quoted(type), "` has no interval."
    )
  }
  value <- predict_rows(restart(fit), frame, type)
  check_limit(
    length(value) * as.double(length(fit$theta)), "cells", "derivatives"
  )
  scale <- prediction_scale(fit$model, frame, type, length(value))
  moved <- function(theta) {
    other <- predict_rows(restart(at_theta(fit, theta)), frame, type)
    ifelse(scale$periodic, value + wrap_angle(other - value), other)
  }
  spread <- function(theta) {
    as.vector(model_spread(fit$model, at_theta(fit, theta), frame, type))
  }
  hidden <- spread(fit$theta)
  limits <- if (is.null(fit$posterior)) {
    se <- delta_errors(
      fit, function(along) central_derivatives(moved, fit$theta, along),
      gaussian_of(fit)
    )
    # The hidden quantity's own variance stands, even where no parameter has
    # one.
    if (!is.null(hidden)) {
      se <- sqrt(hidden + if (ncol(gaussian_of(fit)$root) > 0) se^2 else 0)
    }
    prediction_limits(
      as.vector(value), rep_len(se, length(value)), scale, level
    )
  } else {
    quantile_limits(at_draws(fit, function(theta) {
      moved(theta) + if (is.null(hidden)) {
        0
      } else {
        sqrt(
          spread(theta)
        ) * stats::rnorm(length(value))
      }
    }), level)
  }
  out <- lapply(
    list(fit = value, lwr = limits[, 1], upr = limits[, 2]),
    function(x) {
      to_input(replace(value, TRUE, x), frame)
    }
  )
  if (is.matrix(value)) out else do.call(cbind, out)
}

# For each of `size` predicted values: its `lower` and `upper` ends, any `link`
# from its share of the upper end, and whether it is `periodic`.
prediction_scale <- function(model, frame, type, size) {
  scale <- function(
    size, lower = -Inf, upper = Inf, link = NA,
    periodic = FALSE
  ) {
    lapply(
      list(lower = lower, upper = upper, link = link, periodic = periodic),
      rep_len, size
    )
  }
  n <- frame_size(frame)
  of_response <- function(name, n, most = term_exposure(term, frame)) {
    term <- term_of(model, name)
    switch(term$family$support,
      real = scale(n),
      angle = scale(n, periodic = TRUE),
      category = scale(n * length(term$levels[[name]]), 0, 1),
      proportion = scale(n, 0, 1),
      if (is.null(most)) scale(n, 0) else scale(n, 0, most, term$family$link)
    )
  }
  discrete <- all(vapply(model$terms, is_discrete, NA))
  switch(type,
    response = bind_rows(lapply(model$variables, of_response, n)),
    components = bind_rows(lapply(model$variables, function(name) {
      of_response(
        name, n * state_count(model),
        if (!is.null(term_of(model, name)$family$exposure)) 1
      )
    })),
    prob = ,
    subclass = ,
    membership = ,
    transition = ,
    stationary = ,
    chain_prob = ,
    cdf = scale(size, 0, 1),
    filter = if (model_traits(model)$has_states) {
      scale(size, 0, 1)
    } else {
      scale(size)
    },
    density = scale(size, 0, if (discrete) 1 else Inf),
    scale(size, upper = if (type == "log_density" && discrete) 0 else Inf)
  )
}

prediction_limits <- function(value, se, scale, level) {
  se[value < scale$lower + 1e-200 | value > scale$upper - 1e-12] <- 0
  limits <- bounded_interval(value, se, scale$lower, scale$upper, level)
  for (name in setdiff(scale$link, NA)) {
    at <- which(scale$link == name & se > 0)
    if (name %in% c("log", "identity")) next
    link <- stats::make.link(name)
    if (length(at) == 0) next
    eta <- link$linkfun(value[at] / scale$upper[at])
    reach <- stats::qnorm((1 + level) / 2) * se[at] /
      (scale$upper[at] * link$mu.eta(eta))
    ends <- c(eta - reach, eta + reach)
    limits[at, ] <- scale$upper[at] * link$linkinv(ends)
  }
  limits
}

# For each response, its mean, or the probabilities of its levels.
expected_responses <- function(fit, frame) {
  fit <- as_markov(fit)
  prob <- describe_rows(fit, frame)$prob
  natural <- natural_values(fit)
  lapply(stats::setNames(nm = fit$model$variables), function(variable) {
    parts <- response_parts(fit$model, natural, frame, variable, prob)
    term <- term_of(fit$model, variable)
    for (j in if (!is.null(term$random)) seq_len(fit$model$k)) {
      p <- parts[[j]]$p
      parts[[j]]$p$mean <- p$mean + rowSums(
        p$z * row_effects(fit, frame, term, j)
      )
    }
    real_mean(
      average_parts(parts, function(part) response_mean(part, nrow(prob)))
    )
  })
}

row_effects <- function(fit, frame, term, component) {
  raw <- natural_at(fit$model$parameters, fit$theta)$raw
  effects <- random_effects(fit$model, raw, frame, term, component)
  over_units(effects, frame)
}

# For each row, its group's random effects.
expected_effects <- function(fit, frame, prob) {
  terms <- Filter(function(term) !is.null(term$random), fit$model$terms)
  names(terms) <- vapply(terms, `[[`, "", "variables")
  simplify_responses(lapply(terms, function(term) {
    Reduce(`+`, lapply(seq_len(fit$model$k), function(component) {
      prob[, component] * row_effects(fit, frame, term, component)
    }))
  }))
}

simplify_responses <- function(values) {
  if (length(values) == 1) {
    return(values[[1]])
  }
  for (name in names(values)[vapply(values, is.matrix, NA)]) {
    colnames(values[[name]]) <- paste0(name, ".", colnames(values[[name]]))
  }
  bind_columns(values)
}

impute_responses <- function(fit, frame, prob) {
  model <- fit$model
  raw <- natural_at(model$parameters, fit$theta)$raw
  expected <- expected_responses(fit, frame)
  for (term in Filter(function(own) length(own$variables) > 1, model$terms)) {
    filled <- Reduce(`+`, lapply(seq_len(model$k), function(component) {
      prob[, component] * hidden_means(model, raw, frame, term, component)
    }))
    for (j in seq_len(min(ncol(filled), length(term$variables)))) {
      name <- term$variables[j]
      stray <- if (ncol(prob) > model$k) {
        prob[, ncol(prob)] * mean(model$outliers$ends[name, ])
      }
      expected[[name]] <- filled[, j] + (stray %||% 0)
    }
  }
  decode_responses(model, Map(function(y, value) {
    ifelse(
      is.na(y), if (is.matrix(value)) max.col(value, "first") else value, y
    )
  }, whole_responses(frame), expected))
}

# For every row of the input. Those that were dropped for having no responses
# are filled in too, and whatever was observed stays.
impute_input <- function(fit, frame) {
  open <- restore_rows(frame, "no responses")
  if (frame_size(open) > frame_size(frame)) {
    open <- subset_frame(open, !rep_len(
      rows_without_covariates(open), frame_size(open)
    ))
  }
  whole <- restore_rows(frame)
  list2DF(Map(
    function(seen, filled) replace(seen, is.na(seen), filled[is.na(seen)]),
    to_input(observed_responses(fit$model, whole), whole),
    to_input(predict_rows(fit, open, "impute"), open)
  ))
}
