# Responses with covariates: a linear predictor takes the place of the block
# that their family names as its `location`.

# A term for each response of a term that has covariates.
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
  if (length(term$variables) > 1 && !family$separable) {
    fail(
      "formula", "The regressions of ", enumerate(code(term$variables)),
      " cannot share a ", paste(family$details(term), collapse = " "), ".",
      hint = paste0(
        "Give each its own formula, in a list, ",
        "or use `family_gaussian(\"diagonal\")`."
      )
    )
  }
  lapply(term$variables, function(name) {
    replace(term, c("variables", "design"), list(name, design))
  })
}

location_place <- function(blocks, family) {
  Position(function(block) block$each$key[1] == family$location, blocks)
}

location_range <- function(term, k) {
  blocks <- term$family$blocks(term, k)
  block_ends(blocks[[location_place(blocks, term$family)]])[1, ]
}

regression_blocks <- function(blocks, term, design, k) {
  family <- term$family
  check_limit(k * length(design$kept)^2, "sums", "sums for the regressions")
  at <- location_place(blocks, family)
  location <- blocks[[at]]
  level <- stats::make.link(family$link)$linkfun(
    to_natural(location$each$neutral, location$each$scale)
  )
  # Links that have an edge at zero take steps in proportion to the distance.
  edged <- location$each$scale == "positive" && family$link != "log"
  coefficients <- linear_block(
    "coef", design, level,
    if (edged) level / 3 else block_property(location, "magnitude"),
    variable = term$variables
  )
  lapply(c(list(coefficients), blocks[-at]), function(block) {
    block$each$group <- NULL
    block$each$m_step <- rep(family$regression_step, block_size(block))
    block
  })
}

# The location for each row, from the coefficients that are not aliased.
regression_location <- function(term, design, values, coefficients) {
  all <- replace(numeric(length(design$columns)), design$kept, coefficients)
  stats::make.link(term$family$link)$linkinv(
    drop(values$x %*% all) + (values$offset %||% 0)
  )
}
