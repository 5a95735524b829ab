# What a model needs to know of the rows that it is fitted to. All of it can be
# pooled over pieces of the data.

summarise_frame <- function(model, frame) {
  list(
    nobs = count_observations(frame), n_units = count_units(frame),
    terms = lapply(model$terms, summarise_term, frame),
    roots = lapply(
      stats::setNames(nm = names(model$designs)), frame_root, model, frame
    )
  )
}

# The summary of two sets of rows together.
add_summaries <- function(a, b) {
  list(
    nobs = a$nobs + b$nobs, n_units = a$n_units + b$n_units,
    terms = Map(pool_summaries, a$terms, b$terms),
    roots = Map(rbind, a$roots, b$roots)
  )
}

# design_root() of the rows that bear on a design, or NULL if none do.
frame_root <- function(name, model, frame) {
  used <- rows_read(model, name, frame)
  part <- list(values = frame$designs[[name]], weights = frame$weights)
  if (!all(used)) part <- take_columns(part, used)
  if (sum(part$weights %||% nrow(part$values$x)) > 0) {
    design_root(part$values, part$weights)
  }
}

settle_summary <- function(model, summary, inputs) {
  model$n_units <- summary$n_units
  model$terms <- Map(function(term, own) {
    empty <- term$variables[own$count == 0]
    if (length(empty) > 0) {
      refuse_column(
        "missing", empty[1], "has no values in the rows to be fitted"
      )
    }
    # Constant values still need a scale, where their spread is fixed.
    constant <- which(own$min == own$max)
    own$sd[constant] <- pmax(abs(own$mean[constant]), 1)
    replace(term, "summary", list(term$summary %||% own))
  }, model$terms, summary$terms)
  restricted <- as.character(
    c(names(inputs$fixed), unlist(inputs$equal), inputs$constraints)
  )
  own <- names(model_traits(model)$formulas)
  # Those of a first step have their basis already.
  for (name in names(Filter(function(x) is.null(x$basis), model$designs))) {
    if (is.null(summary$roots[[name]])) {
      fail("sequence", "No row of the data bears on ", code(name), ".")
    }
    design <- model$designs[[name]]
    block <- if (name %in% own) name else design$key %||% "coef"
    lone <- startsWith(name, "random") && length(design$columns) == 1
    in_prior <- is.list(inputs$prior) && block %in% names(inputs$prior$blocks)
    model$designs[[name]] <- add_basis(
      design, summary$roots[[name]], restricted,
      as_given = isTRUE(design$as_given) || lone || in_prior
    )
  }
  model
}

# What a term needs to know of the rows that it is fitted to.
summarise_term <- function(term, frame) {
  y <- frame$y[term$variables]
  summary <- vapply(y, describe, numeric(6), frame$weights)
  totals <- vapply(frame$extra[[term$variables[1]]], function(x) {
    sum(weigh(x, frame)[!is.na(y[[1]])])
  }, 0)
  if (term$family$support == "angle") {
    total <- function(f) sum(weigh(f(y[[1]]), frame), na.rm = TRUE)
    totals <- c(totals, cos = total(cos), sin = total(sin))
  }
  c(
    lapply(
      stats::setNames(nm = rownames(summary)),
      function(name) unname(summary[name, ])
    ),
    list(totals = totals)
  )
}

# The summary of a term over two sets of rows together.
pool_summaries <- function(a, b) {
  count <- a$count + b$count
  zero <- function(x) replace(x, is.nan(x), 0)
  gap <- zero(b$mean - a$mean)
  mean <- ifelse(a$count > 0, a$mean + gap * b$count / count, b$mean)
  squares <- zero(a$sd^2) * a$count + zero(b$sd^2) * b$count +
    zero(gap^2 * a$count * b$count / count)
  list(
    count = count, mean = mean, sd = sqrt(squares / count),
    min = pmin(a$min, b$min), max = pmax(a$max, b$max),
    missing = a$missing + b$missing, totals = a$totals + b$totals
  )
}
