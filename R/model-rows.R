# The one way in for rows: the fit's own, new data, covariates alone, a piece of
# shards, an update and a forecast's future all become a frame here.

# `input` is from learn_model() or new_input(). The other arguments say what is
# needed of it:
#   responses  "needed", "optional" if absent ones count as missing, or "none"
#   designs    the names of those to apply
#   arguments  which of the fit's arguments by row to look for
#   fitted     whether the rows are to be fitted, and not only predicted
#   after      a frame whose units they may continue
read_rows <- function(model, input, responses = "needed",
                      designs = names(model$designs),
                      arguments = c("id", "time"), fitted = FALSE,
                      after = NULL) {
  designs <- model$designs[designs]
  if (is.null(input$responses) && responses != "none") {
    input <- read_responses(model, input, responses == "optional")
  }
  input <- read_covariates(model$blueprint, input, covariates_of(designs))
  if (!is.null(input$label)) {
    told <- fitted || (is.null(after) && (!is.null(input$lags) ||
      responses != "none"))
    input <- read_arguments(model, input, arguments, told, fitted)
    input <- read_sizes(model$blueprint, input, responses != "none")
    for (design in designs) warn_afresh(design_calls(design), input$label)
  }
  last <- if (has_units(after)) unit_ends(after)
  rows <- encode_rows(model, input)
  assemble <- function(input) {
    frame <- lay_out(model, input, rows, last)
    frame <- with_designs(frame, designs, input$n, !is.null(input$label))
    frame <- check_unit_weights(in_unit_order(frame))
    scale_weights(settle_rows(model, frame, fitted, last))
  }
  if (is.null(input$series) || !is.null(input$time)) {
    return(assemble(input))
  }
  # A series' own times are passed over if the model cannot use them.
  tryCatch(assemble(input), emlaplace_error_time = function(e) {
    caution(
      "time", "The series' own times are not used, and its rows are taken as ",
      "consecutive. ", sub("\n.*", "", conditionMessage(e)),
      hint = "Mend that, or say that this is meant: `time = FALSE`."
    )
    assemble(replace(input, "time", FALSE))
  })
}

# A frame with the responses and labels as numbers, in the input's order.
encode_rows <- function(model, input) {
  frame <- c(new_frame(input$n), encode_terms(model$terms, input))
  frame$y <- frame$y[model$variables]
  frame$known <- encode_known(
    input$known, input$n, count_classes(model), model$blueprint$labels,
    model$blueprint$arguments$known$name %||% "known"
  )
  frame
}

# Adds the ledger, a row for each missed time, and the covariates with their
# lags. `last` has the last rows of any earlier units.
lay_out <- function(model, input, frame, last = NULL) {
  blueprint <- model$blueprint
  serial <- model_traits(model)$serial
  frame$ledger <- list(
    n = input$n, serial = serial, survey = blueprint$survey,
    stands_for = input$stands_for
  )
  frame$weights <- input$weights
  frame$lags <- input$lags
  if (length(input$covariates) > 0) frame$covariates <- input$covariates
  if (!serial && !is.null(input$time)) {
    fail("argument", "`time` is for series. This model's rows have no order.")
  }
  if (!serial && !has_groups(model)) {
    if (!is.null(input$id)) {
      fail(
        "argument",
        "`id` is for groups and series. This model's rows are independent."
      )
    }
    return(frame)
  }
  # Covariates alone need not be a sequence.
  if (is.null(input$responses) && is.null(input$id) && is.null(input$lags)) {
    return(frame)
  }
  frame <- with_units(frame, input$id, last, isTRUE(input$numbered))
  if (serial) in_time(blueprint, input, frame, last) else frame
}

in_time <- function(blueprint, input, frame, last) {
  step <- input$series$step
  if (!is.null(step)) frame$ledger$frequency <- 1 / step
  if (is.null(input$time)) {
    if (!is.null(input$series) && !isTRUE(blueprint$untimed)) {
      frame <- with_series_times(frame, input$series, blueprint$clock, last)
    }
  } else if (!isFALSE(input$time)) {
    frame <- with_times(frame, input$time, blueprint$clock, last)
  }
  read <- names(frame$lags)
  lags <- Filter(function(lag) lag$names[1] %in% read, blueprint$lags)
  if (frame_size(frame) > input$n) {
    frame <- fill_gaps(frame, blueprint$steady, time_variable(blueprint), lags)
  }
  if (length(lags) > 0) {
    frame <- with_lags(frame, lags, last)
    used <- intersect(input$used, names(frame$lags))
    frame$covariates[used] <- frame$lags[used]
  }
  frame
}

# The name of the column of times; or NULL.
time_variable <- function(blueprint) {
  expr <- blueprint$arguments$time$expr
  if (is.name(expr)) as.character(expr)
}

# Leaves out or sets aside what the model cannot take, and checks the rest.
settle_rows <- function(model, frame, fitted, last) {
  if (is_serial(frame)) {
    return(settle_sequences(model, frame, last))
  }
  if (is.null(frame$y)) {
    return(frame)
  }
  if (has_units(frame)) frame <- spread_labels(frame)
  if (fitted) frame <- drop_rows(frame, blank_rows(frame), "no responses")
  frame <- drop_rows(
    frame, rows_without_covariates(frame), "a missing covariate"
  )
  settle_groups(model, frame)
}

# A fitted frame with new rows that were read `after` it.
join_rows <- function(model, old, new) {
  frame <- check_unit_weights(append_rows(old, new))
  if (is_serial(frame)) {
    check_sequence_covariates(frame, model)
  } else {
    settle_groups(model, if (has_units(frame)) spread_labels(frame) else frame)
  }
}

# The arguments by row that rows to be fitted may have.
fitted_arguments <- c("id", "time", "weights", "known")
