# One mean, measured by sources of unknown precision. Its units are the sources.

pool_model <- function(frame) {
  y <- frame$y[[1]]
  values <- split(y, frame$id)
  summary <- as.list(describe(y))
  if (summary$sd > 0) {
    check_spread(list(variables = names(frame$y), summary = summary))
  }
  new_model(
    "pool",
    sources = list(
      name = names(values), count = as.double(lengths(values)),
      mean = unname(vapply(values, mean, 0)),
      squares = unname(vapply(values, function(v) sum((v - mean(v))^2), 0))
    ),
    centre = mean(y),
    spread = if (summary$sd > 0) summary$sd else max(abs(y[1]), 1)
  )
}

#' @export
model_parameters.pool_model <- function(model, inputs) {
  sources <- model$sources
  noise <- pool_noise(model$prior, sources, model$spread)
  model$sources$power <- noise$first + sources$count / 2
  model$sources$least <- noise$second + sources$squares / 2
  proper <- if (!is.null(model$prior)) {
    noise$first * log(noise$second) - lgamma(noise$first)
  }
  model$constant <- sum(proper, lgamma(model$sources$power)) -
    sum(sources$count) * log(2 * pi) / 2
  mean <- scalar_block(
    "mean", "real", model$centre, model$prior$blocks$mean,
    magnitude = model$spread
  )
  model$parameters <- make_parameters(list(mean = list(mean)), model$prior)
  model
}

#' @export
model_spec.pool_model <- function(model, frame, threads) {
  c(model$sources[c("count", "mean", "power", "least")], list(
    type = "pool", constant = model$constant,
    parameters = model$parameters$spec, prior = model$parameters$log_prior
  ))
}

read_measurements <- function(x, data) {
  if (is_formula(x) && length(x) == 3) {
    columns <- all_columns(evaluate_responses(x, data))
    check_one_variable(x)
    source <- explain_errors(
      eval(x[[3]], data, environment(x)), "formula", "Cannot find the sources"
    )
  } else if (is.list(x) && !is_formula(x)) {
    stacked <- stack_sequences(as.list(x), "x")
    columns <- as_columns(stacked$x, "x")
    source <- factor(stacked$id, unique(stacked$id))
  } else {
    refuse_argument("x", "a formula `value ~ source` or a list of vectors", x)
  }
  n <- length(columns[[1]])
  if (length(columns) != 1 || !is_column(source) || n == 0) {
    fail("formula", "Pooling takes one column of values, and one of sources.")
  }
  check_lengths(list(source = source), n)
  family <- family_gaussian()
  check_response(blank_to_missing(columns[[1]]), names(columns), family, TRUE)
  y <- encode_numbers(blank_to_missing(columns[[1]]), names(columns), family)
  frame <- c(new_frame(n), list(
    y = stats::setNames(list(y), names(columns)), id = clean_labels(source)
  ))
  frame <- drop_rows(
    frame, is.na(y) | is.na(frame$id), "a missing value or source"
  )
  group_sources(frame, frame$id)
}

# The frame with its sources as units, in the order of their levels.
group_sources <- function(frame, source) {
  frame$id <- read_ids(factor(source), frame_size(frame), "source")
  number_units(subset_frame(frame, order(frame$id)))
}

# The inverse gamma prior of each source's variance.
pool_noise <- function(prior, sources, sd) {
  size <- length(sources$count)
  weak <- weak_noise(sources, sd, is.null(prior) || isTRUE(prior$learns))
  if (is.null(prior)) {
    flat <- sources$name[
      sources$squares <= sources$count * (4e-16 * sources$mean)^2
    ]
    if (length(flat) > 0) {
      fail(
        "source", "Source ", enumerate(quoted(flat)),
        if (length(flat) > 1) " each",
        " has one point or no spread, so the ",
        "prior 1/v would take it for exact.",
        hint = paste0(
          "Use `prior = em_prior(variance = prior_inverse_gamma(1, ",
          format(signif(weak$second, 2)), "))`."
        )
      )
    }
    return(list(first = numeric(size), second = numeric(size)))
  }
  blocks <- check_made_by(prior, "prior", "em_prior")$blocks
  laws <- vapply(blocks, `[[`, "", "law")
  noise <- blocks$variance %||% weak
  sizes <- c(lengths(noise[-1]), lengths(blocks$mean[-1]) * (size + 1) - size)
  if (!identical(
    unname(c(mean = "normal", variance = "inverse_gamma")[names(laws)]),
    unname(laws)
  ) || !all(sizes %in% c(1, size))) {
    fail(
      "prior", "Pooling takes `mean = prior_normal()`, and ",
      "`variance = prior_inverse_gamma()` for all sources or for each."
    )
  }
  lapply(noise[-1], function(values) {
    rep_len(by_names(values, sources$name, "The prior for `variance`"), size)
  })
}

# The default for that. If it `learns`, its scale is half the harmonic mean of
# the sources' own variances, so that it is weak for the most precise of them.
weak_noise <- function(sources, sd, learns) {
  own <- learns & sources$count > 2 & sources$squares > 1e-20 * sd^2
  df <- sources$count[own] - 1
  harmonic <- sum(df) / sum(df^2 / sources$squares[own])
  new_prior("inverse_gamma", 1, if (any(own)) harmonic / 2 else sd^2 / 10)
}

# The objective at each of some values of the mean.
pool_objective <- function(model, at) {
  call_core(core_objectives(model_spec(model, NULL, 1), rbind(at)))
}

# The scale of each source's variance, given the mean.
pool_scales <- function(model, at) {
  call_core(core_evaluate(model_spec(model, NULL, 1), at))$statistics
}

describe_sources <- function(model, theta) {
  sources <- model$sources
  variance <- pool_scales(model, theta) / sources$power
  data.frame(
    source = sources$name, n = sources$count, mean = sources$mean,
    weight = proportions(sources$count / variance), noise = sqrt(variance)
  )
}
