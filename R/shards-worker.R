# The tasks that are run on each piece.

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
    withCallingHandlers(
      run_pieces(setup, message$pieces, message, store),
      warning = function(w) {
        w[c("call", "trace")] <- list(NULL)
        reply$warnings <<- c(reply$warnings, list(w))
        tryInvokeRestart("muffleWarning")
      }
    ),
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

piece_tasks <- list(
  survey = function(piece, setup, argument) {
    survey_piece(piece_data(piece, setup$job), setup$job)
  },
  blame = function(piece, setup, argument) {
    data <- piece_data(piece, setup$job)
    error <- tryCatch(
      suppressWarnings(
        learn_from_rows(data, setup$job, argument, function(names, expr) {
          as.list(data[names])
        })
      ),
      error = identity
    )
    if (inherits(error, argument$cause)) stop(error)
  },
  columns = function(piece, setup, names) piece_data(piece, setup$job)[names],
  repeats = function(piece, setup, part) {
    model <- setup$model
    input <- piece_input(piece, setup)
    id <- if (!is.null(input)) {
      argument_value(model$blueprint$arguments$id, input)
    }
    if (is.null(id)) {
      return(0)
    }
    repeats_in_groups(id = id, switch(part,
      responses = {
        read_responses(model, input, FALSE)$responses[model$variables]
      },
      variables = Filter(is_column, input$variables[model$blueprint$variables])
    ))
  },
  times = function(piece, setup, argument) {
    input <- piece_input(piece, setup)
    if (!is.null(input)) {
      input <- read_arguments(setup$model, input, c("id", "time"))
      time <- read_times(input$time, input$n)
      unit <- row_ids(list(input$id %||% numeric(input$n)))
      take_columns(
        list(time = time, unit = unit), utils::head(order(unit, time), 1e4)
      )
    }
  },
  summarise = function(piece, setup, argument) {
    frame <- piece_frame(piece, setup)
    if (!is.null(frame)) summarise_piece(frame, setup, piece$index, argument)
  },
  unusual = function(piece, setup, theta) {
    frame <- piece_frame(piece, setup)
    if (!is.null(frame)) {
      unusual_rows(setup$model, frame, theta, setup$job$threads)
    }
  },
  answer = function(piece, setup, request) {
    if (!identical(piece$key, setup$key)) {
      frame <- piece_frame(piece, setup)
      piece$session <- if (!is.null(frame)) {
        frame <- collapsed_frame(frame, model_collapse(setup$model, frame))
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
    fit <- list(
      model = setup$model, theta = argument$theta,
      control = list(threads = setup$job$threads)
    )
    if (is.null(frame)) {
      0
    } else {
      do.call(argument$task, c(list(fit, frame), argument$arguments))
    }
  }
)

refuse_workers <- function(why) {
  fail(
    "cluster", "The cluster's workers cannot run emlaplace",
    if (is.null(why)) "." else paste0(": ", why),
    hint = "Install the same version of it on each."
  )
}
