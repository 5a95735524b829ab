# Drawn responses, as the lags of the rows after them. They are read by the same
# readers and designs as the fitted ones were.

# The responses `y` and `states` of a frame's rows, time by time. The first
# `given` rows of each sequence keep their responses. `draw(now, before, rows,
# kept)` gives the `states` of the frame `now`, which has those `rows`, and
# unless they are `kept` its `y`. `before` has the rows before, and their
# states.
feed_forward <- function(model, frame, given, draw) {
  lags <- feedback_lags(model$blueprint$lags)
  starts <- unit_starts(frame)
  sizes <- unit_sizes(frame)
  steps <- vector("list", max(sizes))
  # Where the past is unknown, the series goes on from a typical value.
  typical <- lapply(frame$lags[lag_names(lags)], typical_value)
  # But a sequence keeps its own values until it has a past to go on from.
  past <- unlist(lapply(lags, function(lag) lag$names[-1]))
  started <- !rep_len(lacks_lags(frame, past), frame_size(frame))
  opening <- stats::ave(started, unit_index(frame), FUN = cummax) == 0
  before <- NULL
  for (t in seq_along(steps)) {
    count_tasks(length(steps), "times", t - 1)
    rows <- starts[sizes >= t] + t - 1L
    now <- subset_frame(frame, rows)
    if (t > 1) {
      before <- subset_frame(before, sizes[sizes >= t - 1] >= t)
      for (lag in lags) {
        now$lags[lag$names[-1]] <- before$lags[utils::head(lag$names, -1)]
      }
    }
    now$lags[names(typical)] <- Map(
      function(x, value) replace(x, is.na(x), value), now$lags[names(typical)],
      typical
    )
    now <- check_drawn_lags(follow_lags(model, now), model$designs, lags)
    drawn <- check_bounded(draw(now, before, rows, t <= given))
    if (t <= given) {
      drawn$y <- whole_responses(now)
    } else if (any(opening[rows])) {
      drawn$y <- Map(function(y, seen) {
        ifelse(opening[rows] & !is.na(seen), seen, y)
      }, drawn$y, whole_responses(now)[names(drawn$y)])
    }
    before <- if (t <= given) now else feed_back(model, now, drawn$y)
    before$states <- drawn$states
    steps[[t]] <- c(drawn, list(at = rows))
  }
  drawn <- bind_tables(steps)
  take_columns(drawn[names(drawn) != "at"], order(drawn$at))
}

# The frame, with lag 0 of whatever depends on the responses worked out from
# `y`.
feed_back <- function(model, frame, y) {
  responses <- as_originally(model, y)
  variables <- c(responses, frame$covariates)
  for (lag in feedback_lags(model$blueprint$lags)) {
    if (!is.null(afresh_parts(list(lag$reader$expr)))) {
      fail(
        "unsupported", code(lag$names[2]), " depends on the responses of ",
        "several rows, so it cannot be simulated or forecast.",
        hint = "Write it with lags of the response itself."
      )
    }
    if (!all(c(lag$response, lag$reader$needs) %in% names(variables))) {
      fail(
        "unsupported", code(lag$names[2]),
        " cannot be worked out from simulated responses.",
        hint = "Lag a response as it is written on the left of its formula."
      )
    }
    frame$lags[[lag$names[1]]] <- lag_values(
      lag, list(responses = responses, variables = variables)
    )
  }
  frame
}

# The frame with its covariates and designs as the lags of responses now are.
follow_lags <- function(model, frame) {
  fed <- lag_names(feedback_lags(model$blueprint$lags))
  fed <- intersect(fed, names(frame$covariates))
  frame$covariates[fed] <- frame$lags[fed]
  designs <- Filter(function(own) any(fed %in% own$covariates), model$designs)
  afresh <- afresh_parts(unlist(lapply(designs, design_calls)))
  if (length(afresh) > 0) {
    fail(
      "unsupported", code(as_written(afresh[1], fed)), " depends on other ",
      "rows, so a formula with lags cannot be simulated or forecast.",
      hint = "Make it a column of the data."
    )
  }
  with_designs(frame, designs)
}

# For each response that is not fitted as the number it is, the original `value`
# behind each `code`.
original_values <- function(model, columns) {
  coded <- Filter(function(name) {
    !is.numeric(columns[[name]]) || !is.null(term_of(model, name)$levels)
  }, model$variables)
  lapply(stats::setNames(nm = coded), function(name) {
    term <- term_of(model, name)
    value <- unique(columns[[name]])
    list(code = encode_response(value, name, term), value = value)
  })
}

# Responses in the types that the user gave them, as formulas expect.
as_originally <- function(model, y) {
  for (name in names(model$blueprint$originals)) {
    own <- model$blueprint$originals[[name]]
    at <- match(y[[name]], own$code)
    if (any(is.na(at) & !is.na(y[[name]]))) {
      fail(
        "unsupported", "Simulated values of ", code(name), " are not among ",
        "its levels, so they cannot be lagged.", hint = "Give it as numbers."
      )
    }
    y[[name]] <- own$value[at]
  }
  y
}

# A formula may have no value for a draw, as log() has none for a negative one.
check_drawn_lags <- function(frame, designs, lags) {
  for (name in names(designs)) {
    used <- designs[[name]]$covariates
    lacking <- lacks_covariate(frame$designs[[name]])
    if (any(lacking) && any(used %in% lag_names(lags)) &&
      any(lacking & do.call(stats::complete.cases, frame$covariates[used]))) {
      fail(
        "unsupported", "Some simulated responses lie where ",
        code(describe_design(designs[[name]])), " has no value.",
        hint = "Choose a family or terms that suit the whole range."
      )
    }
  }
  frame
}

has_feedback <- function(model) length(feedback_lags(model$blueprint$lags)) > 0

# `count` draws for a frame from one call of `draw(copies)`, so that each time
# is visited once.
side_by_side <- function(frame, count, draw) {
  n <- frame_size(frame)
  drawn <- draw(take_units(frame, rep(seq_along(unit_starts(frame)), count)))
  lapply(
    seq_len(count) - 1, function(i) take_columns(drawn, i * n + seq_len(n))
  )
}

# Responses that feed on their own lags can explode. R's generators then give
# Inf, or NA with a warning.
check_bounded <- function(drawn) {
  explode <- function(...) {
    fail(
      "unsupported", "Some simulated paths grow without bound, as each large ",
      "response makes the next one larger.",
      hint = "Look fewer steps ahead, or use a term such as `log1p(lag(y))`."
    )
  }
  withCallingHandlers(drawn, simpleWarning = function(w) {
    if (conditionMessage(w) == gettext("NAs produced", domain = "stats")) {
      explode()
    }
  })
  if (any(is.infinite(unlist(drawn$y, use.names = FALSE)))) explode()
  drawn
}
