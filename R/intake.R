# The one way in for data: checks the inputs, and gives the terms and the frame.
#
# `inputs` holds a fitting function's arguments, with `weights`, `id` and
# `known` already evaluated.

# Evaluates quoted arguments in `data`, and then where they were written.
look_up <- function(quosures, data) {
  Map(function(quosure, name) {
    explain_errors(
      rlang::eval_tidy(quosure, if (is.list(data)) as.list(data)),
      "argument", paste("Cannot evaluate", code(name))
    )
  }, quosures, names(quosures))
}

check_data <- function(data, argument = "data") {
  if (is.matrix(data)) {
    data <- as.data.frame(data)
  }
  if (!is.null(data) && !is.list(data)) {
    refuse_argument(argument, "a data frame", data)
  }
  data
}

take_data <- function(inputs, model) {
  sources <- read_sources(inputs$x, inputs$data)
  columns <- unlist(sources, recursive = FALSE)
  n <- length(columns[[1]])
  weights <- check_weights(inputs$weights, n)
  terms <- lapply(make_terms(sources, inputs$family), function(term) {
    if (term_family(term)$support == "category") {
      term$levels <- lapply(columns[term$variables], function(x) {
        find_levels(if (is.null(weights)) x else x[weights > 0])
      })
    }
    term
  })
  frame <- list(y = encode_responses(terms, columns, FALSE), row = seq_len(n))
  frame$weights <- weights
  frame <- structure_of(model)$arrange(frame, inputs, model)
  model$terms <- lapply(terms, summarise_term, frame)
  model$variables <- names(columns)
  model$named <- !is.null(as_formulas(inputs$x)) || !is.null(colnames(inputs$x))
  list(model = model, frame = frame, n = n)
}

check_weights <- function(weights, n) {
  if (is.null(weights)) {
    return(NULL)
  }
  weights <- if (is_column(weights)) plain_column(weights) else weights
  if (!is.numeric(weights)) {
    refuse_argument("weights", "numbers", weights)
  }
  check_lengths(list(weights = weights), n)
  bad <- which(!is.finite(weights) | weights < 0)
  if (length(bad) > 0) {
    fail(
      "weights", "`weights` has ", weights[bad[1]], " in row ", bad[1],
      ", but frequencies must be finite and not negative."
    )
  }
  if (max(weights) == 0) {
    fail("weights", "All `weights` are zero.")
  }
  as.double(weights)
}

# Whether each row has no response at all; NULL if a column has no gaps.
blank_rows <- function(frame) {
  if (all(vapply(frame$y, anyNA, NA))) {
    Reduce(`&`, lapply(frame$y, is.na))
  }
}

drop_rows <- function(frame, drop, why) {
  if (!any(drop)) {
    return(frame)
  }
  if (all(drop | frame_weights(frame) == 0)) {
    fail("empty", "No rows are left after dropping those with ", why, ".")
  }
  tell(
    "dropped", "Dropped ", counted(sum(drop), "row"), " with ", why, " (",
    if (sum(drop) == 1) "row " else "rows ", enumerate(frame$row[drop]), ")."
  )
  subset_frame(frame, !drop)
}

summarise_term <- function(term, frame) {
  summary <- vapply(
    frame$y[term$variables], describe, numeric(8), frame$weights
  )
  empty <- term$variables[summary["count", ] == 0]
  if (length(empty) > 0) {
    refuse_column("missing", empty[1], "has no values in the rows to be fitted")
  }
  term$summary <- lapply(
    stats::setNames(nm = c("count", "mean", "sd", "min", "max", "missing")),
    function(name) unname(summary[name, ])
  )
  term
}

check_distinct_rows <- function(frame, k) {
  count <- function(rows) max(row_ids(frame_columns(subset_frame(frame, rows))))
  n <- frame_size(frame)
  if (k == 1 || count(seq_len(min(n, 4 * k))) >= k) {
    return(invisible())
  }
  distinct <- count(seq_len(n))
  if (distinct < k) {
    fail(
      "too_few_rows", "`k` is ", k, ", but the data have only ",
      counted(distinct, "distinct row"), ".",
      hint = "Choose a smaller `k`."
    )
  }
}
