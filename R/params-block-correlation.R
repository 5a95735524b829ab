# The correlation matrix of variables whose variances are one, under the prior
# of Lewandowski, Kurowicka and Joe: its density is in proportion to its
# determinant. src/parameters/correlation.h gives the raw values.

correlation_block <- function(name, labels, ...) {
  pairs <- upper_pairs(length(labels))
  new_block(
    "correlation_block", name, "correlation", numeric(nrow(pairs)),
    detail = paste0(labels[pairs[, 1]], ",", labels[pairs[, 2]]),
    m_step = "constrained", ..., about = list(d = length(labels))
  )
}

correlation_rows <- function(block) matrix(block$rows, choose(block$d, 2))

#' @export
block_transforms.correlation_block <- function(block) {
  list(list(
    type = "correlation", size = block$d, first = correlation_rows(block)[1, ]
  ))
}

#' @export
block_log_prior.correlation_block <- function(block, setting) {
  d <- block$d
  power <- 1 + setting$jacobian * (d + 1) / 2
  before <- seq_len(d - 1)
  # Each variable's numbers have a multivariate t law.
  log_whole <- sum(
    before / 2 * log(pi) + lgamma((d + 3 - before) / 2) - lgamma((d + 3) / 2)
  )
  sets <- asplit(correlation_rows(block), 2)
  list(
    determinants = lapply(sets, function(rows) {
      list(size = d, first = rows[1], power = power)
    }),
    constant = -length(sets) * log_whole,
    correlations = lapply(sets, correlation_law, power, 0, log_whole)
  )
}

#' @export
block_sources.correlation_block <- function(block, rows) {
  own <- correlation_rows(block)
  c(own[, unique(col(own)[own %in% rows])])
}
