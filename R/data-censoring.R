# Censored responses. Such a column has a value that stands for each row, and
# its attribute "censoring" has the two values that the row lies between.

censored_column <- function(x, name) {
  type <- attr(x, "type")
  x <- unclass(x)
  if (type %in% c("counting", "mcounting")) {
    refuse_column(
      c("class", "unsupported"), name,
      "has times of entry, and delayed entry (left truncation) ",
      "cannot be fitted", hint = limits_hint
    )
  }
  if (!type %in% c("right", "left", "interval")) {
    refuse_column(
      "class", name, "is a `Surv` of the type ", quoted(type),
      ", but only right, left and interval censoring can be fitted"
    )
  }
  time <- x[, 1]
  status <- x[, ncol(x)]
  if (type == "left") status <- 2 - status
  lower <- ifelse(status == 2, -Inf, time)
  upper <- ifelse(status == 0, Inf, ifelse(status == 3, x[, 2], time))
  structure(
    as.double(ifelse(status == 3, (lower + upper) / 2, time)),
    censoring = list(at_least = as.double(lower), at_most = as.double(upper))
  )
}

censoring_of <- function(x) attr(x, "censoring", exact = TRUE)

# Whether each row of a frame has only bounds for a response.
is_censored <- function(frame, variable) {
  ends <- frame$extra[[variable]]
  if (is.null(ends$at_least)) {
    return(logical(frame_size(frame)))
  }
  (ends$at_least < ends$at_most) %in% TRUE
}

# The values of a response that are known exactly.
exact_values <- function(frame, variable) {
  replace(frame$y[[variable]], is_censored(frame, variable), NA)
}

# New values `y` of a response, censored as the old ones were. That can be done
# only if those were all censored at the same limits, as by an instrument.
censor_again <- function(frame, variable, y) {
  old <- frame$extra[[variable]]
  censored <- is_censored(frame, variable)
  low <- unique(old$at_most[censored & old$at_least == -Inf])
  high <- unique(old$at_least[censored & old$at_most == Inf])
  exact <- stats::na.omit(exact_values(frame, variable))
  if (length(low) > 1 || length(high) > 1 ||
    any(is.finite(old$at_most - old$at_least) & censored) ||
    any(exact < max(low, -Inf) | exact > min(high, Inf))) {
    fail(
      "unsupported", "The rows of ", code(variable),
      " were censored at different ",
      "limits, so it is not known how simulated ones would be.",
      hint = paste(
        "For intervals, resample cases. Compare models by `BIC()` or",
        "`em_cv()`."
      )
    )
  }
  kept <- pmin(pmax(y, max(low, -Inf)), min(high, Inf))
  frame$y[[variable]] <- kept
  frame$extra[[variable]] <- list(
    at_least = ifelse(y < kept, -Inf, kept),
    at_most = ifelse(y > kept, Inf, kept)
  )
  frame
}

# rbind() of data frames leaves a Surv as a plain matrix.
warn_lost_censoring <- function(x, name) {
  forms <- list(c("time", "status"), c("time1", "time2", "status"))
  if (is_among(colnames(x), forms)) {
    caution(
      "class", code(name), " looks like a `Surv` that has lost its class, and ",
      "its columns are taken as separate responses.",
      hint = "Write `Surv()` in the formula."
    )
  }
}

# A frame with other responses `y` where it has any, of which none is censored.
with_exact_responses <- function(frame, y) {
  for (name in names(frame$y)) {
    own <- frame$y[[name]] <- replace(y[[name]], is.na(frame$y[[name]]), NA)
    if (!is.null(frame$extra[[name]]$at_least)) {
      frame$extra[[name]][c("at_least", "at_most")] <- list(own)
    }
  }
  frame
}
