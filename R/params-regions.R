# Some models exist only in a region of their coefficients, where a series is
# stationary or a mean is positive. Their normal priors are cut to that region,
# and scaled up to integrate to one there.

# A block with such a region is `confined`. For each column of `raw`, which has
# its raw values, this gives a number that is negative just inside the region.
block_excess <- function(block, raw) UseMethod("block_excess")

# The region has the `size` of the autoregression.
#' @export
block_excess.autoregressive_block <- function(block, raw) {
  call_core(core_spectral_radii(raw, block$region$size)) - 1
}

# The region has some rows of covariates `x` and their `offset`, and the `ends`
# between which each predictor must lie.
#' @export
block_excess.linear_block <- function(block, raw) {
  region <- block$region
  predictors <- t(region$x %*% matrix(raw, ncol(region$x)) + region$offset)
  row_maxima(matrix(
    row_maxima(pmax(region$ends[1] - predictors, predictors - region$ends[2])),
    ncol(raw), byrow = TRUE
  ))
}

is_confined <- function(parameters) any(row_property(parameters, "confined"))

known_masses <- new.env(parent = emptyenv())

# The logarithm of the probability of a block's region, under its uncut prior.
region_log_mass <- function(block, setting) {
  if (is.null(block$region)) {
    return(0)
  }
  table <- setting$table
  rows <- block$rows[table$role[block$rows] == "raw"]
  fixed <- table$fixed[rows]
  centre <- ifelse(is.na(fixed), setting$first[rows], fixed)
  sd <- ifelse(is.na(fixed), setting$second[rows], 0)
  tie <- match(table$tie[rows], table$tie[rows])
  key <- rlang::hash(list(block$region, centre, sd, tie))
  known_masses[[key]] <- known_masses[[key]] %||% seeded(1, subset_log_mass(
    function(z) block_excess(block, centre + sd * z[tie, , drop = FALSE]),
    length(rows)
  ))
}

# The logarithm of the probability that excess(z) is negative, for standard
# normal z of some `size`, by Au and Beck's subset simulation. Each stage keeps
# the best quarter of the draws, and spreads them over their level set again.
subset_log_mass <- function(excess, size) {
  count <- 4 * round(max(1000, 1e4 / size))
  normal <- function() matrix(stats::rnorm(size * count), size)
  z <- normal()
  values <- excess(z)
  total <- 0
  reach <- 0.6
  for (stage in 1:60) {
    level <- max(0, stats::quantile(values, 0.25, names = FALSE))
    kept <- which(values <= level)
    total <- total + log(length(kept) / count)
    if (level == 0 || length(kept) == count) break
    kept <- rep_len(kept, count)
    z <- z[, kept, drop = FALSE]
    values <- values[kept]
    for (move in 1:4) {
      tried <- sqrt(1 - reach^2) * z + reach * normal()
      found <- excess(tried)
      taken <- found <= level
      z[, taken] <- tried[, taken]
      values[taken] <- found[taken]
      reach <- min(1, reach * exp(mean(taken) - 0.4))
    }
  }
  total
}
