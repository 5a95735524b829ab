# What happens to each piece, in whichever process holds it.

# A worker keeps the pieces of the last job that it saw.
worker_store <- new.env(parent = emptyenv())

# This is sent with every message, so it is short.
serve_pieces <- function(message) answer_message(message)

answer_message <- function(message, store = worker_store) {
  reply <- list(token = message$token)
  setup <- message$setup %||% store$setup
  if (!identical(setup$key, message$key)) {
    return(c(reply, needs_setup = TRUE))
  }
  if (!identical(setup$job$token, store$setup$job$token)) {
    store$pieces <- list()
  }
  store$setup <- setup
  results <- tryCatch(
    run_pieces(setup, message$pieces, message, store),
    emlaplace_error = identity
  )
  if (!inherits(results, "error")) {
    return(c(reply, list(results = results)))
  }
  results$trace <- NULL
  c(reply, list(error = results))
}

run_pieces <- function(setup, pieces, message, store) {
  results <- list()
  for (i in pieces) {
    piece <- store$pieces[[as.character(i)]] %||% list2env(list(index = i))
    if (!is.null(store)) store$pieces[[as.character(i)]] <- piece
    result <- in_piece(
      setup$job$shards, i,
      piece_tasks[[message$task]](piece, setup, message$argument)
    )
    results <- if (message$sum && length(results) > 0) {
      list(results[[1]] + result)
    } else {
      c(results, list(result))
    }
    if (is.null(store)) release_piece(piece)
  }
  results
}

# R would otherwise let several large pieces pile up before it collects them.
release_piece <- function(piece) {
  large <- isTRUE(piece$cells > 1e7)
  if (!is.null(piece$session)) core_close(piece$session)
  rm(list = ls(piece), envir = piece)
  if (large) gc(verbose = FALSE)
}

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
      list2DF(as.list(check_data(data)), nrow(data))
    } else {
      list2DF(as_columns(data, "read"))
    }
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

# The inputs of a fitting function, for one data frame.
piece_inputs <- function(job, data) {
  absent <- setdiff(job$needed, names(data))
  if (length(absent) > 0) {
    fail(
      "piece", "There is no column ", enumerate(code(absent), last = "or"), "."
    )
  }
  given <- look_up(lapply(job$written, rlang::new_quosure, globalenv()), data)
  if (!is.null(job$labels)) given$known <- factor(given$known, job$labels)
  c(
    list(
      x = job$x %||% data[setdiff(job$columns %||% names(data), job$needed)],
      data = data
    ), given
  )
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
  columns <- unlist(read_sources(inputs$x, inputs$data), recursive = FALSE)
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
  frame$known <- check_known(inputs$known, n, model$k)
  frame <- tryCatch(structure_of(model)$arrange(frame, inputs, model),
    emlaplace_error_empty = function(e) NULL
  )
  if (!is.null(frame)) collapsed_frame(frame, collapse_rows(frame, merge = FALSE))
}

piece_tasks <- list(
  survey = function(piece, setup, argument) {
    survey_piece(piece_data(piece, setup$job), setup$job)
  },
  blame = function(piece, setup, argument) {
    data <- piece_data(piece, setup$job)
    error <- tryCatch(
      suppressWarnings(
        learn_from_rows(data, setup$job, argument$inputs, argument$model)
      ),
      error = identity
    )
    if (inherits(error, argument$cause)) stop(error)
  },
  columns = function(piece, setup, names) piece_data(piece, setup$job)[names],
  summarise = function(piece, setup, argument) {
    frame <- piece_frame(piece, setup)
    if (!is.null(frame)) summarise_piece(frame, setup, piece$index, argument)
  },
  answer = function(piece, setup, request) {
    if (!identical(piece$key, setup$key)) {
      frame <- piece_frame(piece, setup)
      piece$session <- if (!is.null(frame)) {
        frame <- collapsed_frame(
          frame, structure_of(setup$model)$collapsed(setup$model, frame)
        )
        call_core(core_open(model_spec(setup$model, frame, setup$job$threads)))
      }
      piece$key <- setup$key
    }
    if (is.null(piece$session)) {
      0
    } else {
      call_core(core_answer(piece$session, request))
    }
  },
  apply = function(piece, setup, argument) {
    frame <- piece_frame(piece, setup)
    fit <- set_estimate(argument$fit, setup$model, argument$fit$theta)
    fit$control <- list(threads = setup$job$threads)
    if (is.null(frame)) {
      0
    } else {
      do.call(argument$task, c(list(fit, frame), argument$arguments))
    }
  }
)
