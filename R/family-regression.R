# Responses with covariates: a linear predictor takes the place of the block
# that their family names as its `location`.

# The terms that a term with covariates is fitted as.
regression_terms <- function(term, design) {
  family <- term$family
  if (is.null(family$location)) {
    refuse_column(
      "formula", term$variables[1], "has covariates, but the ", family$label,
      " family takes none",
      hint = paste0(
        "Covariates can act on the components ",
        "through `membership` or `transition`."
      )
    )
  }
  term$design <- design
  term$keeps_side <- if (family$link == "inverse") TRUE
  if (family$separable) {
    return(separate_terms(term))
  }
  if (length(term$variables) > 1 && !is.null(term$follows)) {
    refuse_joint(
      term, paste("have covariates for", code(names(term$follows)[1]))
    )
  }
  if (length(term$variables) > 1 && family$link != "identity" &&
    is.null(family$regression_blocks)) {
    refuse_joint(term, paste("have the", family$link, "link"))
  }
  list(term)
}

separate_terms <- function(term) {
  lapply(term$variables, function(name) replace(term, "variables", list(name)))
}

refuse_joint <- function(term, what) {
  fail(
    "formula", enumerate(code(term$variables)),
    " are modelled jointly, so they cannot ",
    what, ".",
    hint = paste(
      "Give each its own formula, in a list, or use",
      "`family_gaussian(\"diagonal\")`."
    )
  )
}

location_place <- function(blocks, family) {
  Position(function(block) block$each$key[1] == family$location, blocks)
}

mean_range <- function(term) {
  support <- term$family$support
  bounded <- support == "proportion" || !is.null(term$family$exposure)
  c(if (support %in% c("real", "angle")) -Inf else 0, if (bounded) 1 else Inf)
}

# Whether the core fits a term through its law, by Newton's method.
uses_law <- function(term) {
  family <- term$family
  if (is.null(term$design)) {
    is.null(family$core) || isTRUE(term$censored)
  } else {
    is.null(family$regression_blocks) &&
      !(family$is_linear(term) && is.null(term$follows))
  }
}

# One component's blocks.
term_blocks <- function(term, model) {
  blocks <- following_blocks(term$family$blocks(term, model$k), term, model)
  if (!is.null(term$design)) {
    size <- count_coefficients(term, model) * length(term$variables)
    check_limit(model$k * size^2, "sums", "sums for the regressions")
    blocks <- (term$family$regression_blocks %||%
      with_coefficients)(blocks, term, model)
  }
  if (uses_law(term)) in_one_step(blocks) else blocks
}

in_one_step <- function(blocks, group = 1L, step = "newton") {
  lapply(blocks, function(block) {
    block$each$group <- rep(group, block_size(block))
    block$each$m_step <- rep(step, block_size(block))
    block
  })
}

with_coefficients <- function(blocks, term, model) {
  family <- term$family
  design <- model$designs[[term$design]]
  at <- location_place(blocks, family)
  location <- blocks[[at]]
  scale <- location$each$scale[1]
  level <- suppressWarnings(link_functions(family$link)$linkfun(
    to_natural(location$each$neutral, scale)
  ))
  if (!all(is.finite(level))) {
    refuse_column(
      "value", term$variables[1], "has a mean that the ", family$link,
      " link cannot give"
    )
  }
  # Links that have an edge at zero take steps in proportion to the distance.
  edged <- family$link %in% c("inverse", "sqrt") ||
    (family$link == "identity" && scale %in% c("positive", "probability"))
  magnitude <- if (edged) {
    abs(level) / 3
  } else if (family$link == "identity") {
    block_property(location, "magnitude")
  } else {
    1
  }
  coefficients <- linear_block(
    "coef", design, level, magnitude, sets = length(term$variables),
    variable = rep(term$variables, each = length(design$columns)),
    confined = !is.null(link_ends(term)),
    class = if (scale == "angle") "turning_block"
  )
  if (scale == "angle" && model$k == 1) {
    coefficients$each$jitter <- 0.5 * coefficients$each$magnitude
  }
  if (family$link == "identity") {
    coefficients <- about_regression(coefficients, location$yardstick)
  }
  if (!is.null(term$yardstick$outline)) {
    coefficients$region <- c(
      term$yardstick$outline, ends = list(link_ends(term))
    )
  }
  c(list(coefficients), blocks[-at])
}

# The predictors that give a mean in its range; or NULL if all do.
link_ends <- function(term) {
  range <- mean_range(term)
  plain <- !is.null(term$family$typical) || is.infinite(range[1])
  ends <- if (!plain) sort(link_functions(term$family$link)$linkfun(range))
  if (pole_side(term) != 0) ends <- sort(c(0, pole_side(term) * Inf))
  if (any(is.finite(ends))) ends
}

# Under the inverse link, a response that has nearly all its values of one sign
# has its mean of that sign too, so that no step crosses the pole. Otherwise,
# and in fits saved before version 0.3.0, this is zero.
pole_side <- function(term) {
  own <- term$summary
  kept <- isTRUE(term$keeps_side) && term$family$support == "real" &&
    (own$min * own$max >= 0 || abs(own$mean) > own$sd)
  if (kept) sign(own$mean) else 0
}

# The spec of a term's class in the core, less its responses.
family_spec <- function(term, frame, model) {
  family <- term$family
  x <- if (!is.null(term$design)) {
    design_spec(model, frame, term$design)
  }
  if (!uses_law(term)) {
    own <- if (is.null(x)) family$core else family$regression
    spec <- own(term, frame, model)
    return(c(spec, x[setdiff(names(x), names(spec))]))
  }
  link <- family$link
  side <- pole_side(term)
  if (side != 0) {
    link <- paste0(if (side > 0) "positive_" else "negative_", link)
  }
  if (is.null(x)) {
    link <- scale_link(row_property(model$parameters, "scale")[term$rows[1]])
  }
  keys <- unique(model$parameters$table$key[term$rows])
  others <- lapply(keys[-1], predictor_spec, term, frame, model)
  spec <- list(
    type = "regression", link = link, law = family$name,
    predictors = c(list(as.list(x)), others)
  )
  utils::modifyList(spec, as.list(family$guard(term, model)))
}

# `p` with all that follows covariates, in each row of a frame.
locate <- function(p, term, model, frame) {
  family <- term$family
  p <- follow(p, term, model, frame)
  if (!is.null(family$locate)) {
    return(family$locate(p, term, model, frame))
  }
  predictors <- linear_predictors(model, frame, term$design, p$coef)
  p[[family$location]] <- link_functions(family$link)$linkinv(
    if (ncol(predictors) == 1) predictors[, 1] else predictors
  )
  p
}
