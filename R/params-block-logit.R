# Multinomial logits: a linear predictor for each outcome of each law, against
# that law's baseline.

# The other arguments have an element for each outcome of each law in turn.
logit_block <- function(name, design, law, baseline, blocked, component,
                        target, ...) {
  p <- length(design$columns)
  widen <- function(values) rep(values, each = p)
  open <- widen(!baseline & !blocked)
  block <- linear_block(
    name, design, 0, 1,
    sets = length(law), class = "logit_block",
    component = widen(component), target = widen(target), copy = seq_len(p),
    group = widen(law), m_step = "newton", listed = open,
    fixed = ifelse(open, NA_real_, 0), blocked = widen(blocked), coupled = TRUE,
    ...
  )
  # Where the same covariate of the law's baseline lies in the block.
  against <- widen(which(baseline)[law] - 1L) * p + seq_len(p)
  block$against <- replace(against, block$each$role != "raw", NA)
  block
}

#' @export
block_baselines.logit_block <- function(block) block$rows[block$against]

# Each covariate's log odds are normal about their mean, so that every
# difference has the given standard deviation.
#' @export
block_log_prior.logit_block <- function(block, setting) {
  raw <- !is.na(block$against)
  each <- take_rows(block$each, raw)
  against <- block$against[raw]
  if (any(each$first != 0) || any(each$second != block$each$second[against])) {
    fail(
      "prior", "The prior for ", code(each$prior_name[1]),
      " needs a mean of 0, and one `sd` for each covariate."
    )
  }
  open <- as.vector(rowsum(1 - each$blocked, against))
  sd <- block$each$second[sort(unique(against))]
  list(
    terms = list(
      law = "joint", at = block$rows[raw], a = numeric(sum(raw)),
      b = (1 - each$blocked) * 2 / each$second^2
    ),
    constant = -sum((open - 1) * log(pi * sd^2) + log(open)) / 2
  )
}
