# The rows of a model that is in the order of time.

arrange_sequences <- function(model, frame, id) {
  frame <- check_unit_weights(group_units(frame, id))
  if (!is.null(model$lags)) {
    frame <- condition_on_gaps(
      drop_first_rows(frame, model$lags, model$designs), model
    )
  }
  check_sequence_covariates(frame, model)
}

# A response whose lags fall in a gap is conditioned on, as the first rows are.
condition_on_gaps <- function(frame, model) {
  memory <- model_traits(model)$memory
  later <- sequence(unit_sizes(frame)) > memory
  lost <- logical(frame_size(frame))
  for (term in model$terms) {
    used <- c(
      model$designs[[term$design %||% ""]]$covariates,
      sprintf("past%d", seq_len(memory))
    )
    lacking <- Reduce(
      `|`, lapply(frame$lags[intersect(used, names(frame$lags))], is.na), !later
    )
    for (name in term$variables) {
      lost <- lost | (lacking & later & !is.na(frame$y[[name]]))
      frame <- set_aside(frame, name, lacking)
    }
  }
  if (any(lost)) {
    tell(
      "dropped", "Conditioned on ", counted(sum(lost), "row"),
      " whose lags are missing (",
      if (sum(lost) == 1) "row " else "rows ", enumerate(frame$row[lost]), ")."
    )
  }
  frame
}

# The rows of a frame in which the likelihood reads a design.
rows_read <- function(model, name, frame) {
  responses <- unlist(lapply(model$terms, function(term) {
    if (identical(term$design, name)) term$variables
  }))
  blank <- if (length(responses) > 0) blank_rows(list(y = frame$y[responses]))
  design_rows(model, name, frame) & !(blank %||% FALSE)
}

check_sequence_covariates <- function(frame, model, read = rows_read) {
  for (name in names(frame$designs)) {
    lacking <- lacks_covariate(frame$designs[[name]]) & read(model, name, frame)
    if (any(lacking)) {
      row <- which(lacking)[1]
      design <- model$designs[[name]]
      gaps <- Filter(
        function(x) anyNA(take_cells(x, row)),
        frame$covariates[design$covariates]
      )
      fail(
        "covariate", "The covariate ",
        code(c(names(gaps), deparse1(stats::formula(design$terms)))[1]),
        " is missing in row ", frame$row[row],
        ", and a series cannot drop a row.",
        hint = "Fill it in, or start a new sequence there."
      )
    }
  }
  frame
}
