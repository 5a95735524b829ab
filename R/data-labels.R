# Known labels of the rows' components.

# Each component's label: the levels of text, unless those are the components'
# numbers. Any that are settled already come `first`.
known_labels <- function(known, k, first = NULL) {
  known <- clean_covariate(known)
  if (length(first) >= k) {
    return(first)
  }
  if (is.logical(known) && !all(known, na.rm = TRUE)) {
    known <- factor(known, c(FALSE, TRUE))
  }
  levels <- if (is_text(known)) levels(known) %||% find_levels(known)
  numbers <- as.character(seq_len(k))
  if (all(levels %in% numbers) && (is.null(first) || all(first %in% numbers))) {
    levels <- numbers
  }
  c(first, setdiff(levels, first))
}

# Their codes among the first k `labels`; NULL if none is known.
encode_known <- function(known, n, k, labels = NULL, name = "known") {
  if (is.null(known)) {
    return(NULL)
  }
  if (!is_column(known)) {
    refuse_argument(name, "a vector", known)
  }
  check_lengths(stats::setNames(list(known), name), n)
  known <- clean_labels(known)
  labels <- labels %||% known_labels(known, k)
  if (is_text(known)) warn_similar_levels(find_levels(known), name)
  if (is.logical(known) && !"FALSE" %in% labels) known <- as.integer(known)
  codes <- encode_levels(known, utils::head(labels, k))
  many <- if (length(labels) > k) {
    paste0(" There are ", length(labels), " in all, which needs a larger `k`.")
  }
  bad <- is.na(codes) & !is.na(known)
  if (any(bad)) {
    refuse_value(
      c(name, "level"), name, known, bad,
      paste0(
        "but it must be `NA`, a number from 1 to ", k, " or one of ", k,
        " levels"
      ),
      paste0(
        "The labels are ", enumerate(quoted(utils::head(labels, k))), ".", many
      )
    )
  }
  if (!all(is.na(codes))) as.integer(codes)
}

# A label in any row of a group holds for all of it.
spread_labels <- function(frame) {
  if (!is.null(frame$known)) {
    check_within_units(frame, frame$known, "`known`", "known")
    given <- !is.na(frame$known)
    frame$known <- frame$known[given][match(frame$unit, frame$unit[given])]
  }
  frame
}
