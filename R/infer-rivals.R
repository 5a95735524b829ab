# Whether the search has found the best optimum, and whether another rivals it.

starts_sentence <- function(fit) {
  starts <- fit$starts
  if (nrow(starts) == 1) {
    return("One start was run.")
  }
  dropped <- sum(!starts$outcome %in% c(usable_outcomes, "abandoned"))
  paste0(
    sum(starts$best), " of ", nrow(starts), " starts reached the best value",
    if (fit$sampled) " on a sample of the rows",
    if (any(starts$moves[starts$best] > 0)) {
      paste0(", ", sum(starts$moves[starts$best] > 0), " of them by moves")
    },
    if (dropped > 0) {
      paste0(
        "; ", dropped, " collapsed and ", if (dropped == 1) "was" else "were",
        " dropped"
      )
    },
    "."
  )
}

# For a fit that has no record of its search but its starts.
search_of_starts <- function(fit) {
  starts <- fit$starts
  others <- starts$objective[!starts$best & starts$outcome == "converged"]
  gaps <- if (!fit$sampled) max(starts$objective[starts$best]) - others
  list(support = sum(starts$best), exhausted = FALSE, gap = min(Inf, gaps))
}

search_of <- function(fit) fit$search %||% search_of_starts(fit)

diagnose_optima <- function(fit, sound = FALSE) {
  search <- search_of(fit)
  doubt <- search_doubt(fit, search)
  if (isTRUE(search$below > 0)) {
    finding(
      "optima", "problem",
      paste0(
        "This optimum is ", format(signif(search$below, 2)), " below the best."
      ),
      "See `em_optima()`."
    )
  } else if (!is.null(doubt)) {
    finding(
      "optima", "problem",
      paste0("A better optimum may exist, as ", doubt, "."),
      "Refit with more starts, as in `em_control(starts = 200)`."
    )
  } else if (search$gap < 3) {
    rival_finding(fit, search$gap, if (sound) worst_rival(fit))
  } else {
    finding("optima", "ok", starts_sentence(fit))
  }
}

# Why the search may have missed the best, or NULL.
search_doubt <- function(fit, search) {
  starts <- fit$starts
  if (search$exhausted) {
    "the search ran out of effort before it had tried every move"
  } else if (isTRUE(search$spare)) {
    "one component adds little, and the sample may have hidden a use for it"
  } else if (nrow(starts) > 1 && search$support < 2) {
    paste0(
      "only ", sum(starts$best), " of ", nrow(starts),
      " starts reached this one",
      if (sum(starts$best) > 1) ", and they began at one point"
    )
  }
}

# For each optimum within 3 of the estimate: its `gap`, its `theta` under the
# nearest numbering, and the `shifts` of the table's rows in standard errors.
close_rivals <- function(fit) {
  if (!isTRUE(search_of(fit)$gap < 3)) {
    return(list())
  }
  cached(fit, "rivals", lasting = needs_outside(fit), {
    top <- evaluate_fit(fit)$objective
    align <- label_matcher(fit)
    se <- laplace_of(without_sandwich(fit))$se
    Filter(length, lapply(utils::head(near_optima(fit), 4), function(theta) {
      rival <- at_theta(fit, theta)
      gap <- top - evaluate_fit(rival)$objective
      if (isTRUE(gap < 3)) {
        theta <- align(rival)$theta
        values <- drawn_values(fit, cbind(fit$theta, theta))
        list(gap = gap, theta = theta, shifts = abs(diff(t(values)))[1, ] / se)
      }
    }))
  })
}

# Whether an optimum that is nearly as high has the parameter elsewhere.
differs_in_rivals <- function(fit, rows) {
  differs <- logical(length(rows))
  for (rival in close_rivals(fit)) differs <- differs | rival$shifts[rows] > 0.5
  differs
}

# The rival that moves most estimates, with the share of them that it has
# `moved` by over a standard error, and the share of rows that it classifies
# `alike`. NULL if there is none to be had.
worst_rival <- function(fit) {
  rivals <- from_outside(fit, close_rivals(fit))
  if (length(rivals) == 0) {
    return(NULL)
  }
  moved <- vapply(rivals, function(own) free_share(fit, own$shifts > 1), 0)
  rival <- c(rivals[[which.max(moved)]], moved = max(0, moved, na.rm = TRUE))
  if (fit$model$k > 1 && model_traits(fit$model)$has_states) {
    frame <- supporting_rows(fit)$frame
    classes <- lapply(list(fit$theta, rival$theta), function(theta) {
      max.col(state_prob(at_theta(fit, theta), frame), "first")
    })
    rival$alike <- weighted_means(cbind(classes[[1]] == classes[[2]]), frame)
  }
  rival
}

# One that changes few rows and estimates is no more than a note.
rival_finding <- function(fit, gap, rival) {
  slight <- isTRUE(rival$moved < 0.1) ||
    isTRUE(rival$alike >= 0.95 && rival$moved < 0.25)
  effects <- c(
    if (!is.null(rival$alike)) {
      paste(
        "classifies", in_percent(if (slight) rival$alike else 1 - rival$alike),
        "of the rows", if (slight) "alike" else "differently"
      )
    },
    if (!is.null(rival)) {
      paste(
        "moves", if (rival$moved == 0) "none" else in_percent(rival$moved),
        "of the estimates by over a standard error"
      )
    }
  )
  finding(
    "optima", if (slight) "note" else "problem",
    paste0(
      "Another optimum is only ", format(signif(rival$gap %||% gap, 2)),
      " lower", if (length(effects) > 0) {
        paste(if (slight) ", but it" else ", and it", enumerate(effects))
      }, "."
    ),
    if (!slight) {
      paste0(
        "Compare them with `em_optima()`",
        if (fit$model$k > 1) ", or try a smaller `k`", "."
      )
    } else if (any(is_rough(fit))) {
      rough_remedy(fit, "for intervals that allow for it")
    } else {
      "The estimates and intervals stand."
    }
  )
}
