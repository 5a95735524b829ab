# What a composed model says of its responses, at given natural parameters.

# One component's natural parameters for a term, by key; with `variable`, only
# those that concern that response.
component_values <- function(model, natural, term, component, variable = NULL) {
  table <- model$parameters$table
  rows <- term$rows[table$component[term$rows] == component]
  if (!is.null(variable) && length(term$variables) > 1) {
    whole <- vapply(
      model$parameters$blocks[unique(table$block[rows])],
      function(block) isTRUE(block$each$whole[1]), NA
    )
    rows <- rows[table$variable[rows] == variable |
      table$block[rows] %in% unique(table$block[rows])[whole]]
  }
  keys <- table$key[rows]
  lapply(stats::setNames(nm = unique(keys)), function(key) {
    natural[rows[keys == key]]
  })
}

# The family and parameters of one response in one component, for the rows of a
# frame.
response_in <- function(model, natural, frame, variable, component) {
  UseMethod("response_in")
}

#' @export
response_in.default <- function(model, natural, frame, variable, component) {
  if (component > model$k) {
    return(outlier_response(model, variable))
  }
  term <- term_of(model, variable)
  p <- component_values(model, natural, term, component, variable)
  if (!is.null(term$design)) {
    p <- locate(p, term, model, frame)
  }
  at <- match(variable, term$variables)
  p <- term$family$marginal(p, at, frame$y[term$variables])
  p$range <- c(term$summary$min[at], term$summary$max[at])
  list(
    family = term$family, levels = term$levels[[variable]],
    p = c(p, frame$extra[[term$variables[1]]])
  )
}

# The same for every state, each with its column of `prob`.
response_parts <- function(model, natural, frame, variable, prob) {
  lapply(seq_len(ncol(prob)), function(state) {
    c(
      response_in(model, natural, frame, variable, state),
      list(prob = as.vector(prob[, state]))
    )
  })
}

# The sum over such parts of their probabilities times value(part).
average_parts <- function(parts, value) {
  Reduce(`+`, lapply(parts, function(part) part$prob * value(part)))
}

# The response with each row's exposure, if it has one, set to `value`.
at_exposure <- function(response, value) {
  response$p[response$family$exposure] <- list(value)
  response$p$among <- NULL
  response
}

# The response's mean, as a share of any exposure.
mean_share <- function(response, mean = function(own) own$family$mean(own$p)) {
  if (!isFALSE(response$family$proportional)) {
    return(mean(at_exposure(response, 1)))
  }
  exposure <- response$p[[response$family$exposure]]
  if (is.null(exposure)) refuse_unknown_trials()
  mean(response) / exposure
}

# For n rows: the mean, or a matrix with the probabilities of the levels.
response_mean <- function(response, n) {
  mean <- response$family$mean(response$p)
  if (is.null(response$levels)) {
    return(rep_len(mean, n))
  }
  `dimnames<-`(for_each_row(rbind(mean), n), list(NULL, response$levels))
}

# The means of angles are complex until they have been averaged.
real_mean <- function(mean) if (is.complex(mean)) Arg(mean) else mean

# For each row of a frame, under one component: a term's responses with their
# gaps at their expectations, and then its latent variables. It has no columns
# if the term's responses say nothing of one another.
hidden_means <- function(model, raw, frame, term, component) {
  call_core(core_hidden_means(term_part(model, frame, term), raw, component))
}

# Under one component, each group's expected random effects.
random_effects <- function(model, raw, frame, term, component) {
  design <- model$designs[[term$random]]
  own <- hidden_means(model, raw, frame, term, component)
  effects <- tcrossprod(
    own[, seq_along(design$kept), drop = FALSE], design$basis
  )
  `colnames<-`(effects, design$columns[design$kept])
}

# As model_simulate(), where `draw()` gives a state for each row.
simulate_states <- function(model, theta, frame, count, draw) {
  natural <- natural_at(model$parameters, theta)$value
  lapply(seq_len(count), function(i) {
    count_tasks(count, "data sets", i - 1)
    states <- draw()
    list(y = draw_responses(model, natural, frame, states), states = states)
  })
}

draw_responses <- function(model, natural, frame, states) {
  y <- frame$y
  lacking <- Filter(any, lapply(frame$designs, lacks_covariate))
  for (name in names(lacking)) {
    frame$designs[[name]] <- lapply(
      frame$designs[[name]],
      function(x) replace(x, is.na(x), stats::median(x, TRUE))
    )
  }
  for (component in unique(states)) {
    rows <- which(states == component)
    own <- subset_frame(frame[names(frame) != "y"], rows)
    drawn <- if (!is.null(model$outliers) && component > model$k) {
      draw_outliers(model$outliers, length(rows))
    } else {
      unlist(lapply(model$terms, function(term) {
        gaps <- has_gaps(term, frame)
        old <- if (gaps) take_rows(frame$y[term$variables], rows)
        draw_term(model, natural, own, term, component, old)
      }), recursive = FALSE)
    }
    for (name in names(drawn)) y[[name]][rows] <- drawn[[name]]
  }
  for (term in model$terms) {
    for (rows in lacking[intersect(term_designs(term), names(lacking))]) {
      y[term$variables] <- lapply(y[term$variables], replace, rows, NA)
    }
  }
  for (name in model$of_groups) {
    y[[name]] <- over_units(y[[name]][unit_starts(frame)], frame)
  }
  y
}

# `y` has the values that the draws replace, for their gaps.
draw_term <- function(model, natural, frame, term, component, y = NULL) {
  variables <- stats::setNames(nm = term$variables)
  family <- term$family
  n <- frame_size(frame)
  if (length(variables) > 1 && !is.null(family$draw_joint)) {
    p <- component_values(model, natural, term, component)
    if (!is.null(term$design)) p <- locate(p, term, model, frame)
    y <- family$draw_joint(n, c(p, frame$extra[[variables[1]]], list(y = y)))
    return(lapply(variables, function(name) y[, match(name, variables)]))
  }
  lapply(variables, function(name) {
    response <- response_in(model, natural, frame, name, component)
    exposure <- term_exposure(term, frame)
    # A row whose exposure is not known has no draw.
    unknown <- which(is.na(exposure))
    response <- at_exposure(response, replace(exposure, unknown, 1))
    replace(family$draw(n, response$p), unknown, NA)
  })
}
