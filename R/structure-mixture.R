# Independent rows, as a structure: see model.R.

structure_mixture <- function() {
  list(
    unit = "component",
    title = function(model) paste("Mixture of", counted(model$k, "component")),
    prepare = identity,
    formulas = function(inputs) Filter(is_formula, inputs["membership"]),
    arrange = function(frame, inputs, model) {
      frame <- drop_rows(frame, blank_rows(frame), "no responses")
      drop_rows(frame, rows_without_covariates(frame), "a missing covariate")
    },
    arrange_new = function(frame, fit, newdata, id) {
      drop_rows(frame, rows_without_covariates(frame), "a missing covariate")
    },
    design_rows = function(name, frame) TRUE,
    settle = function(model, frame, inputs) model,
    tables = function(model, frame) {
      list(choice_table(model, "membership", block = "weight"))
    },
    spec = function(model, frame) {
      design <- choice_design(model, "membership", frame$designs$membership)
      list(parts = list(choice_spec(model, mixing_block(model), "row", design)))
    },
    check = function(model, frame) check_distinct_rows(frame, model$k),
    plots = function(fit) list(fit = plot_data, residuals = plot_residuals),
    predictions = row_predictions,
    collapsed = function(model, frame) {
      collapse_rows(frame, merge = all(vapply(model$terms, is_discrete, NA)))
    },
    orient = identity,
    notes = family_notes,
    free_energy = composed_free_energy,
    methods = c("batch", "hard", "incremental", "sparse", "online"),
    sample = sample_rows,
    repeat_rows = repeat_rows,
    views = function(views, frame) views,
    draw_states = function(model, natural, frame) {
      draw_choice(
        mixing_probabilities(model, natural, frame),
        stats::runif(frame_size(frame))
      )
    }
  )
}

mixing_block <- function(model) {
  if (is.null(model$designs$membership)) "weight" else "membership"
}

mixing_probabilities <- function(model, natural, frame) {
  choice_probabilities(model, natural, frame, mixing_block(model))
}

# Rows of known component are among them, since those settle the numbering.
sample_rows <- function(frame, size) {
  known <- which(!is.na(frame$known))
  known <- known[sample.int(length(known), min(length(known), size %/% 8))]
  n <- frame_size(frame)
  drawn <- sample.int(n, size, useHash = size < n / 2)
  subset_frame(frame, sort(union(known, drawn)))
}

# For simulation: `n` rows at random, or each row as often as its weight.
repeat_rows <- function(frame, weights, n) {
  if (is.null(n)) {
    return(subset_frame(frame, rep(seq_along(weights), weights)))
  }
  frame <- subset_frame(frame, sample.int(frame_size(frame), n, TRUE, weights))
  frame$row <- seq_len(n)
  frame
}
