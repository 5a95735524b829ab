# The model behind em_pool(): see model.R.

structure_pool <- function() {
  list(
    title = function(model) {
      paste("Pooled mean of", counted(length(model$sources$count), "source"))
    },
    spec = function(model, frame) {
      c(
        model$sources[c("count", "mean", "power", "least")],
        constant = model$constant
      )
    },
    notes = function(fit) {
      if (nrow(fit$modes) > 1) {
        paste0(
          "The posterior has ", nrow(fit$modes), " modes, at ",
          enumerate(format(fit$modes$mean, digits = 5, trim = TRUE)), "."
        )
      }
    },
    optima = diagnose_pool_modes,
    tables_shown = function(fit) {
      c(
        list(Sources = fit$sources),
        if (nrow(fit$modes) > 1) list(Modes = fit$modes)
      )
    },
    plots = function(fit) c(list(fit = plot_pool), bound_plots()),
    free_energy = pool_free_energy
  )
}

pool_start <- function(start) {
  value <- if (inherits(start, "em_pool")) start$theta else unlist(start)
  if (!is_number(value)) {
    refuse_argument("start", "a fit from `em_pool()`, or one number", start)
  }
  as.double(value)
}

read_measurements <- function(x, data) {
  if (is_formula(x) && length(x) == 3) {
    columns <- formula_columns(x, data)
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
  frame <- list(
    y = stats::setNames(list(y), names(columns)),
    source = clean_covariate(source), row = seq_len(n)
  )
  frame <- drop_rows(
    frame, is.na(y) | is.na(frame$source), "a missing value or source"
  )
  if (is_text(frame$source)) {
    warn_similar_levels(as.character(unique(frame$source)), "source")
  }
  frame$source <- factor(frame$source)
  list(frame = frame, n = n)
}

pool_model <- function(frame, prior) {
  y <- frame$y[[1]]
  values <- split(y, frame$source)
  sources <- list(
    name = names(values), count = as.double(lengths(values)),
    mean = unname(vapply(values, mean, 0)),
    squares = unname(vapply(values, function(v) sum((v - mean(v))^2), 0))
  )
  sd <- describe(y)[["sd"]]
  if (sd > 0) {
    check_spread(
      list(variables = names(frame$y), summary = as.list(describe(y)))
    )
  }
  sd <- if (sd > 0) sd else max(abs(y[1]), 1)
  noise <- pool_noise(prior, sources, sd)
  sources$power <- noise$first + sources$count / 2
  sources$least <- noise$second + sources$squares / 2
  sources[c("shape", "scale")] <- noise[c("first", "second")]
  proper <- if (is.null(prior)) {
    0
  } else {
    sum(noise$first * log(noise$second) - lgamma(noise$first))
  }
  table <- plain_table(parameter_rows(
    "mean", "real", mean(y), prior$blocks$mean,
    unit = sd,
    component = NA_integer_
  ))
  list(
    structure = "pool", k = 1L, sources = sources, table = table,
    blocks = list(), prior = prior,
    constant = proper + sum(lgamma(sources$power)) - length(y) * log(2 * pi) / 2
  )
}

# The inverse gamma prior of each source's variance.
pool_noise <- function(prior, sources, sd) {
  size <- length(sources$count)
  weak <- variance_prior(sd, 1)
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
  lapply(noise[-1], rep_len, size)
}

describe_sources <- function(model, theta) {
  sources <- model$sources
  variance <- pool_scales(sources, theta)[, 1] / sources$power
  data.frame(
    source = sources$name, n = sources$count, mean = sources$mean,
    weight = proportions(sources$count / variance), noise = sqrt(variance)
  )
}

diagnose_pool_modes <- function(fit) {
  own <- which.min(abs(fit$modes$mean - fit$theta))
  elsewhere <- 1 - fit$modes$mass[own]
  if (elsewhere < 0.01) {
    return(
      finding(
        "optima", "ok", "No other mode holds as much as 1% of the posterior."
      )
    )
  }
  finding(
    "optima", "problem",
    paste0(
      "The sources disagree: other modes hold ", round(100 * elsewhere),
      "% of the posterior, and the interval ignores them."
    ),
    "See `fit$modes` and `plot(fit)`."
  )
}

pool_free_energy <- function(fit, q, theta) {
  sources <- fit$model$sources
  from <- pool_scales(sources, check_theta(q, fit, "q"))
  power <- sources$power
  log_variance <- log(from) - digamma(power)
  list(
    expected = fit$model$constant - sum(lgamma(power)) -
      sum(
        (power + 1) * log_variance + pool_scales(sources, theta) * power / from
      ),
    entropy = sum(
      power + log(from) + lgamma(power) - (1 + power) * digamma(power)
    )
  )
}
