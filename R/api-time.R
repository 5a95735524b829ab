#' Times and gaps
#'
#' Hidden Markov and state-space models move in equal steps of time. This page
#' says how [em_hmm()] and [em_state_space()] find those steps.
#'
#' @section Where the times come from:
#' The argument `time` gives each row a number, a `Date` or a `POSIXct`. Without
#' it, a `ts`, zoo or xts series brings its own index, whether it is the
#' response or the `data`. Otherwise, or with `time = FALSE`, each row of a
#' sequence comes one step after the row before it.
#'
#' With times, the rows can be in any order. Results still come back in the
#' order of the input, with one row for each of its rows.
#'
#' @section The grid:
#' The step is the commonest distance between neighbouring times within a
#' sequence, or a smaller whole number if at least a tenth of the distances are
#' that. A `ts` declares its own. Each sequence can start anywhere. Dates follow
#' the calendar:
#' * those on the same day of their months, or all at the ends of months, are
#'   whole months apart, as are quarters and years;
#' * daily dates that skip every weekend are a series of weekdays, so that
#'   Monday follows Friday, and a message says so. To count the weekends as
#'   gaps, give `time = as.numeric(date)`;
#' * times at the same hour of each day are whole days apart, also when the
#'   clocks change.
#'
#' A time that is repeated within a sequence, or that lies off the grid, is an
#' error. If it is in a series' own index, there is a warning instead, and the
#' rows are taken as consecutive. So they are if the series in a list differ in
#' the kind or frequency of their times. The index of one series is not used if
#' `id` splits it into sequences that take turns.
#'
#' @section Gaps:
#' A missed time is the same as a row whose responses are `NA`: the states move
#' on through it, and a `lag()` that falls on it is missing. A message counts
#' such gaps. Their covariates are unknown, apart from the column of times
#' itself and any that never change within a sequence. That matters only for
#' `transition`, which needs its covariates at every time. Where it lacks one,
#' `time` gives an error, and a series' own index is passed over with a warning.
#'
#' @section New data and forecasts:
#' New rows are placed on the fitted grid, by the same column of times or by
#' their own index. [em_forecast()] gives the times that follow, in the class of
#' the fitted ones, and plots have them on their axes. A plot that draws
#' sequences with overlapping times one after another counts rows instead.
#'
#' @examples
#' air <- transform(airquality, date = as.Date(ISOdate(1973, Month, Day)))
#' fit <- em_state_space(log(Ozone) ~ 1, data = na.omit(air), time = date)
#' em_forecast(fit, 3)
#' plot(fit)
#' @name emlaplace-time
NULL
