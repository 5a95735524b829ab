# take_data() for shards. A first pass finds a few rows that show every level,
# and the model is learnt from those. A second sums what it needs to know of all
# rows.

take_shards <- function(inputs, model, held) {
  job <- new_job(inputs, held, model)
  surveys <- piece_runner(job)("survey")
  job$sizes <- vapply(surveys, `[[`, 0, "size")
  example <- merge_surveys(surveys, job)
  job$columns <- names(example)
  request <- list(
    inputs = inputs[!vapply(inputs, is_shards, NA)], model = model
  )
  model <- withCallingHandlers(
    learn_from_rows(example, job, request, whole_columns(job)),
    # A row of the example means nothing to the user, so find its piece.
    emlaplace_error_row = function(e) {
      piece_runner(job)("blame", c(request, cause = class(e)[1]))
    }
  )
  check_row_by_row(model)
  check_level_orders(surveys, example, model)
  job[c("held", "used", "table")] <- NULL
  model <- learn_units(model, job)
  size <- short_run_size(model)
  parts <- piece_runner(job, model)("summarise", list(
    share = if (sum(job$sizes) > 2 * size) size / sum(job$sizes) else 1,
    seed = sample.int(.Machine$integer.max %/% 2, 1)
  ))
  combine_pieces(parts, model, job, inputs)
}

new_job <- function(inputs, held, model) {
  formulas <- as_formulas(inputs$x)
  if (is_shards(inputs$data) == is.null(formulas) ||
    (is_shards(inputs$x) && !is.null(inputs$data))) {
    fail(
      "argument",
      "Give shards either as `x` alone, or as `data` beside a formula."
    )
  }
  check_control(inputs$control, "em_shards", c("batch", "hard"))
  if (!is.null(held$sampling_weights)) {
    fail("unsupported", "Shards cannot take `sampling_weights`.")
  }
  written <- lapply(held, `[[`, "formula")
  for (name in names(held)[lengths(lapply(written, all.vars)) == 0]) {
    if (name != "time" || !isFALSE(held$time$value)) {
      fail(
        "argument", "With shards, ", code(name),
        " must name a column of the pieces."
      )
    }
  }
  others <- c(
    structure_formulas(model, inputs), written, inputs[["common"]],
    family_formulas(inputs$family)
  )
  list(
    shards = if (is.null(formulas)) inputs$x else inputs$data,
    token = unique_token(), threads = inputs$control$threads,
    labels_in = all.vars(written$id), held = held, table = is.null(formulas),
    used = union(
      unlist(lapply(c(formulas, others), all.vars)), size_columns(inputs$family)
    )
  )
}

# A function that gathers the columns that an expression learns from, as poly()
# does.
whole_columns <- function(job) {
  function(names, expr) {
    if (sum(job$sizes) * length(names) > 5e7) {
      fail(
        "formula", code(deparse1(expr)),
        " would need its whole column in memory.",
        hint = "Write out its knots or coefficients, or use `raw = TRUE`."
      )
    }
    bind_pieces(Filter(NROW, piece_runner(job)("columns", names)))
  }
}

# A term such as `rank(x)` would mean something else in every piece.
check_row_by_row <- function(model) {
  blueprint <- model$blueprint
  if (!is.null(blueprint$lags)) {
    fail(
      "unsupported", "`lag()` and `ar` need their rows in memory.",
      hint = "With shards, make the lagged columns in your reading function."
    )
  }
  afresh <- afresh_parts(c(
    lapply(c(blueprint$responses, blueprint$arguments), `[[`, "expr"),
    unlist(lapply(model$designs, design_calls))
  ))
  if (length(afresh) > 0) {
    fail(
      "formula", code(afresh[1]),
      " depends on other rows, so it would differ between pieces.",
      hint = "Work it out in `read`."
    )
  }
}

# What only whole units show: which columns never change within one, and the
# grid of their times.
learn_units <- function(model, job) {
  run <- piece_runner(job, model)
  if (has_groups(model)) {
    model$of_groups <- group_responses(Reduce(`+`, run("repeats", "responses")))
  }
  if (!is.null(model$blueprint$arguments$time$expr)) {
    times <- Filter(length, run("times"))
    units <- lapply(times, `[[`, "unit")
    model$blueprint$clock <- learn_clock(
      join_values(lapply(times, `[[`, "time")),
      row_ids(list(rep(seq_along(units), lengths(units)), unlist(units)))
    )
    repeats <- Reduce(`+`, run("repeats", "variables"))
    model$blueprint$steady <- names(which(repeats > 0))
  }
  model
}
