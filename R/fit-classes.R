# Where every row's class is known and the classes share no parameter, the
# likelihood is a product over the classes, and each has a search of its own.

#' @export
model_search.discriminant_model <- function(model, frame, control, spec,
                                            job = NULL) {
  apart <- is.null(c(job, model$prior, model$designs$membership)) &&
    !anyNA(frame$known) && !model$labelled && control$method == "batch" &&
    !ran_to_order(control)
  parts <- if (apart) class_parts(model, frame)
  result <- if (!is.null(parts)) search_parts(parts, model, control, spec)
  for (point in if (!is.null(result)) control$points) {
    result <- try_point(point, result, spec, control)
  }
  result %||% NextMethod()
}

# For each class its `model`, `frame` and `components`; or NULL if the parts
# have more freedom than the whole.
class_parts <- function(model, frame) {
  of <- model$classes$of
  parts <- lapply(seq_len(max(of)), function(class) {
    own <- structure(model, class = class(model)[-1])
    own$k <- sum(of == class)
    own[c("classes", "labelled")] <- NULL
    rows <- subset_frame(frame, frame$known == class)
    rows$known <- NULL
    list(
      model = complete_model(own, list()), frame = rows,
      components = which(of == class)
    )
  })
  size <- function(model) length(free_rows(model$parameters))
  sizes <- vapply(parts, function(part) size(part$model), 0)
  if (sum(sizes + 1) == size(model) + 1) parts
}

# As run_starts(), or NULL if a class has no optimum. The starts on record are
# those of the class whose best is most in doubt.
search_parts <- function(parts, model, control, spec) {
  found <- lapply(parts, function(part) {
    control[c("observe", "points")] <- NULL
    own <- model_spec(part$model, part$frame, control$threads)
    run_starts(part$model, part$frame, control, own)
  })
  thetas <- lapply(found, function(own) own$best$theta)
  if (any(vapply(thetas, is.null, NA))) {
    return(NULL)
  }
  joined <- function(thetas) join_parts(parts, thetas, model)
  best <- optimise_from(spec, joined(thetas), control)
  if (!best$outcome %in% usable_outcomes) {
    return(NULL)
  }
  searched <- lengths(lapply(parts, `[[`, "components")) > 1
  result <- found[searched][[which.min(vapply(found[searched], function(own) {
    if (own$search$exhausted) -Inf else own$search$support - own$search$wanted
  }, 0))]]
  others <- best$objective - result$best$objective
  result$starts$objective <- result$starts$objective + others
  result$traces <- lapply(result$traces, `+`, others)
  result$best <- best
  optima <- unlist(lapply(seq_along(found), function(i) {
    lapply(found[[i]]$optima, function(own) {
      joined(replace(thetas, i, list(own)))
    })
  }), recursive = FALSE)
  below <- best$objective - if (length(optima) > 0) {
    call_core(core_objectives(spec, do.call(cbind, optima)))
  }
  result$optima <- utils::head(optima[order(below)], 24)
  result$search$near <- min(sum(below < 20), 24)
  each <- function(name) unlist(lapply(found, function(own) own$search[[name]]))
  result$search[c("gap", "late", "spare")] <- list(
    min(each("gap")), any(each("late")), any(each("spare"))
  )
  result
}

# The whole model's theta, from one for each of its parts.
join_parts <- function(parts, thetas, model) {
  parameters <- model$parameters
  of_terms <- function(model) unlist(lapply(model$terms, `[[`, "rows"))
  raw <- natural_at(parameters, neutral_theta(parameters))$raw
  sizes <- vapply(parts, function(part) sum(frame_weights(part$frame)), 0)
  for (i in seq_along(parts)) {
    part <- parts[[i]]
    own <- natural_at(part$model$parameters, thetas[[i]])$raw
    rows <- of_terms(model)
    rows <- rows[parameters$table$component[rows] %in% part$components]
    raw[rows] <- own[of_terms(part$model)]
    raw[parameters$parts$membership[part$components]] <-
      own[part$model$parameters$parts$membership] + log(sizes[i] / sum(sizes))
  }
  raw_to_theta(parameters, raw)
}
