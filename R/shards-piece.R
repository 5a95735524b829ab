# One piece of the data, in whichever process holds it.

# Every fault names its piece.
in_piece <- function(shards, i, expr) {
  tryCatch(withCallingHandlers(expr, emlaplace_message = rlang::cnd_muffle),
    error = function(e) {
      cause <- if (inherits(e, "emlaplace_error")) error_cause(e) else "piece"
      fail(cause, "In ", piece_label(shards, i), ": ", conditionMessage(e))
    }
  )
}

piece_data <- function(piece, job) {
  if (is.null(piece$data)) {
    data <- call_user(
      "read", job$shards$read, job$shards$sources[[piece$index]]
    )
    if (is.null(dim(data)) && !is_column(data)) {
      fail("piece", "`read` must return a data frame, not ", found(data), ".")
    }
    piece$data <- if (is.data.frame(data)) {
      as_table(as.list(check_data(data)))
    } else {
      list2DF(as_columns(data, "read"))
    }
    piece$data[] <- Map(
      plain_integers, piece$data, names(piece$data) %in% job$labels_in
    )
    piece$series <- table_index(data)
    piece$cells <- prod(dim(piece$data))
    if (!is.null(job$sizes) && nrow(piece$data) != job$sizes[piece$index]) {
      fail(
        "piece", "It had ", counted(job$sizes[piece$index], "row"),
        " when first read, and now has ", format_count(nrow(piece$data)), "."
      )
    }
  }
  piece$data
}

# Without bit64 loaded, taking rows of its integers would lose their class.
plain_integers <- function(x, as_label) {
  if (!inherits(x, "integer64")) {
    x
  } else if (as_label) {
    integer64_to_text(x)
  } else {
    integer64_to_double(x)
  }
}

# A job's arguments by row, with their values in one data frame.
held_in <- function(job, data) {
  Map(function(held, name) {
    formula <- held$formula
    if (is.null(formula)) {
      return(held)
    }
    used <- variables_of(formula)
    absent <- setdiff(used, names(data))
    if (length(absent) < length(used)) {
      absent <- Filter(function(own) !exists(own, environment(formula)), absent)
    }
    if (length(absent) > 0) {
      fail(
        "piece", "There is no column ", enumerate(code(absent), last = "or"),
        "."
      )
    }
    held$value <- evaluate_argument(rlang::as_quosure(formula), name, data)
    held
  }, job$held, names(job$held))
}

# The model of a `request`, as some rows of the pieces teach it.
learn_from_rows <- function(data, job, request, whole) {
  inputs <- request$inputs
  inputs$data <- data
  if (job$table) inputs$x <- data[setdiff(names(data), job$used)]
  learn_model(inputs, request$model, held_in(job, data), whole = whole)$model
}

piece_input <- function(piece, setup) {
  data <- piece_data(piece, setup$job)
  if (nrow(data) > 0) {
    new_input(setup$model, data, list(series = piece$series), "read")
  }
}

# NULL if no row has weight.
piece_frame <- function(piece, setup) {
  labels <- setup$model$blueprint$labels
  if (is.null(piece$frame)) {
    input <- piece_input(piece, setup)
    piece$frame <- if (!is.null(input)) read_piece(setup$model, input)
    piece$frame <- piece$frame %||% list()
    piece$labels <- labels
    piece$data <- NULL
  }
  frame <- piece$frame
  # The components may have been renumbered since the piece was read.
  if (!is.null(frame$known)) {
    frame <- recode_labels(frame, match(labels, piece$labels))
  }
  if (frame_size(frame) > 0) frame
}

# Rows of no weight are not looked at.
read_piece <- function(model, input) {
  weights <- if (is.null(model$blueprint$proportions)) {
    argument_value(model$blueprint$arguments$weights, input)
  }
  idle <- weights %in% 0
  if (length(idle) > 0 && all(idle)) {
    return(NULL)
  }
  input <- read_responses(model, input, optional = FALSE)
  if (any(idle)) input$responses <- lapply(input$responses, replace, idle, NA)
  frame <- tryCatch(
    read_rows(model, input, arguments = fitted_arguments, fitted = TRUE),
    emlaplace_error_empty = function(e) NULL
  )
  if (!is.null(frame)) {
    frame$ledger$left <- NULL
    if (any(idle)) counted_rows(frame) else frame
  }
}

piece_label <- function(shards, i) {
  source <- shards$sources[[i]]
  paste0(
    "piece ", i, if (rlang::is_string(source)) paste0(" (", quoted(source), ")")
  )
}
