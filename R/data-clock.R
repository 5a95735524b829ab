# Times on a regular grid. A frame's `time` is a number on its clock's scale:
#   scale      "number", or for dates one of the `calendars`
#   step       from one time to the next, on that scale
#   like       an empty vector of the user's class

# The `time` of each row of a ts, zoo or xts series, any `step` that it
# declares, and whether it is `whole` by its nature; NULL for anything else.
series_index <- function(x) {
  if (stats::is.ts(x)) {
    at <- stats::tsp(x)
    time <- as.double(seq.int(at[1], at[2], length.out = NROW(x)))
    return(list(time = time, step = 1 / at[3], whole = TRUE))
  }
  if (!inherits(x, "zoo")) {
    return(NULL)
  }
  package <- if (inherits(x, "xts")) "xts" else "zoo"
  if (!requireNamespace(package, quietly = TRUE)) {
    fail("class", "Reading this series needs the ", package, " package.")
  }
  time <- zoo::index(x)
  frequency <- attr(x, "frequency", exact = TRUE)
  declared <- !is.null(frequency) && time_kind(time) == "numbers"
  list(time = time, step = if (declared) 1 / frequency)
}

# A series of that class without values, at some times.
blank_series <- function(class, time, step) {
  values <- rep(NA_real_, length(time))
  switch(class,
    ts = stats::ts(values, time[1], deltat = step),
    xts = xts::xts(values, time),
    zooreg = zoo::zoo(values, time, if (is.numeric(time)) 1 / step),
    zoo::zoo(values, time)
  )
}

read_times <- function(time, n) {
  if (inherits(time, "POSIXlt")) time <- as.POSIXct(time)
  if (!is_column(time) || is_text(time) || is.logical(time)) {
    fail(
      "time", "`time` must be numbers or dates, not ", found(time), ".",
      hint = "Convert it, as with `as.Date()`."
    )
  }
  check_lengths(list(time = time), n)
  if (!inherits(time, c("difftime", "yearmon", "yearqtr"))) {
    time <- plain_column(time)
  }
  bad <- which(!is.finite(unclass(time)))[1]
  if (!is.na(bad)) fail("time", "`time` is missing in row ", bad, ".")
  time
}

# Days since 1970. A time of day is a fraction, by the local clock.
local_days <- function(time) {
  if (inherits(time, "Date")) {
    return(as.double(time))
  }
  at <- as.POSIXlt(time)
  as.double(as.Date(at)) + (at$hour + (at$min + at$sec / 60) / 60) / 24
}

from_local_days <- function(days, like) {
  if (inherits(like, "Date")) {
    return(days)
  }
  clock <- as.POSIXlt(.POSIXct(round(86400 * days), "UTC"))
  clock$isdst[] <- -1L
  attr(clock, "tzone") <- NULL
  clock[c("zone", "gmtoff")] <- NULL
  as.double(as.POSIXct(clock, tz = c(attr(like, "tzone"), "")[1]))
}

# The first day of each month, which are counted from January 1970.
month_start <- function(month) {
  text <- sprintf("%d-%d-1", 1970 + month %/% 12, 1 + month %% 12)
  as.double(as.Date(text, "%Y-%m-%d"))
}

# Each scale's map from days, and back. A month's fraction keeps the day.
calendars <- list(
  day = list(to = identity, from = identity),
  # Day 4 was a Monday. A weekend is off the grid.
  weekday = list(
    to = function(days) {
      within <- (days - 4) %% 7
      5 * ((days - 4) %/% 7) + ifelse(within < 5, within, 4.5 + within %% 1)
    },
    from = function(at) 4 + 7 * (at %/% 5) + at %% 5
  ),
  month = list(
    to = function(days) {
      date <- as.POSIXlt(.Date(floor(days)))
      12 * (date$year - 70) + date$mon + (date$mday - 1 + days %% 1) / 32
    },
    from = function(at) in_month(floor(at), 32 * at %% 1)
  ),
  month_end = list(
    to = function(days) calendars$month$to(days + 1),
    from = function(at) calendars$month$from(at) - 1
  )
)

# Some days into each month, but no later than its last.
in_month <- function(month, days) {
  days <- round(86400 * days) / 86400
  start <- month_start(month)
  start + pmin(floor(days), month_start(month + 1) - start - 1) + days %% 1
}

# From the user's times to a clock's, and back.
clock_positions <- function(clock, time) {
  time <- in_fitted_units(time, clock$like, "time")
  if (clock$scale == "number") {
    as.double(unclass(time))
  } else {
    calendars[[clock$scale]]$to(local_days(time))
  }
}

clock_times <- function(clock, at) {
  if (clock$scale != "number") {
    at <- from_local_days(calendars[[clock$scale]]$from(at), clock$like)
  }
  if (is.integer(clock$like) && all(at == round(at), na.rm = TRUE)) {
    at <- as.integer(at)
  }
  `attributes<-`(at, attributes(clock$like))
}

# The times of a frame's rows, in the user's class; or NULL.
frame_times <- function(frame) {
  if (!is.null(frame$time)) clock_times(frame$ledger$clock, frame$time)
}

is_whole_step <- function(steps) abs(steps - round(steps)) < 1e-3

# The grid that the times within each unit lie on.
learn_clock <- function(time, unit, step = NULL) {
  like <- `attributes<-`(unclass(time)[0], attributes(unname(time)))
  turn <- unit_order(list(unit = unit, time = as.double(unclass(time))))
  moves <- function(at) diff(at[turn])[diff(unit[turn]) == 0]
  clock <- list(scale = "number", like = like)
  if (inherits(time, c("Date", "POSIXct"))) {
    clock$scale <- calendar_of(local_days(time), moves)
  }
  clock$step <- step %||% usual_step(moves(clock_positions(clock, time)))
  clock
}

# `moves(at)` gives the differences within units.
calendar_of <- function(days, moves) {
  on <- function(scale) moves(calendars[[scale]]$to(days))
  apart <- moves(days)
  if (length(apart) == 0 || max(abs(apart - round(apart))) > 1e-7 ||
    any(apart > 0 & apart < 0.5)) {
    return(if (length(apart) == 0) "day" else "number")
  }
  if (all(apart >= 28 | apart == 0)) {
    whole <- function(scale) all(is_whole_step(on(scale)))
    ends <- all(as.POSIXlt(.Date(floor(days) + 1))$mday == 1)
    return(if (ends) "month_end" else if (whole("month")) "month" else "day")
  }
  working <- all((days - 4) %% 7 < 5) && usual_step(apart) == 1
  if (working && sum(on("weekday") < apart - 0.5) >= 2) "weekday" else "day"
}

# The commonest move; or a smaller whole one, if that is common too.
usual_step <- function(moves) {
  moves <- sort(moves[moves > 0])
  if (length(moves) == 0) {
    return(1)
  }
  kind <- cumsum(c(TRUE, diff(moves) > 1e-4 * moves[-1]))
  counts <- tabulate(kind)
  finer <- counts[1] >= max(2, 0.1 * length(moves)) &&
    abs(moves[1] - max(1, round(moves[1]))) < 1e-7
  step <- mean(moves[kind == if (finer) 1 else which.max(counts)])
  if (abs(step - round(step)) < 1e-7 * step) round(step) else step
}

describe_step <- function(clock) {
  unit <- switch(clock$scale,
    number = if (inherits(clock$like, "POSIXct")) "second",
    month_end = "month",
    clock$scale
  )
  step <- signif(clock$step, 6)
  if (is.null(unit)) format(step) else counted(step, unit)
}

# How many times make a year, or one unit of time; NULL if that is not known.
time_frequency <- function(frame) {
  clock <- frame$ledger$clock
  months <- isTRUE(clock$scale %in% c("month", "month_end"))
  plain <- !is.null(clock) && time_kind(clock$like) == "numbers"
  frequency <- frame$ledger$frequency %||%
    if (months) 12 / clock$step else if (plain) 1 / clock$step
  if (isTRUE(frequency > 1)) round(frequency, 6)
}

# A formula joins its variables row by row, whatever their times.
warn_other_times <- function(variables) {
  times <- lapply(Filter(is_series, variables), function(x) {
    as.double(series_index(x)$time)
  })
  other <- Filter(function(own) {
    length(own) == length(times[[1]]) && any(abs(own - times[[1]]) > 1e-5)
  }, times)
  if (length(other) > 0) {
    caution(
      "time", code(names(other)[1]), " and ", code(names(times)[1]),
      " have different times, but are joined row by row.",
      hint = "To match them by time, give `data = ts.intersect(...)`."
    )
  }
}
