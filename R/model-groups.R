# The rows of a mixture whose groups each have one component.

has_groups <- function(model) isTRUE(.subset2(model, "grouped"))

settle_groups <- function(model, frame) {
  if (!is_grouped(frame)) {
    return(frame)
  }
  for (name in model$of_groups) frame <- count_once(model, frame, name)
  check_membership(frame)
}

check_membership <- function(frame) {
  if (is_grouped(frame) && !is.null(frame$designs$membership)) {
    check_within_units(
      frame, frame$designs$membership$x, "A covariate of `membership`",
      "covariate"
    )
  }
  frame
}

# The responses that describe whole groups, since they never change within one.
group_responses <- function(repeats) {
  names <- names(which(repeats >= 10))
  if (length(names) > 0) {
    tell(
      "groups",
      "The same in every row of a group, and so counted once for each: ",
      enumerate(code(names)), "."
    )
    names
  }
}

# Such a response is modelled in one of a group's rows, so nothing that it
# depends on can differ between them.
count_once <- function(model, frame, name) {
  y <- whole_responses(frame)[[name]]
  check_within_units(
    frame, y, code(name), "groups", "it was fitted as one value for each group"
  )
  term <- term_of(model, name)
  given <- c(
    unlist(frame$designs[c(term_designs(term), term$random)], FALSE),
    frame$extra[[name]]
  )
  if (length(given) > 0) {
    check_within_units(
      frame, do.call(cbind, unname(given)) * ifelse(is.na(y), NA, 1),
      paste("What", code(name), "depends on"), "groups",
      paste(code(name), "has one value for each group")
    )
  }
  # It stays in a row that counts anyway, if the group has one.
  others <- frame$y[setdiff(names(frame$y), model$of_groups)]
  first <- order(Reduce(`&`, lapply(others, is.na), rep(TRUE, length(y))))
  unit <- ifelse(is.na(frame$y[[name]]), 0, unit_index(frame))
  set_aside(frame, name, duplicated(unit[first])[order(first)])
}

# A part for groups, from one for their rows.
grouped_spec <- function(spec, frame) {
  if (!is.null(spec$starts)) {
    return(spec)
  }
  outer <- names(spec) %in% c("first", "components")
  c(spec[outer], list(
    type = "grouped", rows = frame_size(frame), starts = unit_starts(frame),
    family = spec[!outer]
  ))
}

# A group's own response stays in one row, and would go with that row alone.
warn_mixed_levels <- function(term, of_groups) {
  own <- term$variables %in% of_groups
  if (any(own) && !all(own) && is_correlated(term)) {
    caution(
      "groups", code(term$variables[own][1]), " has one value for each group, ",
      "and is correlated only with its first row, so the fit depends on the ",
      "order of the rows.",
      hint = "Give it a formula of its own, as in `list(y ~ 1, z ~ 1)`."
    )
  }
}
