# What every layer asks of an object.

# Not rlang's, whose loading would set an option.
`%||%` <- function(x, y) if (is.null(x)) y else x

is_formula <- function(x) inherits(x, "formula")

is_shards <- function(x) inherits(x, "em_shards")

# The shards among some arguments; or NULL.
find_shards <- function(...) Find(is_shards, list(...))

any_shards <- function(...) !is.null(find_shards(...))
