# The first pass over shards: what kind each column is, and a few rows that show
# every level.

column_kind <- function(x) {
  x <- clean_covariate(x)
  if (all(is.na(x))) {
    NA
  } else if (is_text(x)) {
    "text"
  } else if (is.numeric(x)) {
    "numbers"
  } else {
    class(x)[1]
  }
}

# The first row with each value, of the columns that have few.
showing_rows <- function(data) {
  few <- Filter(
    function(x) {
      is_column(x) &&
        length(unique(utils::head(x, 2 * limits$levels))) <= limits$levels
    }, data
  )
  rows <- lapply(
    few, function(x) utils::head(which(!duplicated(x)), limits$levels + 2)
  )
  seen <- lapply(data, function(x) which.min(is.na(x)))
  sort(unique(
    c(
      seq_len(min(nrow(data), 50)), unlist(rows),
      unlist(seen[vapply(data, is_column, NA)]), first_gaps(data)
    )
  ))
}

survey_piece <- function(data, job) {
  weights <- check_piece_weights(held_in(job, data)$weights$value, nrow(data))
  used <- if (job$table || "." %in% job$used) {
    names(data)
  } else {
    intersect(names(data), job$used)
  }
  counted <- if (is.null(weights)) data else data[weights > 0, , drop = FALSE]
  list(
    size = nrow(data),
    kinds = vapply(data[used], function(x) as.character(column_kind(x)), ""),
    example = counted[showing_rows(counted[used]), , drop = FALSE]
  )
}

check_piece_weights <- function(weights, n) {
  if (all(weights %in% 0)) weights else check_weights(weights, n)
}

merge_surveys <- function(surveys, job) {
  filled <- which(
    vapply(surveys, function(survey) nrow(survey$example) > 0, NA)
  )
  if (length(filled) == 0) {
    fail("empty", "The pieces have no rows.")
  }
  kinds <- surveys[[filled[1]]]$kinds
  shared <- Reduce(
    intersect, lapply(surveys[filled], function(survey) names(survey$example))
  )
  example <- NULL
  for (i in filled) {
    kinds <- in_piece(job$shards, i, match_kinds(surveys[[i]]$kinds, kinds))
    example <- bind_pieces(list(example, surveys[[i]]$example[shared]))
    example <- take_dressed(
      example, showing_rows(as_table(example[names(kinds)]))
    )
  }
  # Repeated as the real rows are, so that levels are not taken for identifiers.
  n <- NROW(example[[1]])
  as_table(take_dressed(example, rep(seq_len(n), min(3, sum(job$sizes) %/% n))))
}

# Pieces of a table one after another. A column keeps the units, labels or
# contrasts that it has in the first.
bind_pieces <- function(pieces) {
  pieces <- Filter(length, pieces)
  lapply(stats::setNames(nm = names(pieces[[1]])), function(name) {
    own <- in_common_units(lapply(pieces, `[[`, name), name)
    dressed_as(bind_tables(lapply(own, clean_covariate)), own[[1]])
  })
}

take_dressed <- function(table, rows) {
  Map(dressed_as, take_columns(lapply(table, clean_covariate), rows), table)
}

dressed_as <- function(x, like) {
  own <- is_dressed(like) && !is_series(like) && is.numeric(x)
  if (own || (is.factor(x) && identical(levels(x), levels(like)))) {
    attributes(x) <- attributes(unname(like))
  }
  x
}

match_kinds <- function(own, kinds) {
  odd <- c(setdiff(names(kinds), names(own)), setdiff(names(own), names(kinds)))
  if (length(odd) > 0) {
    refuse_column(
      "piece", odd[1],
      if (odd[1] %in% names(own)) {
        "is not in the earlier pieces"
      } else {
        "is missing"
      }
    )
  }
  own <- own[names(kinds)]
  for (name in names(which(own != kinds))) {
    refuse_column(
      "piece", name, "holds ", own[[name]], ", but in earlier pieces ",
      kinds[[name]]
    )
  }
  ifelse(is.na(kinds), own, kinds)
}

# Levels are joined as they first appear, so the pieces must bear that order out
# wherever it matters.
check_level_orders <- function(surveys, example, model) {
  ranked <- Filter(function(term) term$family$ordered, model$terms)
  kinds <- unlist(lapply(surveys, `[[`, "kinds"))
  used <- intersect(names(example), names(kinds))
  for (name in used[vapply(example[used], is.factor, NA)]) {
    columns <- lapply(surveys, function(survey) survey$example[[name]])
    if (name %in% unlist(lapply(ranked, `[[`, "variables")) ||
      any(vapply(columns, is.ordered, NA))) {
      check_level_order(name, find_levels(example[[name]]), columns)
    }
  }
}

check_level_order <- function(name, joined, columns) {
  places <- lapply(columns, function(x) {
    match(intersect(levels(x), joined), joined)
  })
  shown <- unlist(lapply(places, function(at) at[which(diff(at) == 1)]))
  if (any(vapply(places, is.unsorted, NA)) ||
    !all(seq_len(length(joined) - 1) %in% shown)) {
    refuse_column(
      "piece", name, "has different levels in different pieces, so their ",
      "order is not known",
      hint = "Give it the same `levels` in every piece, in `read`."
    )
  }
}
