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
      plain_integers, piece$data,
      names(piece$data) %in% all.vars(job$written$id)
    )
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

# The inputs of a fitting function, for one data frame.
piece_inputs <- function(job, data) {
  absent <- setdiff(job$needed, names(data))
  if (length(absent) > 0) {
    fail(
      "piece", "There is no column ", enumerate(code(absent), last = "or"), "."
    )
  }
  given <- look_up(lapply(job$written, rlang::new_quosure, globalenv()), data)
  if (!is.null(job$labels)) {
    given$known <- with_components(given$known, job$labels)
  }
  c(
    list(
      x = job$x %||% data[setdiff(job$columns %||% names(data), job$needed)],
      data = data
    ), given
  )
}

piece_responses <- function(job, inputs) {
  sources <- read_sources(inputs$x, inputs$data, status_pinner(job))
  unlist(sources, recursive = FALSE)
}

status_pinner <- function(job) {
  function(expr) job$statuses[[deparse1(expr)]] %||% expr
}

# NULL if no row has weight.
piece_frame <- function(piece, setup) {
  if (is.null(piece$frame)) {
    data <- piece_data(piece, setup$job)
    if (nrow(data) > 0) {
      piece$frame <- read_frame(
        setup$model, setup$job, piece_inputs(setup$job, data)
      )
    }
    piece$frame <- piece$frame %||% list()
    piece$data <- NULL
  }
  frame <- piece$frame
  if (!is.null(frame$known)) frame$known <- match(frame$known, setup$job$order)
  if (frame_size(frame) > 0) frame
}

read_frame <- function(model, job, inputs) {
  if (!is.null(inputs$weights) && all(inputs$weights %in% 0)) {
    return(NULL)
  }
  columns <- piece_responses(job, inputs)
  n <- nrow(inputs$data)
  inputs$weights <- check_weights(inputs$weights, n)
  if (any(inputs$weights == 0)) {
    columns <- lapply(columns, replace, inputs$weights == 0, NA)
  }
  frame <- make_frame(
    model, columns, new_covariates(model$designs, inputs$data), inputs$data,
    fitted = FALSE
  )
  frame$weights <- inputs$weights
  frame$known <- check_known(inputs$known, n, count_classes(model))
  frame <- tryCatch(model_arrange(model, frame, inputs$id, fitted = TRUE),
    emlaplace_error_empty = function(e) NULL
  )
  if (!is.null(frame)) {
    collapsed_frame(frame, collapse_rows(frame, merge = FALSE))
  }
}

learn_from_rows <- function(data, job, inputs, model) {
  given <- c(inputs, piece_inputs(job, data)[c("x", "data")])
  learnt <- learn_model(given, model)
  if (!is.null(learnt$model$lags)) {
    fail(
      "unsupported", "`lag()` and `ar` need their rows in memory.",
      hint = "With shards, make the lagged columns in your reading function."
    )
  }
  make_frame(
    learnt$model, learnt$columns, learnt$covariates, data,
    fitted = TRUE
  )
  learnt$model
}
