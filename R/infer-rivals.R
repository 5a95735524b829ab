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

# Why the search may have missed the best, or NULL.
search_doubt <- function(fit, search) {
  starts <- fit$starts
  if (search$exhausted) {
    "the search was still gaining when its effort ran out"
  } else if (isTRUE(search$spare)) {
    "one component adds little, and the sample may have hidden a use for it"
  } else if (nrow(starts) > 1 && search$support < (search$wanted %||% 2)) {
    paste0(
      "only ", search$support, " of ", nrow(starts), " starts reached this one",
      if (sum(starts$best) == search$support) {
        ""
      } else if (search$support == 1) {
        " independently (the others began at one point with it)"
      } else {
        " independently"
      }, ", and ", search$wanted %||% 2, " should"
    )
  }
}

# For each optimum within 3 of the estimate: its `gap`, its `theta` under the
# nearest numbering, and the `shifts` of the table's rows in standard errors.
nearby_optima <- function(fit) {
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
  for (rival in nearby_optima(fit)) {
    differs <- differs | rival$shifts[rows] > 0.5
  }
  differs
}

# The rival that moves most estimates, with the share of them that it has
# `moved` by over a standard error, and the share of rows that it classifies
# `alike`. NULL if there is none to be had.
worst_rival <- function(fit) {
  rivals <- from_outside(fit, nearby_optima(fit))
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
    # Under the nearest numbering, even if the model does not allow that one.
    claims <- lapply(classes, outer, seq_len(state_count(fit$model)), `==`)
    overlaps <- crossprod(weigh(claims[[1]] + 0, frame), claims[[2]])
    same <- cheapest_assignment(-overlaps)[classes[[1]]] == classes[[2]]
    rival$alike <- weighted_means(cbind(same), frame)
  }
  rival
}
