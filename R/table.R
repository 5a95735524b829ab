# The parameter table: a list of equal-length columns, with a row for each
# component's copy of each parameter, in the core's order. CONTRIBUTING.md
# describes the columns.

# How each scale maps natural values to raw ones, and the core's code
# for the way back.
scales <- list(
  real = list(code = 0L, to_raw = identity, range = c(-Inf, Inf)),
  positive = list(code = 1L, to_raw = log, range = c(0, Inf)),
  simplex = list(code = 1L, to_raw = log, range = c(0, 1)),
  probability = list(code = 2L, to_raw = stats::qlogis, range = c(0, 1)),
  duration = list(code = 1L, to_raw = log, range = c(1, Inf)),
  variance = list(
    code = 4L, to_raw = function(v) log(v) / 2, range = c(0, Inf)
  ),
  angle = list(code = 3L, to_raw = identity, range = c(-Inf, Inf)),
  # Exact for a block's first pair; see block_to_raw.
  correlation = list(
    code = 0L, to_raw = function(r) r / sqrt(1 - r^2), range = c(-1, 1)
  )
)

to_raw <- function(values, scale) {
  for (name in unique(scale)) {
    at <- scale == name
    values[at] <- scales[[name]]$to_raw(values[at])
  }
  values
}

# The lowest and highest natural value of some rows, in two columns.
row_ranges <- function(table, rows) {
  ends <- t(vapply(scales[table$scale[rows]], `[[`, numeric(2), "range"))
  ends <- unname(table$origin[rows] + table$span[rows] * ends)
  cbind(pmin(ends[, 1], ends[, 2]), pmax(ends[, 1], ends[, 2]))
}

# A probability this small stands for zero.
tiny <- 1e-16

# Rows for one component. `neutral` is a natural value that suits all the data
# at once, and `floor` and `ceiling` are natural values that stand for the ends
# of the range, if an estimate can lie there.
parameter_rows <- function(block, scale, neutral, prior = NULL, ...,
                           floor = NA_real_, ceiling = NA_real_) {
  n <- length(neutral)
  convert <- scales[[scale]]$to_raw
  rows <- list(
    block = block, variable = NA_character_, detail = NA_character_,
    target = NA_integer_, scale = scale, neutral = convert(neutral), unit = 1,
    lower = convert(if (scale == "simplex") tiny else floor),
    upper = convert(ceiling),
    cell = 1L, step = "closed", share = NA_integer_, shared = FALSE,
    simplex = NA_integer_, preferred = FALSE, fixed = NA_real_, role = "raw",
    listed = TRUE, prior_block = if (is.null(prior)) "" else block,
    law = prior$law %||% "none", first = prior$first %||% NA_real_,
    second = prior$second %||% NA_real_, joint = NA_integer_,
    combined = FALSE, joined = FALSE, whole = FALSE, origin = 0, span = 1,
    jitter = 0
  )
  given <- list(...)
  rows[names(given)] <- given
  lapply(rows, function(column) rep_len(unname(column), n))
}

bind_rows <- function(tables) {
  tables <- Filter(Negate(is.null), tables)
  if (length(tables) == 1) {
    return(tables[[1]])
  }
  columns <- stats::setNames(nm = names(tables[[1]]))
  lapply(columns, function(column) {
    unlist(lapply(tables, `[[`, column), use.names = FALSE)
  })
}

take_rows <- function(table, rows) lapply(table, `[`, rows)

raw_rows <- function(table) {
  raw <- table$role == "raw"
  if (all(raw)) table else take_rows(table, raw)
}

# Repeats one component's rows for all k. The keys `cell`, `share`, `simplex`
# and `joint` become distinct between components, but for shared rows.
for_components <- function(rows, k) {
  width <- length(rows$block)
  check_limit(width * k, "parameters", "parameters")
  rows$share <- ifelse(is.na(rows$share), -seq_len(width), rows$share) + width
  table <- lapply(rows, rep, k)
  table$component <- rep(seq_len(k), each = width)
  offset <- 2L * width * (table$component - 1L)
  for (key in c("cell", "simplex", "joint")) {
    table[[key]] <- table[[key]] + offset
  }
  table$share <- table$share + offset * !table$shared
  table
}

# Joins the tables of a model's parts, and names the rows.
assemble_table <- function(parts, several_responses) {
  for (p in seq_along(parts)) {
    parts[[p]]$part <- rep(p, length(parts[[p]]$block))
  }
  table <- bind_rows(parts)
  check_limit(length(table$block), "parameters", "parameters")
  for (key in c("cell", "share", "simplex", "joint")) {
    ids <- table$part * 2^32 + table[[key]]
    table[[key]] <- match(ids, unique(ids[!is.na(ids)]))
  }
  table$cell[table$joined] <- table$cell[table$joined][1]
  table$labelled <- several_responses & !is.na(table$variable)
  # What belongs to a whole term needs a variable only to tell two such apart.
  if (length(unique(table$part[table$whole])) == 1) {
    table$labelled[table$whole] <- FALSE
  }
  table$cell <- match(table$cell, unique(table$cell))
  table$name <- parameter_names(table)
  clash <- anyDuplicated(table$name)
  if (clash > 0) {
    fail(
      "names", "Two parameters would both be named ", code(table$name[clash]),
      ".",
      hint = "Rename the columns or levels that clash."
    )
  }
  # Coefficients are listed by part and block, though stored by component.
  blocks <- row_ids(list(table$part, table$block))
  blocks[table$block == "transition"] <- blocks[table$block == "transition"][1]
  table$position <- order(order(blocks, table$component, table$target))
  take_rows(table, order(match(table$role, c("raw", "derived", "aliased"))))
}

# The table of a model that has no components.
plain_table <- function(rows) {
  rows$share <- seq_along(rows$block)
  table <- assemble_table(list(rows), FALSE)
  table$position <- seq_along(table$position)
  constrain(table)
}

parameter_names <- function(table, component = table$component,
                            target = table$target) {
  piece <- function(x, used = !is.na(x)) ifelse(used, paste0(",", x), "")
  inside <- paste0(
    piece(component), piece(target), piece(table$variable, table$labelled),
    piece(table$detail)
  )
  paste0(
    table$block,
    ifelse(nzchar(inside), paste0("[", substring(inside, 2), "]"), "")
  )
}

# The table's rows that coef() shows, in its order.
listed_rows <- function(table) {
  rows <- which(table$listed)
  rows[order(table$position[rows])]
}

squeeze <- function(x) gsub(" ", "", x, fixed = TRUE, useBytes = TRUE)

# The rows that a user's names refer to.
find_parameters <- function(names, table, argument) {
  listed <- listed_rows(table)
  at <- match(names, table$name[listed])
  loose <- is.na(at)
  if (any(loose)) {
    at[loose] <- match(squeeze(names[loose]), squeeze(table$name[listed]))
  }
  if (anyNA(at)) {
    fail(
      "parameter", code(argument), " names ", enumerate(code(names[is.na(at)])),
      ", which this model does not have.",
      hint = paste0(
        "Its parameters are ", enumerate(code(table$name[listed]), 12), "."
      )
    )
  }
  listed[at]
}

# A named vector of natural values, as rows and values.
check_parameter_values <- function(values, table, argument) {
  if (is.list(values) && all(lengths(values) == 1)) {
    values <- unlist(values)
  }
  if (!is.numeric(values) || !rlang::is_named(values)) {
    refuse_argument(argument, "a vector named as `coef()` names it", values)
  }
  rows <- find_parameters(names(values), table, argument)
  if (anyDuplicated(rows)) {
    twice <- table$name[rows[duplicated(rows)]]
    fail("parameter", code(argument), " gives ", code(twice[1]), " twice.")
  }
  used <- table$role[rows] != "aliased" | !is.na(values)
  if (argument == "start") used <- table$role[rows] == "raw"
  rows <- rows[used]
  values <- as.double(values[used])
  ends <- t(row_ranges(table, rows))
  bad <- is.na(values) |
    values < ends[1, ] | (values == ends[1, ] & is.na(table$lower[rows])) |
    values > ends[2, ] | (values == ends[2, ] & is.na(table$upper[rows]) &
    table$scale[rows] != "simplex")
  if (any(bad)) {
    at <- which(bad)[1]
    fail(
      "parameter", code(argument), " sets ", code(table$name[rows[at]]), " to ",
      values[at], ", but it must lie between ", ends[1, at], " and ",
      ends[2, at], "."
    )
  }
  list(rows = rows, values = values)
}
