# The seasons of a state-space model. Its form has the `period` of each, which
# is 1 if there is none, and how many `harmonics` each has, or NA for a dummy
# one.

check_periods <- function(period) {
  if (!is.numeric(period) || length(period) == 0 ||
    !all(is.finite(period) & period >= 2) || anyDuplicated(period)) {
    refuse_argument(
      "period", "one or more different numbers of 2 or more", period
    )
  }
  whole <- abs(period - round(period)) < 1e-6
  as.vector(replace(period, whole, round(period[whole])))
}

# The form, with the seasons that its user or a frame's times give.
with_seasons <- function(form, frame) {
  if (form$type != "seasonal") {
    return(form)
  }
  period <- form$period %||% time_frequency(frame) %||% fail(
    "argument",
    "A seasonal model needs `period`, the number of times in a cycle."
  )
  form$period <- check_periods(period)
  form$harmonics <- check_harmonics(
    form$harmonics %||% usual_harmonics(form$period, form$slope), form$period
  )
  form
}

# A season has dummies if they fit among the states. Beside other seasons, only
# the shortest does, and only if it is short.
usual_harmonics <- function(period, slope) {
  most <- if (length(period) == 1) limits$states - slope else min(period, 24)
  dummy <- period == round(period) & period <= most
  ifelse(dummy, NA, pmin(period %/% 2, 10))
}

check_harmonics <- function(harmonics, period) {
  if (!length(harmonics) %in% c(1, length(period)) ||
    !(is.numeric(harmonics) || all(is.na(harmonics)))) {
    refuse_argument(
      "harmonics", "a number or `NA` for each `period`", harmonics
    )
  }
  harmonics <- rep_len(as.double(harmonics), length(period))
  for (i in seq_along(period)) {
    if (!is.na(harmonics[i])) {
      check_count(harmonics[i], "harmonics", max = period[i] %/% 2)
    } else if (period[i] != round(period[i])) {
      fail("argument", "A `period` of ", period[i], " needs `harmonics`.")
    }
  }
  check_limit(
    sum(pmin(2 * harmonics, ceiling(period) - 1, na.rm = TRUE)), "states",
    "states", "A long season needs fewer `harmonics`."
  )
  if (!all(is.na(harmonics))) harmonics
}

# Each season's `period`, and which `harmonics` it has if it is trigonometric.
# A frequency belongs to the first that has it: the dummy seasons come first,
# and then the shorter.
seasons_of <- function(form) {
  period <- setdiff(form$period, 1)
  counts <- form$harmonics %||% rep(NA, length(period))
  seasons <- vector("list", length(period))
  taken <- numeric()
  for (i in order(!is.na(counts), period)) {
    own <- seq_len(if (is.na(counts[i])) period[i] %/% 2 else counts[i])
    new <- !signif(own / period[i], 10) %in% taken
    if (!any(new) || (is.na(counts[i]) && !all(new))) {
      fail(
        "argument", "The season of ", period[i], " repeats the cycles of a ",
        "shorter one, and could not be told from it.",
        hint = "Give it `harmonics`, and enough for some to be its own."
      )
    }
    taken <- c(taken, signif(own / period[i], 10))
    seasons[[i]] <- list(
      period = period[i], harmonics = if (!is.na(counts[i])) own[new]
    )
  }
  seasons
}

describe_seasons <- function(form) {
  vapply(seasons_of(form), function(season) {
    count <- length(season$harmonics)
    paste0(
      signif(season$period, 6),
      if (count > 0) paste0(" (", counted(count, "harmonic"), ")")
    )
  }, "")
}
