# Rising thresholds, which follow the coefficients of their regression. The raw
# values are the first of them, and the logarithms of the gaps.

# `centring` is what each raw coefficient adds to the raw thresholds.
threshold_block <- function(neutral, centring, variable, labels, shared) {
  raw <- c(neutral[1], log(diff(neutral)))
  new_block(
    "threshold_block", "threshold", "real", raw, new_prior("normal", raw, 3),
    variable = variable, detail = labels, prior_name = NA_character_,
    shared = shared,
    about = list(size = length(raw), centring = centring)
  )
}

#' @export
block_transforms.threshold_block <- function(block) {
  list(list(
    type = "thresholds", size = block$size, centring = block$centring,
    first = matrix(block$rows, block$size)[1, ]
  ))
}

#' @export
block_working_names.threshold_block <- function(block, table) {
  wrappers <- c("centred", rep("log_gap", block$size - 1))
  wrap_names(table$name[block$rows], rep_len(wrappers, length(block$rows)))
}

#' @export
block_objection.threshold_block <- function(block, rows, given) {
  list(
    rows = intersect(rows, block$rows),
    why = "the thresholds must keep their order"
  )
}

#' @export
block_sources.threshold_block <- function(block, rows) {
  first <- matrix(block$rows, block$size)[1, ]
  c(block$rows, outer(first, seq_along(block$centring), `-`))
}
