# A block is a set of parameters of one type, such as all the components' means
# or one transition matrix. Its class owns its transform, prior, range, working
# names and symmetries, through the generics below. The defaults are for
# parameters that are each on a scale of their own.
#
# `each` has a vector for every property that can differ between the block's
# parameters. Once it is part of a model, `rows` has their rows in the table.

# A block needs a name, a scale and neutral values: see new_block(). Its other
# properties have defaults, in three groups.

# How its parameters are named and listed.
naming_defaults <- list(
  # The pieces of a name. `by_class` marks a `component` that stands for its
  # class, `unnumbered` what all share by its nature, `whole` what belongs to
  # all of a term's responses, and `rectangular` details that each response has.
  component = NA_integer_, target = NA_integer_, variable = NA_character_,
  detail = NA_character_, by_class = FALSE, unnumbered = FALSE, whole = FALSE,
  rectangular = FALSE,
  # Whether coef() lists it, and whether it multiplies a covariate. Raw values
  # that are `internal` mean nothing to users, who give and save the block's
  # derived ones.
  listed = TRUE, coefficient = FALSE, internal = FALSE
)

# How the core holds and moves them.
core_defaults <- list(
  # "raw" if the core holds it, and otherwise "derived" or "aliased". Within a
  # component, raw parameters lie in the order of their slots and then blocks.
  role = "raw", slot = 0L,
  # A raw value that it is held at, a set that sums to one, and the raw limits
  # that stand for boundaries.
  fixed = NA_real_, simplex = NA_integer_, lower = NA_real_, upper = NA_real_,
  # Whether it is of a correlation matrix that is restricted: see
  # params-correlations.R.
  direct = FALSE,
  # Whether it is derived, and the same whatever the other parameters are.
  constant = FALSE,
  # Near such a boundary the likelihood is quadratic in this power of exp(raw).
  edge_power = 1,
  # The size of a large change, and how far starts scatter it about `neutral`.
  magnitude = 1, jitter = 0,
  # The M-step maximises each group together: "closed", "refine" (Newton's
  # method after that), "constrained" (in place of it) or "newton" (one step).
  group = 1L, m_step = "closed"
)

# Their prior: what `em_prior()` calls it, its law, that law's two parameters,
# and whether it is one joint law for several. The second parameter may be a
# multiple of a pool's scale (params-pools.R), and the law may be `confined` to
# a region (params-regions.R), in which no value is further than `reach` from
# zero.
prior_defaults <- list(
  prior_name = NA_character_, law = NA_character_, first = NA_real_,
  second = NA_real_, coupled = FALSE, pool_scale = NA_real_,
  pool_floor = NA_real_, confined = FALSE, reach = Inf
)

block_defaults <- c(naming_defaults, core_defaults, prior_defaults)

# `name` is for display alone. Code finds a parameter by its `key`. `neutral` is
# a raw value that suits all the data at once. Parameters with one `tie` are
# equal, and for those that are `shared` that holds across components.
new_block <- function(class, name, scale, neutral, prior = NULL, ...,
                      shared = FALSE, about = list()) {
  n <- length(neutral)
  each <- c(
    list(
      name = name, key = name, scale = scale, neutral = neutral,
      tie = seq_len(n), copy = seq_len(n)
    ),
    if (!is.null(prior)) c(list(prior_name = name), unclass(prior))
  )
  given <- list(...)
  each[names(given)] <- given
  each <- each[lengths(each) > 0]
  for (i in seq_along(each)) each[[i]] <- rep_len(each[[i]], n)
  `class<-`(c(list(each = each, shared = shared), about), class)
}

block_size <- function(block) length(.subset2(block, "each")$neutral)

block_property <- function(block, name) {
  each <- unclass(block)$each
  each[[name]] %||% rep.int(block_defaults[[name]], length(each$neutral))
}

# The specs of its transforms in src/parameters/natural.cpp.
block_transforms <- function(block) UseMethod("block_transforms")

#' @export
block_transforms.default <- function(block) {
  list(elementwise_spec(block$rows, block$each$scale))
}

elementwise_spec <- function(rows, scale, ...) {
  list(
    type = "elementwise", at = rows, scale = rep_len(scale, length(rows)), ...
  )
}

# In two columns, the natural values at the lower and upper ends of the raw
# scale. Intervals are made on the scale that stretches these to infinity.
block_ends <- function(block) UseMethod("block_ends")

#' @export
block_ends.default <- function(block) {
  scale_ends[block$each$scale, , drop = FALSE]
}

block_working_names <- function(block, table) UseMethod("block_working_names")

#' @export
block_working_names.default <- function(block, table) {
  wrappers <- c(
    positive = "log", variance = "log_root", probability = "logit",
    correlation = "z"
  )
  wrap_names(table$name[block$rows], wrappers[block$each$scale])
}

wrap_names <- function(names, wrapper) {
  ifelse(is.na(wrapper), names, paste0(wrapper, "(", names, ")"))
}

# The log prior: `terms` for src/parameters/prior.h, and a `constant`, in which
# the terms' second parameters have some `powers`. `setting` is from
# prior_setting().
block_log_prior <- function(block, setting) UseMethod("block_log_prior")

#' @export
block_log_prior.default <- function(block, setting) {
  law <- block$each$law[1]
  rows <- block$rows[setting$open[block$rows]]
  if (is.null(law) || length(rows) == 0) {
    return(NULL)
  }
  copies <- setting$copies[rows]
  term <- prior_laws[[law]](
    setting$first[rows], setting$second[rows], setting$jacobian
  )
  list(
    terms = if (!is.null(term$b)) {
      list(
        law = law, at = rows, b = term$b / copies,
        a = if (is.null(term$centre)) term$a / copies else term$centre
      )
    },
    constant = sum(term$constant / copies),
    powers = if (!is.null(term$b)) setting$first[rows] / copies
  )
}

# For each law, the coefficients of its term and its constant, from the law's
# two parameters and whether the Jacobian is in (1) or out (0).
prior_laws <- list(
  normal = function(mean, sd, j) {
    list(centre = mean, b = 1 / sd^2, constant = -log(sd * sqrt(2 * pi)))
  },
  dirichlet = function(alpha, unused, j) {
    list(a = alpha - 1 + j, b = 0, constant = -lgamma(alpha))
  },
  gamma = function(shape, rate, j) {
    constant <- shape * log(rate) - lgamma(shape)
    list(a = shape - 1 + j, b = rate, constant = constant)
  },
  inverse_gamma = function(shape, scale, j) {
    constant <- shape * log(scale) - lgamma(shape) + j * log(2)
    list(a = shape + 1 - j, b = scale, constant = constant)
  },
  beta = function(shape1, shape2, j) {
    constant <- -lbeta(shape1, shape2)
    list(a = shape1 - 1 + j, b = shape2 - 1 + j, constant = constant)
  },
  uniform = function(width, unused, j) list(constant = -log(width))
)

# Of some `rows` that a user constrains, those that the block cannot take, with
# `why` and a `hint`; or NULL. `given` has the natural values that are fixed.
block_objection <- function(block, rows, given) UseMethod("block_objection")

#' @export
block_objection.default <- function(block, rows, given) NULL

# The rows whose raw values the natural values of some of its `rows` depend on.
block_sources <- function(block, rows) UseMethod("block_sources")

#' @export
block_sources.default <- function(block, rows) rows

# For each parameter, the row that it is measured against, or NA. A relabelling
# that changes that baseline must subtract the new one.
block_baselines <- function(block) UseMethod("block_baselines")

#' @export
block_baselines.default <- function(block) rep(NA_integer_, block_size(block))

# The sets of `rows` whose signs can change together without changing anything
# else. Each has `weights`, under which its sum is positive by convention.
block_sign_sets <- function(block, table) UseMethod("block_sign_sets")

#' @export
block_sign_sets.default <- function(block, table) list()

# The block's rows that are in the same M-step groups as some of them.
rows_in_groups <- function(block, rows) {
  group <- block_property(block, "group")
  block$rows[group %in% group[block$rows %in% rows]]
}

# Changes that may lead from one optimum to another. Each multiplies the raw
# values of some `rows` by `times`, and adds `plus`. By default, each parameter
# that has a `retreat` goes there, or all go to their `classical` values.
block_kicks <- function(block, table) UseMethod("block_kicks")

#' @export
block_kicks.default <- function(block, table) {
  at <- which(!is.na(block$each$retreat))
  kicks <- lapply(at, function(i) {
    list(rows = block$rows[i], times = 0, plus = block$each$retreat[i])
  })
  if (!is.null(block$each$classical)) {
    all <- list(rows = block$rows, times = 0, plus = block$each$classical)
    kicks <- c(list(all), kicks)
  }
  kicks
}

# The `size` and `first` row of each set of raw values that gives a rotation.
block_rotations <- function(block, table) UseMethod("block_rotations")

#' @export
block_rotations.default <- function(block, table) list()

# The `value` and `boundary` of all the table's rows, with those of the block's
# derived ones put right.
block_boundaries <- function(block, estimates) UseMethod("block_boundaries")

#' @export
block_boundaries.default <- function(block, estimates) estimates

# That property of some blocks, one after another.
stacked_property <- function(blocks, name) {
  core_stack(blocks, name, block_defaults[[name]])
}
