# The checks behind a fit's verdict. Each gives a finding(), or NULL.

diagnose <- function(fit, with_hessian) {
  status <- if (with_hessian) laplace_of(fit)$status else settled_status(fit)
  boundary <- names_with_status(fit, status, "boundary")
  flat <- names_with_status(fit, status, "flat")
  off <- if (with_hessian) off_mode(fit)
  at_mode <- with_hessian && is.null(off)
  about <- model_describe(fit$model, fit)
  sound <- at_mode && length(flat) == 0
  checks <- list2DF(bind_rows(list(
    diagnose_convergence(fit, off, with_hessian), diagnose_support(fit),
    diagnose_outliers(fit), if (at_mode) diagnose_flatness(fit, flat),
    if (sound) diagnose_information(fit),
    about$optima %||% diagnose_optima(fit, sound),
    if (sound) diagnose_shape(fit),
    diagnose_boundaries(boundary, about$boundary)
  )))
  problems <- checks$status == "problem"
  verdict <- if (any(problems)) {
    checks$finding[problems][1]
  } else if (with_hessian) {
    paste0("The fit is at a mode, and no check found a problem", if (any(
      is_rough(fit)
    )) {
      paste0(" beyond ", counted(length(rough_names(fit)), "rough interval"))
    }, ".")
  } else {
    "The fit converged. Its curvature has not been checked."
  }
  structure(
    list(
      ok = !any(problems), verdict = verdict, checks = checks,
      boundary = boundary, flat = flat,
      rough = if (at_mode) rough_names(fit) else character()
    ),
    class = "em_diagnosis"
  )
}

diagnose_convergence <- function(fit, off, with_hessian) {
  more <- how_to_continue(fit)
  if (!is.null(off)) {
    finding("convergence", "problem", off, more)
  } else if (fit$converged) {
    finding("convergence", "ok", convergence_sentence(fit))
  } else if (with_hessian) {
    finding("convergence", "ok", "The steps asked for ended at a mode.")
  } else {
    finding("convergence", "problem", convergence_sentence(fit), more)
  }
}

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

diagnose_optima <- function(fit, sound = FALSE) {
  text <- starts_sentence(fit)
  search <- fit$search %||% search_of_starts(fit)
  if (isTRUE(search$below > 0)) {
    return(finding(
      "optima", "problem",
      paste0(
        "This optimum is ", format(signif(search$below, 2)), " below the best."
      ),
      "See `em_optima()`."
    ))
  }
  doubt <- if (search$exhausted) {
    "The search ran out of effort before it had tried every move."
  } else if (isTRUE(search$spare)) {
    "One component adds little, and the sample may have hidden a use for it."
  } else if (nrow(fit$starts) > 1 && search$support < 2) {
    if (sum(fit$starts$best) > 1) "They began at one point." else ""
  }
  if (!is.null(doubt)) {
    sentences <- c(text, doubt, "A better optimum may exist.")
    finding(
      "optima", "problem", paste(sentences[nzchar(sentences)], collapse = " "),
      "Refit with more starts, as in `em_control(starts = 200)`."
    )
  } else if (search$gap < 3) {
    # One that differs in few parameters leaves the others as they are.
    slight <- sound && any(is_rough(fit)) &&
      free_share(fit, roughness(fit) %in% "rival") < 0.1
    finding(
      "optima", if (slight) "note" else "problem",
      paste0(
        "Another optimum is only ", format(signif(search$gap, 2)),
        " lower, and Laplace's intervals ignore it."
      ),
      "Compare them with `em_optima()`, or try a smaller `k`."
    )
  } else {
    finding("optima", "ok", text)
  }
}

diagnose_boundaries <- function(names, why) {
  if (length(names) == 0) {
    return(finding("boundaries", "ok", "No estimate is on a boundary."))
  }
  finding(
    "boundaries", "note",
    paste0(
      "On a boundary, so without a standard error: ",
      enumerate(code(names), 10), ".", if (!is.null(why)) paste0(" ", why)
    ),
    "Other errors hold these fixed. `method = \"auto\"` gives them intervals."
  )
}

diagnose_flatness <- function(fit, names) {
  if (length(names) == 0) {
    return(finding("identification", "ok", "No direction is flat."))
  }
  finding("identification", "problem", flat_sentence(names), flat_remedy(fit))
}

# The intervals are a problem once over half of them are rough.
diagnose_shape <- function(fit) {
  if (!has_shape(fit) || ncol(laplace_of(fit)$root) == 0) {
    return(NULL)
  }
  rough <- rough_names(fit)
  if (length(rough) == 0) {
    return(finding("shape", "ok", "The posterior is close to Gaussian."))
  }
  causes <- c(
    skewed = "The posterior is skewed there.",
    weak = "The components are small or overlap.",
    rival = "Another optimum has them elsewhere."
  )
  finding(
    "shape", if (free_share(fit, is_rough(fit)) > 1 / 2) "problem" else "note",
    paste(
      rough_sentence(rough), causes[[names(which.max(table(roughness(fit))))]]
    ),
    paste(
      rough_remedy(fit),
      if (!is_survey(fit$frame)) {
        "Or compare with `\"profile\"`, which needs no prior."
      }
    )
  )
}

rough_names <- function(fit) {
  parameters <- fit$model$parameters
  listed_names(parameters)[is_rough(fit)[parameters$listed]]
}

# The share of the free parameters for which something holds.
free_share <- function(fit, holds) {
  rows <- fit$model$parameters$listed
  mean(holds[rows][laplace_of(fit)$status[rows] == "free"])
}

diagnose_information <- function(fit) {
  rate <- missing_rate(fit)
  if (is.na(rate) || !model_traits(fit$model)$judges_information) {
    return(NULL)
  }
  text <- paste0(
    "Up to ", format(100 * rate, digits = if (rate > 0.99) 4 else 2),
    "% of the information is lost with the hidden variables."
  )
  if (rate < 0.98) {
    return(finding("information", "ok", text))
  }
  finding(
    "information", "note", text,
    if (fit$model$k > 1) {
      "The components overlap heavily: consider a smaller `k`."
    } else {
      "Compare with `confint(fit, method = \"profile\")`."
    }
  )
}

# As em_trace() gives it.
trace_table <- function(fit) {
  sizes <- lengths(fit$traces)
  start <- rep(seq_along(sizes), sizes)
  data.frame(
    start = start,
    step = sequence(sizes) - 1L,
    objective = unlist(fit$traces),
    chosen = start == fit$chosen,
    data = ifelse(fit$sampled & start <= nrow(fit$starts), "sample", "all")
  )
}
