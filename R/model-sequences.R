# The rows of a model that is in the order of time.

# `last` has the last rows of any sequences that these continue.
settle_sequences <- function(model, frame, last) {
  if (!is.null(frame$lags)) {
    lags <- model$blueprint$lags
    place <- unit_places(frame) + rows_before(frame, last)
    used <- names(frame$covariates)
    first <- lacks_lags(frame, used) & place <= longest_lag(lags, used)
    frame <- drop_first_rows(model, frame, first)
    if (!is.null(frame$y)) {
      place <- ifelse(place[!first] == Inf, Inf, unit_places(frame))
      frame <- condition_on_gaps(model, frame, place)
    }
  }
  if (is.null(frame$y)) frame else check_sequence_covariates(frame, model)
}

# The `first` rows of a sequence lack the lags that designs read. What they say
# of the whole sequence passes to the first row that stays.
drop_first_rows <- function(model, frame, first) {
  if (!any(first)) {
    return(frame)
  }
  unit <- unit_index(frame)
  heirs <- which(!first)[!duplicated(unit[!first])]
  # For each heir, the earliest row up to it where something holds.
  earliest <- function(holds) {
    rows <- which(holds)[match(unit[heirs], unit[holds])]
    pmin(rows, heirs, na.rm = TRUE)
  }
  membership <- frame$designs$membership
  if (!is.null(membership)) {
    from <- earliest(!lacks_covariate(membership))
    frame$designs$membership$x[heirs, ] <- membership$x[from, ]
  }
  labelled <- !is.na(frame$known)
  if (any(labelled) && has_alike_classes(model)) {
    check_within_units(frame, frame$known, "`known`", "known")
    frame$known[heirs] <- frame$known[earliest(labelled)]
  } else if (any(labelled & first)) {
    tell(
      "dropped", "The chain starts after the first lags, so the states known ",
      "in ", name_rows(frame, labelled & first), " are not used."
    )
  }
  leave_out(frame, first, "no earlier rows for its lags")
}

# A response whose lags fall in a gap is conditioned on, as the first rows are.
condition_on_gaps <- function(model, frame, place) {
  memory <- model_traits(model)$memory
  later <- place > memory
  lost <- logical(frame_size(frame))
  for (term in model$terms) {
    lacking <- !later | lacks_lags(frame, c(
      covariates_of(model$designs[term_designs(term)]),
      sprintf("past%d", seq_len(memory))
    ))
    for (name in term$variables) {
      lost <- lost | (lacking & later & !is.na(frame$y[[name]]))
      frame <- set_aside(frame, name, lacking)
    }
  }
  if (any(lost)) {
    tell(
      "dropped", "Conditioned on ", counted(sum(lost), "row"),
      " whose lags are missing (", name_rows(frame, lost), ")."
    )
  }
  frame
}

# The rows of a frame in which the likelihood reads a design.
rows_read <- function(model, name, frame) {
  responses <- unlist(lapply(model$terms, function(term) {
    if (name %in% term_designs(term)) term$variables
  }))
  blank <- if (length(responses) > 0) blank_rows(list(y = frame$y[responses]))
  design_rows(model, name, frame) & !(blank %||% FALSE)
}

# `read` says which rows read a design, and `where` names one of them.
check_sequence_covariates <- function(frame, model, read = rows_read,
                                      where = name_rows) {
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
        c("covariate", if (is_missed(frame)[row]) "time"), "The covariate ",
        code(c(names(gaps), paste0("~", describe_design(design)))[1]),
        " is missing in ", where(frame, row),
        ", and a series cannot drop a row.",
        hint = paste(
          "Fill it in, or start a new sequence there.",
          if (is_missed(frame)[row]) "To close up the gaps, use `time = FALSE`."
        )
      )
    }
  }
  frame
}
