# Earlier values of a variable within each sequence. A formula's `lag()` calls
# become plain covariates, so that everything else can go row by row. A
# blueprint's `lags` has for each lagged expression
#   names      of its lags, from lag 0 to the longest
#   response   its name, if it is one of the responses; or else its `reader`
#   feedback   whether it depends on the responses
#   levels, ordered   those of the fitted rows, if it is a factor
# A frame's `lags` has all those columns, so each row's are the last row's,
# moved along by one.

# R's own lag() moves no values, and dplyr's knows nothing of sequences.
is_lag <- function(expr, env) {
  if (!rlang::is_call(expr, "lag", ns = c("", "dplyr")) || length(expr) > 3 ||
    !all(rlang::names2(expr)[-1] %in% c("", "x", "k", "n"))) {
    return(FALSE)
  }
  f <- if (is.name(expr[[1]])) get0("lag", env, mode = "function")
  is.null(f) || environmentName(environment(f)) %in% c("stats", "dplyr")
}

lag_name <- function(text, step) sprintf("lag(%s,%d)", squeeze(text), step)

lag_names <- function(lags) unlist(lapply(lags, `[[`, "names"))

feedback_lags <- function(lags) Filter(function(lag) lag$feedback, lags)

lag_steps <- function(expr, env) {
  steps <- if (length(expr) == 3) {
    explain_errors(
      eval(expr[[3]], env), "formula",
      paste("Cannot read", code(deparse1(expr)))
    )
  }
  steps <- steps %||% 1
  if (length(expr) < 2 || !is.numeric(steps) ||
    !isTRUE(all(steps >= 0 & steps == round(steps)))) {
    fail(
      "formula", code(deparse1(expr)),
      " needs a variable, and then whole numbers of steps back.",
      hint = "`lag(y, 1)` is the row before."
    )
  }
  check_limit(
    max(steps), "coefficients", "steps back in a lag",
    paste0("Shorten ", code(deparse1(expr)), ", or make its column yourself.")
  )
  steps
}

# The `formulas` with names in place of their lags, and those `lags`, each with
# its `expr`, `env` and `names`.
take_lags <- function(formulas) {
  lags <- list()
  name_of <- function(expr, step, short, env) {
    text <- deparse1(expr)
    own <- lags[[text]] %||% list(expr = expr, env = env)
    new <- setdiff(0:step, seq_along(own$names) - 1)
    own$names <- c(own$names, lag_name(text, new))
    if (step == 1 && !isTRUE(own$named)) {
      own$named <- TRUE
      if (short) own$names[2] <- sprintf("lag(%s)", squeeze(text))
    }
    lags[[text]] <<- own
    as.name(own$names[step + 1])
  }
  # Several lags are separate terms, or within a term the columns of a matrix.
  rewrite <- function(call, env, join) {
    if (!is_lag(call, env)) {
      return(call)
    }
    names <- unlist(lapply(lag_steps(call, env), function(step) {
      lapply(response_calls(call), name_of, step, length(call) == 2, env)
    }))
    finished(if (length(names) == 1) names[[1]] else join(names))
  }
  formulas <- lapply(formulas, map_terms, function(term, env) {
    if (is_lag(term, env)) {
      rewrite(term, env, function(names) call("(", sum_of(names)))[[1]]
    } else {
      map_calls(term, function(call) {
        rewrite(call, env, function(names) as.call(c(quote(cbind), names)))
      })
    }
  })
  list(formulas = formulas, lags = unname(lags))
}

# Each row's own value of a lagged expression.
lag_values <- function(lag, input) {
  x <- if (is.null(lag$response)) {
    read_made(lag$reader, input, lag$names[1])
  } else {
    input$responses[[lag$response]]
  }
  if (!is.null(censoring_of(x)) || NCOL(x) > 1) {
    refuse_column(
      "formula", lag$response %||% deparse1(lag$reader$expr),
      "cannot be lagged, since it is not one plain value in each row"
    )
  }
  x <- clean_covariate(if (is.matrix(x)) x[, 1] else x)
  if (!is.null(lag$levels)) {
    codes <- encode_levels(x, lag$levels)
    levels <- c(lag$levels, find_levels(x[is.na(codes)]))
    codes <- encode_levels(x, levels)
    return(factor(levels[codes], levels, ordered = isTRUE(lag$ordered)))
  }
  if (is.character(x)) factor(x, find_levels(x)) else x
}

# From lag 0 in a frame's `lags`, all the others. Its rows can be in any order,
# and `last` has the last rows of any units that they continue.
with_lags <- function(frame, lags, last = NULL) {
  n <- frame_size(frame)
  turn <- unit_order(frame)
  before <- replace(turn, turn, c(NA, turn[-n]))
  first <- turn[c(TRUE, diff(frame$unit[turn]) != 0)]
  before[first] <- n + continued_units(frame, last)[first]
  longest <- longest_lag(lags)
  sizes <- tabulate(frame$unit)[frame$unit] + rows_before(frame, last)
  if (max(sizes) <= longest) {
    fail(
      "sequence", "No sequence is longer than its lags, which go back ",
      counted(longest, "row"), "."
    )
  }
  for (lag in lags) {
    for (step in seq_along(lag$names)[-1]) {
      x <- frame$lags[[lag$names[step - 1]]]
      if (!is.null(last)) {
        x <- join_values(list(x, last$lags[[lag$names[step - 1]]]))
      }
      frame$lags[[lag$names[step]]] <- x[before]
    }
  }
  frame
}

longest_lag <- function(lags, used = lag_names(lags)) {
  max(0, unlist(lapply(lags, function(lag) which(lag$names %in% used) - 1)))
}

# Whether each row lacks any of some lags.
lacks_lags <- function(frame, used) {
  Reduce(`|`, lapply(frame$lags[names(frame$lags) %in% used], is.na), FALSE)
}

# Whether any of the h rows after some of a frame's would lack a lag. Of a
# variable whose lags are among those `used`, only these count.
ends_in_gap <- function(frame, lags, used, h) {
  needed <- unlist(lapply(lags, function(lag) {
    read <- lag$names %in% used
    steps <- which(read | !any(read)) - 1
    back <- outer(steps, seq_len(min(h, max(steps))), `-`)
    lag$names[back[back >= 0] + 1]
  }))
  any(lacks_lags(frame, needed))
}

# As with_lags(), for rows in order, of which each unit's first keeps its own.
shift_lags <- function(frame, lags) {
  at <- which(!opens_unit(frame))
  for (lag in lags) {
    for (step in seq_along(lag$names)[-1]) {
      before <- frame$lags[[lag$names[step - 1]]]
      frame$lags[[lag$names[step]]][at] <- before[at - 1]
    }
  }
  frame
}
