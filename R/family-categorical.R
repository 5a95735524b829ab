#' @rdname em_families
#' @export
family_categorical <- function() {
  new_family(
    "categorical", list(),
    support = "category", joint = TRUE, separable = TRUE, location = "prob",
    link = "logit", regression_blocks = multinomial_blocks,
    regression = function(term, frame, model) {
      list(type = "multinomial", levels = count_levels(term))
    },
    locate = function(p, term, model, frame) {
      odds <- cbind(0, linear_predictors(model, frame, term$design, p$coef))
      replace(p, "prob", list(exp(odds - as.vector(log_sum(asplit(odds, 2))))))
    },
    blocks = function(term, k) {
      item <- rep(seq_along(term$levels), lengths(term$levels))
      list(simplex_block(
        "prob", item,
        variable = term$variables[item], detail = unlist(term$levels)
      ))
    },
    core = function(term, frame, model) {
      list(type = "categorical", levels = lengths(term$levels))
    },
    check = function(term, frame, model) {
      constant <- term$variables[lengths(term$levels) == 1]
      if (length(constant) > 0) {
        tell(
          "constant", "Constant, so of no use in telling components apart: ",
          enumerate(code(constant)), "."
        )
      }
    },
    mean = function(p) p$prob,
    density = function(y, p) level_values(p$prob, y),
    cdf = function(y, p, ...) {
      prob <- rbind(p$prob)
      totals <- prob %*% outer(seq_len(ncol(prob)), 0:ncol(prob), `<=`)
      tabled_cdf(level_values(totals, y + 1), ...)
    },
    draw = function(n, p) {
      if (is.matrix(p$prob)) {
        draw_category(p$prob, stats::runif(n))
      } else {
        sample.int(length(p$prob), n, TRUE, p$prob)
      }
    }
  )
}

# From a value for each level, or a row of them for each of the `codes`.
level_values <- function(values, codes) {
  values <- rbind(values)
  values[cbind(seq_len(nrow(values)), codes)]
}

count_levels <- function(term) {
  if (lengths(term$levels) < 2) {
    refuse_column(
      "constant", term$variables, "has only one level, and so no regression"
    )
  }
  length(term$levels[[1]])
}

multinomial_blocks <- function(blocks, term, model) {
  count_levels(term)
  logit_coefficients(term$levels[[1]], term, model)
}

# For the log odds of some `levels` against the first.
logit_coefficients <- function(levels, term, model, ...) {
  design <- model$designs[[term$design]]
  sets <- length(levels) - 1
  check_limit(
    model$k * (sets * length(design$kept))^2, "sums", "sums for the regressions"
  )
  levels <- rep(levels[-1], each = length(design$columns))
  in_one_step(list(linear_block(
    "coef", design, 0, 1, sets = sets, variable = term$variables[1],
    detail = paste0(levels, ",", design$columns), ...
  )))
}
