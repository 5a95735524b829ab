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
    diagnose_narrowness(fit), diagnose_outliers(fit, sound),
    if (at_mode) diagnose_flatness(fit, flat),
    if (!is.null(about$check)) about$check(fit),
    if (sound) diagnose_emptiness(fit), if (sound) diagnose_information(fit),
    about$optima %||% diagnose_optima(fit, sound),
    if (sound) diagnose_prior(fit), if (sound) diagnose_shape(fit),
    diagnose_boundaries(boundary, about$boundary)
  )))
  structure(
    list(
      ok = !any(checks$status == "problem"),
      verdict = verdict_of(checks, with_hessian), checks = checks,
      boundary = boundary, flat = flat,
      rough = if (at_mode) rough_names(fit) else character()
    ),
    class = "em_diagnosis"
  )
}

diagnose_convergence <- function(fit, off, with_hessian) {
  if (is.null(off) && fit$converged) {
    finding("convergence", "ok", convergence_sentence(fit))
  } else if (is.null(off) && with_hessian) {
    finding("convergence", "ok", "The steps asked for ended at a mode.")
  } else {
    finding(
      "convergence", "problem", off %||% convergence_sentence(fit),
      how_to_continue(fit)
    )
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
  share <- free_share(fit, is_rough(fit))
  count <- round(length(rough) / share)
  finding(
    "shape", if (share > 1 / 2) "problem" else "note",
    paste0(
      upper_first(rough_cause(fit)), ", so ",
      if (share == 1) {
        "the usual intervals are rough, and may be too narrow"
      } else {
        paste0(
          length(rough), " of the ", count, " usual intervals ",
          if (length(rough) == 1) "is" else "are", " rough"
        )
      },
      if (share < 1 || count == 1) {
        paste0(" (", enumerate(code(rough), 3), ")")
      }, "."
    ),
    rough_remedy(fit, paste0(
      "for better ones", if (!is_survey(fit$frame)) ", or `\"profile\"`"
    ))
  )
}

rough_names <- function(fit) {
  parameters <- fit$model$parameters
  listed_names(parameters)[is_rough(fit)[parameters$listed]]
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
      "Search for longer, as with `control = em_control(effort = 5)`."
    )
  } else if (search$gap < 3) {
    rival_finding(fit, search$gap, if (sound) worst_rival(fit))
  } else {
    finding("optima", "ok", starts_sentence(fit))
  }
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
