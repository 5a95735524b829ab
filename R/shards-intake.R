# take_data() for shards. A first pass finds a few rows that show every level,
# and the model is learnt from those. A second sums what it needs to know of all
# rows.

take_shards <- function(inputs, quoted, model) {
  job <- new_job(inputs, quoted, model)
  surveys <- piece_runner(job)("survey")
  job$sizes <- vapply(surveys, `[[`, 0, "size")
  example <- merge_surveys(surveys, job)
  job$columns <- names(example)
  known <- piece_inputs(job, example)$known
  if (!is.null(known)) {
    job$labels <- known_labels(with_components(
      if (is.character(known)) factor(known) else known,
      attr(known, "components")
    ), model$k)
  }
  inputs[c("x", "data")] <- NULL
  model <- withCallingHandlers(
    learn_from_rows(example, job, inputs, model),
    emlaplace_error = function(e) {
      # A row of the example means nothing to the user, so find its piece.
      if (grepl(" row [0-9]", conditionMessage(e))) {
        piece_runner(job)(
          "blame", list(inputs = inputs, model = model, cause = class(e)[1])
        )
      }
    }
  )
  if (!is.null(model$designs)) {
    model$designs <- lapply(model$designs, settle_terms_on_all, job)
  }
  job$statuses <- pinned_statuses(job$x, example)
  check_row_by_row(model, job, example)
  check_level_orders(surveys, example, model)
  if (has_groups(model)) {
    model$of_groups <- group_responses(
      Reduce(`+`, piece_runner(job, model)("repeats"))
    )
  }
  size <- short_run_size(model)
  parts <- piece_runner(job, model)("summarise", list(
    share = if (sum(job$sizes) > 2 * size) size / sum(job$sizes) else 1,
    seed = sample.int(.Machine$integer.max %/% 2, 1)
  ))
  combine_pieces(parts, model, job, inputs)
}

new_job <- function(inputs, quoted, model) {
  formulas <- as_formulas(inputs$x)
  if (is_shards(inputs$data) == is.null(formulas) ||
    (is_shards(inputs$x) && !is.null(inputs$data))) {
    fail(
      "argument",
      "Give shards either as `x` alone, or as `data` beside a formula."
    )
  }
  check_control(inputs$control, "em_shards", c("batch", "hard"))
  written <- Filter(
    Negate(is.null), lapply(lapply(quoted, rlang::quo_squash), written_argument)
  )
  if (!is.null(written$sampling_weights)) {
    fail("unsupported", "Shards cannot take `sampling_weights`.")
  }
  for (name in names(written)[lengths(lapply(written, all.vars)) == 0]) {
    fail(
      "argument", "With shards, ", code(name),
      " must name a column of the pieces."
    )
  }
  own <- structure_formulas(model, inputs)
  list(
    shards = if (is.null(formulas)) inputs$x else inputs$data,
    token = unique_token(),
    x = if (!is.null(formulas)) lapply(formulas, self_contained, character()),
    written = written,
    needed = unique(
      unlist(lapply(c(written, if (is.null(formulas)) own), all.vars))
    ),
    used = if (!is.null(formulas)) {
      unique(
        unlist(lapply(c(formulas, own, written, inputs[["common"]]), all.vars))
      )
    },
    threads = inputs$control$threads, order = seq_len(model$k)
  )
}

# Each `Surv()` of the formulas, as it must be read in a piece without events.
pinned_statuses <- function(formulas, example) {
  pinned <- lapply(unname(formulas), function(formula) {
    calls <- Filter(
      function(expr) rlang::is_call(expr, "Surv"), response_calls(formula)
    )
    value <- function(expr) eval(expr, example, formula_env(formula))
    stats::setNames(
      lapply(calls, function(expr) pin_events(expr, value, value(expr))),
      vapply(calls, deparse1, "")
    )
  })
  unlist(pinned, recursive = FALSE)
}

# Terms such as poly() learn from their whole columns.
settle_terms_on_all <- function(design, job) {
  terms <- design$terms
  written <- as.list(attr(terms, "variables"))
  learning <- which(
    !mapply(identical, written, as.list(attr(terms, "predvars")))
  )
  for (j in learning) {
    names <- intersect(all.vars(written[[j]]), design$covariates)
    if (sum(job$sizes) * length(names) > 5e7) {
      fail(
        "formula", code(deparse1(written[[j]])),
        " would need its whole column in memory.",
        hint = "Write out its knots or coefficients, or use `raw = TRUE`."
      )
    }
    pieces <- Filter(NROW, piece_runner(job)("columns", names))
    formula <- stats::as.formula(call("~", written[[j]]), environment(terms))
    own <- learn_design(
      formula, bind_frames(lapply(pieces, as.list)), sum(job$sizes)
    )
    attr(design$terms, "predvars")[[j]] <- attr(
      own$design$terms, "predvars"
    )[[2]]
  }
  design
}

# A term such as `I(x - mean(x))` would mean something else in every piece.
check_row_by_row <- function(model, job, example) {
  values <- function(rows) {
    data <- example[rows, , drop = FALSE]
    columns <- piece_responses(job, piece_inputs(job, data))
    make_frame(
      model, columns, new_covariates(model$designs, data), data,
      fitted = TRUE
    )[c("y", "extra", "designs")]
  }
  n <- nrow(example)
  for (name in setdiff(names(job$written), "id")) {
    check_row_wise(job$written[[name]], example, globalenv())
  }
  for (design in model$designs) {
    calls <- as.list(attr(design$terms, "predvars"))[-1]
    lapply(calls, check_row_wise, example, environment(design$terms))
  }
  whole <- values(seq_len(n))
  agrees <- function(rows) {
    part <- tryCatch(values(rows), emlaplace_error = function(e) NULL)
    isTRUE(all.equal(unlist(part), unlist(subset_frame(whole, rows))))
  }
  subsets <- c(list(seq(1, n, by = 2)), as.list(evenly_spaced(n, 8)))
  if (!all(vapply(subsets, agrees, NA))) {
    fail(
      "formula", "A term of the formula depends on other rows, ",
      "so it would differ between pieces.",
      hint = "Work it out in `read`."
    )
  }
}

check_row_wise <- function(expr, example, env) {
  if (depends_on_other_rows(expr, example, env)) {
    fail(
      "formula", code(deparse1(expr, nlines = 1)),
      " depends on other rows, so it would differ between pieces.",
      hint = "Work it out in `read`."
    )
  }
}
