# Richardson and Green's prior, under which the components' variances of one
# response are inverse gamma with a scale that is itself learnt.

pool_shape <- 2
pool_scale_shape <- 0.2

# For each response, the rows of its variances. A lone variance is a pool too,
# since outliers or far components can make it much less than the response's;
# but not one that can be zero, which this prior would favour.
variance_pools <- function(parameters) {
  table <- parameters$table
  rows <- which(
    row_property(parameters, "law") %in% "inverse_gamma" & table$role == "raw" &
      !is.na(row_property(parameters, "first")) & is.na(table$fixed)
  )
  pool <- join_tied(
    row_ids(list(table$block[rows], table$variable[rows])), table$tie[rows]
  )
  bounded <- !is.na(row_property(parameters, "lower"))
  Filter(function(own) {
    length(unique(table$tie[own])) > 1 || !any(bounded[own])
  }, unname(split(rows, pool)))
}

# The parameters with that prior in their spec, and each scale starting from the
# variances at theta. The others keep the weak priors of `prior`.
with_pooled_variances <- function(parameters, prior, theta) {
  pools <- variance_pools(parameters)
  if (length(pools) == 0) {
    return(parameters)
  }
  typical <- exp(2 * row_property(parameters, "neutral"))
  variances <- exp(2 * natural_at(parameters, theta)$raw)
  scales <- vapply(pools, function(rows) {
    pool_shape * exp(mean(log(pmax(variances[rows], 1e-4 * typical[rows]))))
  }, 0)
  table <- parameters$table
  whole <- which(table$block %in% table$block[unlist(pools)] &
    !is.na(row_property(parameters, "first")))
  parameters <- set_row_property(parameters, "first", whole, pool_shape)
  parameters <- set_row_property(
    parameters, "second", unlist(pools), rep(scales, lengths(pools))
  )
  spec <- prior_spec(parameters, prior)
  # The power of the scale in the prior's constant, once for each kind of pool.
  kinds <- vapply(pools, function(rows) {
    toString(c(table$block[rows[1]], match(table$tie[rows], table$tie[rows])))
  }, "")
  powers <- vapply(which(!duplicated(kinds)), function(i) {
    moved <- set_row_property(
      parameters, "second", pools[[i]], exp(1) * scales[i]
    )
    prior_spec(moved, prior)$constant - spec$constant
  }, 0)[match(kinds, unique(kinds))]
  spec$pools <- Map(function(rows, scale, power) {
    # The rate is 10 over the square of the range, taken as five deviations.
    list(
      at = rows, shape = pool_scale_shape + power,
      rate = 0.4 / typical[rows[1]], scale = scale
    )
  }, pools, scales, powers)
  parameters$log_prior <- spec
  parameters
}
