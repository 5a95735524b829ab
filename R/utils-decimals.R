# Numbers as text, with the decimals that their errors warrant.

# For each row of a table of estimates, errors and intervals: enough for its
# own.
wanted_decimals <- function(values, digits) {
  magnitude <- function(x) {
    ifelse(is.finite(x) & x != 0, floor(log10(abs(x))), NA)
  }
  se <- if (ncol(values) > 1) values[, 2] else NA
  # On a boundary, only the interval shows the scale.
  if (ncol(values) > 2) {
    se <- ifelse(
      is.na(se), pmin(values[, 4] - values[, 3], abs(values[, 3]) + 1) / 4, se
    )
  }
  pmax(
    pmin(
      digits - 1 - magnitude(values[, 1]), digits - 1 - magnitude(se),
      na.rm = TRUE
    ),
    1 - magnitude(se), 0,
    na.rm = TRUE
  )
}

format_decimals <- function(values, decimals, digits) {
  text <- ifelse(
    rep(decimals > 9, ncol(values)),
    sprintf("%.*g", as.integer(digits), values),
    sprintf("%.*f", as.integer(pmin(decimals, 9)), values)
  )
  text <- sub("^-(0[.]?0*)$", "\\1", text)
  matrix(text, nrow(values), dimnames = dimnames(values))
}
