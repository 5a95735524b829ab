# From a column to the numbers that the core reads.

# What each family's values must satisfy: tests of the summary, and of a value.
supports <- list(
  real = list(),
  angle = list(
    why = "but angles are in radians, between -2 pi and 2 pi",
    bad = function(x) abs(x) > 2 * pi + 1e-8
  ),
  count = list(
    why = "but counts are whole numbers, and not negative",
    bad = function(x) x < 0 | abs(x - round(x)) > 1e-8
  ),
  non_negative = list(
    why = "but its family takes no negative values", bad = function(x) x < 0
  ),
  positive = list(
    why = "but its family takes only positive values", bad = function(x) x <= 0
  ),
  proportion = list(
    why = "but its family takes values strictly between 0 and 1",
    bad = function(x) x <= 0 | x >= 1
  )
)

discrete_supports <- c("count", "category")

encode_numbers <- function(x, name, family) {
  if (is_text(x) && !all(is.na(x))) {
    if (!is.ordered(x)) {
      check_not_numbers(x, name, as.character(unique(x[!is.na(x)])), TRUE)
    }
    refuse_value("column", name, x, !is.na(x), paste(
      "but", family$use %||% paste("the", family$label, "family"),
      "needs numbers"
      ),
      if (is.ordered(x)) {
        paste(
          "Its levels are ordered categories.", family$ordinal_remark,
          "To take them as equally spaced", "scores, use `as.numeric()`."
        )
      }
    )
  }
  x <- as.double(x)
  infinite <- core_first_infinite(x)
  if (infinite > 0) {
    refuse_value("value", name, x, infinite, "but values must be finite")
  }
  support <- supports[[family$support]]
  bad <- if (!is.null(support$bad)) support$bad(x) & !x %in% family$atom
  if (any(bad, na.rm = TRUE)) refuse_value("value", name, x, bad, support$why)
  if (family$support == "count") round(x) else x
}

# A value that is none of the levels is missing.
encode_levels <- function(x, levels) {
  values <- if (is.factor(x)) levels(x) else distinct(x)
  codes <- as.double(match_levels(values, levels))
  codes[if (is.factor(x)) x else match(x, values)]
}

# Which values those were, or NULL. They are refused in the `strict` rows.
unseen_levels <- function(x, codes, name, levels, strict = TRUE) {
  unseen <- if (anyNA(codes)) is.na(codes) & !is.na(x)
  if (any(unseen & strict)) {
    refuse_value(
      "level", name, x, unseen & strict, "a level that the fit never saw",
      paste0("Its levels are ", enumerate(quoted(levels), 10), ".")
    )
  }
  if (any(unseen)) unseen
}
