# Rows in the order of time, with a row for each time that was missed. Until a
# frame is sorted, those come after the input's own.

# `last` has the last rows of any earlier units that these may continue.
with_times <- function(frame, time, clock, last = NULL, step = NULL) {
  time <- read_times(time, frame_size(frame))
  clock <- clock %||% learn_clock(time, frame$unit, step)
  frame$time <- clock_positions(clock, time)
  frame$ledger$clock <- clock
  turn <- unit_order(frame)
  before <- c(NA, frame$time[turn])[seq_along(turn)]
  opens <- which(c(TRUE, diff(frame$unit[turn]) != 0))
  before[opens] <- if (identical(last$ledger$clock, clock)) {
    (last$time %||% NA)[continued_units(frame, last)[turn[opens]]]
  } else {
    NA
  }
  steps <- (frame$time[turn] - before) / clock$step
  check_steps(steps, time[turn], turn, clock)
  missed <- replace(round(steps) - 1, is.na(steps), 0)
  check_limit(sum(missed), "gaps", "rows for missed times", "Check `time`.")
  with_gaps_before(frame, rep(turn, missed), sequence(missed))
}

check_steps <- function(steps, time, rows, clock) {
  refuse <- function(at, why, hint) {
    if (!is.na(at)) {
      fail(
        "time", "The time ", format(time[at]), " in row ", rows[at], " ", why,
        ".", hint = hint
      )
    }
  }
  refuse(
    which(abs(steps) < 1e-3)[1], "is repeated within a sequence",
    "If the rows are of several sequences, tell them apart with `id`."
  )
  refuse(
    which(steps < 0)[1], "comes before the end of its sequence",
    "Fit the old rows and the new together."
  )
  refuse(
    which(!is_whole_step(steps))[1],
    paste("is off the grid, whose step is", describe_step(clock)),
    paste(
      "Times must be evenly spaced, apart from gaps, since models in",
      "continuous time cannot be fitted. Correct or round them."
    )
  )
}

# Adds a row that lies some steps `back` from each of the rows `at`.
with_gaps_before <- function(frame, at, back) {
  if (length(at) == 0) {
    return(frame)
  }
  n <- frame_size(frame)
  gaps <- n + seq_along(at)
  whole <- subset_frame(frame, c(seq_len(n), rep(NA, length(at))))
  for (name in intersect(c("unit", "id", "weights", "time"), names(frame))) {
    whole[[name]] <- frame[[name]][c(seq_len(n), at)]
  }
  whole$time[gaps] <- whole$time[gaps] - back * frame$ledger$clock$step
  whole
}

# A series brings its own times, unless sequences take turns within it.
with_series_times <- function(frame, series, clock, last = NULL) {
  if (is.unsorted(frame$unit)) {
    return(frame)
  }
  if (!suits_clock(series, clock)) clock <- NULL
  if (!isTRUE(series$whole) || !is.null(last)) {
    return(with_times(frame, series$time, clock, last, series$step))
  }
  frame$time <- series$time
  frame$ledger$clock <- clock %||%
    list(scale = "number", like = numeric(), step = series$step)
  frame
}

suits_clock <- function(series, clock) {
  if (is.null(clock) || time_kind(series$time) != time_kind(clock$like)) {
    return(FALSE)
  }
  same <- is.null(series$step) || abs(series$step / clock$step - 1) < 1e-6
  if (!same) {
    caution(
      "newdata", "The new series has the frequency ", 1 / series$step,
      ", but the model was fitted at ", 1 / clock$step, "."
    )
  }
  same
}

is_missed <- function(frame) is.na(frame$row)

# What is known of a missed time: the `steady` variables, which never change
# within a sequence, and one that is the time itself. So too for their `lags`.
fill_gaps <- function(frame, steady, time_name, lags) {
  gaps <- which(is_missed(frame))
  fill <- function(x, name) {
    seen <- which(!is.na(x))
    if (identical(name, time_name)) {
      x[gaps] <- plain_column(frame_times(frame)[gaps])
    } else if (name %in% steady) {
      x[gaps] <- x[seen[match(frame$unit[gaps], frame$unit[seen])]]
    }
    x
  }
  for (name in names(frame$covariates)) {
    frame$covariates[[name]] <- fill(frame$covariates[[name]], name)
  }
  for (lag in Filter(function(lag) is.name(lag$reader$expr), lags)) {
    name <- lag$names[1]
    frame$lags[[name]] <- fill(frame$lags[[name]], lag$reader$needs)
  }
  frame
}

note_gaps <- function(frame) {
  clock <- frame$ledger$clock
  missed <- if (!is.null(frame$time)) sum(is_missed(frame)) else 0
  if (missed > 0 || identical(clock$scale, "weekday")) {
    tell(
      "time", "The times are ", describe_step(clock), " apart",
      if (missed > 0) {
        paste(", and", counted(missed, "missed one is", "missed ones are"))
      },
      if (missed > 0) paste(" taken as", if (missed == 1) "a gap" else "gaps"),
      "."
    )
  }
}

# Rows without times of their own follow on from the last one of their unit.
continue_times <- function(frame) {
  if (anyNA(frame$time)) {
    at <- seq_len(frame_size(frame))
    from <- cummax(at * (!is.na(frame$time) | opens_unit(frame)))
    frame$time <- frame$time[from] + (at - from) * frame$ledger$clock$step
  }
  frame
}

# The times of the h rows after each unit, in the user's class; or NULL.
next_times <- function(frame, h) {
  if (!is.null(frame$time)) {
    ends <- frame$time[cumsum(unit_sizes(frame))]
    clock <- frame$ledger$clock
    clock_times(clock, rep(ends, each = h) + seq_len(h) * clock$step)
  }
}

# Where each row lies among the times of all sequences, as its `wave`, and those
# waves' `times`. Without a common grid, sequences are lined up by their starts.
frame_waves <- function(frame) {
  clock <- frame$ledger$clock
  if (!is.null(frame$time) && !anyNA(frame$time)) {
    wave <- 1 + (frame$time - min(frame$time)) / clock$step
    if (all(is_whole_step(wave)) && max(wave) <= 3 * max(unit_sizes(frame))) {
      at <- min(frame$time) + clock$step * (seq_len(max(round(wave))) - 1)
      return(list(wave = round(wave), times = clock_times(clock, at)))
    }
  }
  wave <- unit_places(frame) + over_units(lost_rows(frame), frame)
  list(
    wave = wave - min(wave) + 1, times = if (min(wave) > 1) min(wave):max(wave)
  )
}

check_next_times <- function(time, frame, h, report) {
  if (is.null(time)) {
    return(invisible())
  }
  clock <- frame$ledger$clock
  wanted <- next_times(frame, h)
  apart <- clock_positions(clock, read_times(time, length(wanted))) -
    clock_positions(clock, wanted)
  odd <- which(abs(apart) > 1e-3 * clock$step)[1]
  if (!is.na(odd)) {
    report(
      "time", "`newdata` has the time ", format(time[odd]), ", where the ",
      "forecast is for ", format(wanted[odd]), ".",
      hint = "Give a row for each time that follows the end of the sequence."
    )
  }
}

time_step <- function(frame) frame$ledger$clock$step

# For each sequence, how many first rows were left out, as lags' are.
lost_rows <- function(frame) {
  left <- frame$ledger$left
  count <- length(unit_starts(frame))
  if (is.null(left) || !is_serial(frame)) {
    return(integer(count))
  }
  if (is.null(left$id)) {
    return(c(length(left$row), integer(count - 1)))
  }
  tabulate(match(left$id, frame$id[unit_starts(frame)]), count)
}
