# Parameters that are each on a scale of their own.

# `neutral` is a natural value here. `floor` and `ceiling` are natural values
# that stand for the ends of the range, if an estimate can lie there.
scalar_block <- function(name, scale, neutral, prior = NULL, ...,
                         floor = NA_real_, ceiling = NA_real_,
                         class = "scalar_block") {
  scale <- rep_len(scale, length(neutral))
  convert <- function(values) to_raw(rep_len(values, length(scale)), scale)
  new_block(
    class, name, scale, convert(neutral), prior, ...,
    lower = if (!all(is.na(floor))) convert(floor),
    upper = if (!all(is.na(ceiling))) convert(ceiling)
  )
}
