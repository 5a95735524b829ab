# Earlier values of a variable within each sequence. A formula's `lag()` calls
# become plain covariates, so that everything else can go row by row. A model's
# `lags` has for each lagged expression
#   expr       a one-sided formula
#   response   its name, if it is one of the responses
#   feedback   whether it depends on them
#   names      of its lags, from lag 0 to the longest
#   needs      the columns that it is worked out from
#   levels, ordered   those of the fitted rows, if it is a factor
# A frame's `lags` has all those columns, so each row's are the last row's,
# moved along by one.

# R's own lag() moves no values, and dplyr's knows nothing of sequences.
is_lag <- function(expr, env) {
  if (!rlang::is_call(expr, "lag", ns = c("", "dplyr")) ||
    !all(
      rlang::names2(expr)[-1] %in% c("", "x", "k", "n")
    ) || length(expr) > 3) {
    return(FALSE)
  }
  f <- if (is.name(expr[[1]])) get0("lag", env, mode = "function")
  is.null(f) || environmentName(environment(f)) %in% c("stats", "dplyr")
}

lag_steps <- function(expr, env) {
  steps <- if (length(expr) == 3) {
    explain_errors(
      eval(expr[[3]], env), "formula",
      paste("Cannot read", code(deparse1(expr)))
    )
  }
  steps <- steps %||% 1
  if (length(expr) < 2 || !is.numeric(steps) || !all(
    steps %in% seq_len(limits$coefficients)
  )) {
    fail(
      "formula", code(deparse1(expr)),
      " needs a variable, and then whole numbers of steps back.",
      hint = "`lag(y, 1)` is the row before."
    )
  }
  steps
}

lag_name <- function(text, step) sprintf("lag(%s,%d)", squeeze(text), step)

# The `formulas` with names in place of their lags, and those `lags`.
take_lags <- function(formulas) {
  lags <- list()
  name_of <- function(expr, step, short, env) {
    text <- deparse1(expr)
    own <- lags[[text]] %||% list(expr = rlang::new_formula(NULL, expr, env))
    new <- setdiff(0:step, seq_along(own$names) - 1)
    own$names <- c(own$names, lag_name(text, new))
    if (step == 1 && !isTRUE(own$named)) {
      own$named <- TRUE
      if (short) own$names[2] <- sprintf("lag(%s)", squeeze(text))
    }
    lags[[text]] <<- own
    as.name(own$names[step + 1])
  }
  rewrite <- function(expr, env, top) {
    if (!is_lag(expr, env)) {
      top <- top && rlang::is_call(expr, formula_operators)
      for (i in seq_along(expr)[-1]) {
        if (is.call(expr[[i]])) expr[[i]] <- rewrite(expr[[i]], env, top)
      }
      return(expr)
    }
    names <- unlist(lapply(lag_steps(expr, env), function(step) {
      lapply(response_calls(expr), name_of, step, length(expr) == 2, env)
    }))
    if (length(names) == 1) {
      names[[1]]
    } else if (top) {
      call("(", sum_of(names))
    } else {
      as.call(c(quote(cbind), names))
    }
  }
  formulas <- lapply(formulas, function(formula) {
    with_right_side(
      formula, rewrite(right_side(formula), formula_env(formula), TRUE)
    )
  })
  list(formulas = formulas, lags = unname(lags))
}

# `responses` has the expression behind each, by name.
with_feedback <- function(lag, responses) {
  expr <- lag$expr[[2]]
  if (length(all_calls(expr, "lag")) > 0) {
    fail(
      "formula", code(deparse1(expr)),
      " is a lag within a lag. Write `lag(y, 2)` instead."
    )
  }
  same <- vapply(responses, identical, NA, expr)
  lag$response <- if (any(same)) names(responses)[same][1]
  lag$feedback <- any(
    same, all.vars(expr) %in% unlist(lapply(responses, all.vars))
  )
  lag
}

# Simulated responses are fed back one time at a time, so whatever a lag learns
# from the whole column, such as its mean, stays as it was fitted.
freeze_feedback <- function(lag, data, n) {
  if (lag$feedback && is.null(lag$response) && is.call(lag$expr[[2]])) {
    lag$expr[[2]] <- freezer(lag$expr, data, n)(lag$expr[[2]])
  }
  lag
}

# From the fitted `data`, once they have the lag's columns.
settle_lag <- function(lag, data) {
  own <- data[[lag$names[1]]]
  lag$needs <- lag$response %||%
    names(find_covariates(lag$expr, data, length(own)))
  lag$levels <- levels(own)
  lag$ordered <- is.ordered(own)
  lag
}

# A design with lags is made again for each simulated row, so it too keeps what
# it learnt from whole columns.
freeze_lagged_design <- function(design, lags, covariates, n) {
  if (!any(design$covariates %in% lag_names(lags))) {
    return(design)
  }
  freeze <- freezer(design$terms, covariates, n)
  with_calls(design, function(expr) if (is.call(expr)) freeze(expr) else expr)
}

lag_names <- function(lags) unlist(lapply(lags, `[[`, "names"))

feedback_lags <- function(lags) Filter(function(lag) lag$feedback, lags)

# Each row's own value of a lagged expression.
lag_values <- function(lag, responses, data) {
  name <- deparse1(lag$expr[[2]])
  x <- responses[[lag$response %||% NA_character_]] %||% explain_errors(
    eval(lag$expr[[2]], data, formula_env(lag$expr)), "formula",
    paste("Cannot evaluate", code(name))
  )
  if (!is.null(censoring_of(x)) || NCOL(x) > 1) {
    refuse_column(
      "formula", name,
      "cannot be lagged, since it is not one plain value in each row"
    )
  }
  x <- clean_covariate(if (is.matrix(x)) x[, 1] else x)
  check_lengths(stats::setNames(list(x), name), length(responses[[1]]))
  if (!is.null(lag$levels)) {
    return(factor(
      level_text(x), union(lag$levels, find_levels(x)),
      ordered = isTRUE(lag$ordered)
    ))
  }
  if (is.character(x)) factor(x, find_levels(x)) else x
}

# `data` with the lags as further columns.
with_lag_columns <- function(data, lags, responses, id) {
  if (length(lags) == 0) {
    return(data)
  }
  frame <- suppressWarnings(
    group_units(list(row = seq_along(responses[[1]])), id)
  )
  place <- sequence(unit_sizes(frame))
  longest <- max(lengths(lapply(lags, `[[`, "names"))) - 1
  if (max(place) <= longest) {
    fail(
      "sequence", "No sequence is longer than its lags, which go back ",
      counted(longest, "row"), "."
    )
  }
  data <- if (is.matrix(data)) {
    as.list(as.data.frame(data))
  } else {
    if (is.list(data)) as.list(data)
  }
  for (lag in lags) {
    x <- lag_values(lag, responses, data)
    for (step in seq_along(lag$names) - 1) {
      from <- frame$row[ifelse(place > step, seq_along(place) - step, NA)]
      data[[lag$names[step + 1]]] <- x[from[order(frame$row)]]
    }
  }
  as_table(data)
}

# Without the first rows of each sequence, which lack the lags that designs
# read.
drop_first_rows <- function(frame, lags, designs) {
  used <- unlist(lapply(designs, `[[`, "covariates"))
  longest <- max(
    0, unlist(lapply(lags, function(lag) which(lag$names %in% used) - 1))
  )
  lacking <- Reduce(
    `|`, lapply(frame$lags[intersect(names(frame$lags), used)], is.na), FALSE
  )
  first <- lacking & sequence(unit_sizes(frame)) <= longest

  if (any(first)) {
    frame <- subset_frame(frame, !first)
    frame$unit <- cumsum(opens_unit(frame))
  }
  frame
}

# The frame with its covariates and designs as its lags now are.
refresh_designs <- function(frame, designs) {
  shared <- intersect(names(frame$lags), names(frame$covariates))
  frame$covariates[shared] <- frame$lags[shared]
  for (name in names(designs)) {
    if (any(shared %in% designs[[name]]$covariates)) {
      check_refreshable(designs[[name]])
      frame$designs[[name]] <- apply_design(
        designs[[name]], frame$covariates, frame_size(frame)
      )
    }
  }
  frame
}

check_refreshable <- function(design) {
  calls <- as.list(attr(design$terms, "predvars"))
  afresh <- unlist(lapply(calls, attr, "afresh"))
  if (length(afresh) > 0) {
    fail(
      "unsupported", code(without_lag_quotes(afresh[1])), " depends on other ",
      "rows, so a formula with lags cannot be simulated or forecast.",
      hint = "Make it a column of the data."
    )
  }
}

# The lags of a frame's `rows` as they follow from lag 0 of those before them.
follow_lags <- function(frame, lags, rows = !opens_unit(frame)) {
  at <- which(rows)
  for (lag in lags) {
    for (step in seq_along(lag$names)[-1]) {
      before <- frame$lags[[lag$names[step - 1]]]
      frame$lags[[lag$names[step]]][at] <- before[at - 1]
    }
  }
  frame
}
