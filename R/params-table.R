# A model's parameters:
#   blocks   the typed blocks
#   parts    by name, the rows of each structure's law and each term
#   from     each row's place among the blocks' parameters, taken in turn
#   order    the rows in the order of listing; `listed` has those coef() shows
#   groups   each row's group in the M-step
#   copies   each row's `target`, and an `id` that its relabellings share; the
#            rows that are `by_class`, and the `heads` of the components'
#            classes
#   table    a row for each component's copy of each parameter, with the raw
#            ones first and in the core's order
# The table's columns are
#   name, key, block, component, variable, role   what the parameter is
#   tie, fixed, simplex                           how it is restricted
# and those that params-constraints.R adds.

# Repeats the blocks of one component for all k. Each has the parameters of the
# component that `leads` it, and a block has the number of such `copies`.
for_components <- function(blocks, k, leads = NULL) {
  leads <- leads %||% seq_len(k)
  sizes <- vapply(blocks, block_size, 0L)
  width <- sum(sizes)
  check_limit(as.double(width) * k, "parameters", "parameters")
  slots <- ordering(ordering(stacked_property(blocks, "slot")))
  Map(function(block, before) {
    n <- block_size(block)
    turn <- rep(seq_len(k) - 1L, each = n)
    each <- lapply(block$each, rep, k)
    each$component <- turn + 1L
    each$slot <- slots[before + seq_len(n)] + width * turn
    each$group <- block_property(block, "group") + width * turn
    each$tie <- each$tie + n * (leads[turn + 1L] - 1L) * !block$shared
    if (!is.null(each$unnumbered)) each$listed <- turn == 0
    if (!is.null(each$simplex)) each$simplex <- each$simplex + n * turn
    block$each <- each
    block$copies <- if (all(block$shared)) rep(k, k) else tabulate(leads)[leads]
    block
  }, blocks, cumsum(sizes) - sizes)
}

# `parts` is a named list of lists of blocks. `states` has the components'
# `names`, and their `classes`.
assemble_parameters <- function(parts, several_responses, states = NULL) {
  blocks <- unlist(unname(parts), recursive = FALSE)
  sizes <- vapply(blocks, block_size, 0L)
  check_limit(sum(as.double(sizes)), "parameters", "parameters")
  stacked <- function(name) stacked_property(blocks, name)
  block <- rep(seq_along(blocks), sizes)
  part <- rep(seq_along(parts), lengths(parts))[block]
  role <- match(stacked("role"), c("raw", "derived", "aliased"))
  from <- ordering(role, part, stacked("slot"))
  rows <- replace(from, from, seq_along(from))
  held <- which(role[from] < 3)
  part_rows <- lapply(
    seq_along(parts), function(own) held[part[from[held]] == own]
  )
  names(part_rows) <- names(parts)
  # What belongs to a whole term needs a variable only to tell two such apart.
  whole <- stacked("whole")
  labelled <- several_responses & !is.na(stacked("variable")) &
    !(whole & length(unique(part[whole])) == 1)
  ends <- cumsum(sizes)
  for (b in seq_along(blocks)) {
    at <- ends[b] - sizes[b] + seq_len(sizes[b])
    own <- unclass(blocks[[b]])
    own$rows <- rows[at]
    own$each$labelled <- labelled[at]
    own$source_rows <- if (!is.null(own$source)) part_rows[[own$source]]
    blocks[[b]] <- `class<-`(own, class(blocks[[b]]))
  }
  within <- function(owner, key) {
    ids <- (owner * 2^32 + key)[from]
    match(ids, unique(ids[!is.na(ids)]))
  }
  ties <- within(block, stacked("tie"))
  table <- c(
    take_rows(list(
      name = stacked_names(stacked, labelled, states), key = stacked("key"),
      block = block, component = stacked("component"),
      variable = stacked("variable"), role = stacked("role"),
      fixed = stacked("fixed")
    ), from),
    list(tie = match(ties, ties), simplex = within(block, stacked("simplex")))
  )
  # Parameters are listed by block and name, though stored by component.
  shown <- rows[ordering(row_ids(list(block, stacked("name"))))]
  list(
    blocks = blocks, parts = part_rows, table = table, from = from,
    order = shown,
    listed = check_unique_names(shown[stacked("listed")[from][shown]], table),
    groups = within(part, stacked("group")),
    copies = list(
      id = within(block, stacked("copy")), target = stacked("target")[from],
      by_class = which(stacked("by_class")[from]),
      heads = match(states$classes, states$classes)
    )
  )
}

stacked_names <- function(stacked, labelled, states) {
  by_class <- stacked("by_class")
  label <- function(x) {
    if (is.null(states)) {
      x
    } else {
      replace(states$names[x], by_class, states$classes[x[by_class]])
    }
  }
  pieces <- list(
    label(replace(stacked("component"), stacked("unnumbered"), NA)),
    label(stacked("target")), replace(stacked("variable"), !labelled, NA),
    stacked("detail")
  )
  # Each piece that a name has comes after a bracket or a comma.
  begun <- FALSE
  parts <- list(stacked("name"))
  for (piece in pieces) {
    used <- !is.na(piece)
    if (!any(used)) next
    parts <- c(parts, list(
      c("", "[", ",")[1 + used + (used & begun)], replace(piece, !used, "")
    ))
    begun <- begun | used
  }
  do.call(paste0, c(parts, list(c("", "]")[1 + begun])))
}

check_unique_names <- function(listed, table) {
  clash <- anyDuplicated(table$name[listed])
  if (clash > 0) {
    fail(
      "names", "Two parameters would both be named ",
      code(table$name[listed[clash]]), ".",
      hint = "Rename the columns, levels or parameters that clash."
    )
  }
  listed
}

# For each row of the table, what f(block, ...) gives for its parameter.
by_block <- function(parameters, f, ...) {
  values <- lapply(parameters$blocks, f, ...)
  from <- parameters$from
  if (is.matrix(values[[1]])) {
    unname(do.call(rbind, values)[from, , drop = FALSE])
  } else {
    unlist(values, use.names = FALSE)[from]
  }
}

row_property <- function(parameters, name) {
  stacked_property(parameters$blocks, name)[parameters$from]
}

set_row_property <- function(parameters, name, rows, values) {
  values <- replace(row_property(parameters, name), rows, values)
  for (b in unique(parameters$table$block[rows])) {
    parameters$blocks[[b]]$each[[name]] <- values[parameters$blocks[[b]]$rows]
  }
  parameters
}

# The lowest and highest natural value of some rows, in two columns.
row_ranges <- function(parameters, rows) {
  ends <- by_block(parameters, block_ends)[rows, , drop = FALSE]
  cbind(pmin(ends[, 1], ends[, 2]), pmax(ends[, 1], ends[, 2]))
}

# Whether each row is an angle.
periodic_rows <- function(parameters) {
  row_property(parameters, "scale") == "angle"
}

listed_names <- function(parameters) parameters$table$name[parameters$listed]

# The row behind each element of theta.
free_rows <- function(parameters) {
  free <- parameters$table$free
  match(seq_len(max(0L, free, na.rm = TRUE)), free)
}

# The elements of theta that the natural values of some rows depend on.
working_support <- function(parameters, rows) {
  table <- parameters$table
  sources <- Map(
    block_sources, parameters$blocks[sort(unique(table$block[rows]))],
    split(rows, table$block[rows])
  )
  linked <- Filter(function(link) link$at %in% rows, parameters$links)
  sort(unique(table$free[unlist(c(sources, lapply(linked, `[[`, "from")))]))
}

# The rows that mean something to users, in the order of listing.
public_rows <- function(parameters) {
  parameters$order[!row_property(parameters, "internal")[parameters$order]]
}

# Whether each row's natural value is needed to give the raw ones.
defining_rows <- function(parameters) {
  (parameters$table$role == "raw" & !row_property(parameters, "internal")) |
    stand_in_rows(parameters)
}

# Whether each row is a derived value that stands for internal ones.
stand_in_rows <- function(parameters) {
  table <- parameters$table
  table$role == "derived" &
    table$block %in% table$block[row_property(parameters, "internal")]
}

# Whether each row is of a move from a state to itself.
staying_rows <- function(parameters) {
  (parameters$table$component == parameters$copies$target) %in% TRUE
}
