# The net: cases that cover every pair of features, and the faults of each.

refusal_list <- function(path = NULL) {
  path <- path %||% system.file("refusals.dcf", package = "emlaplace")
  rows <- as.data.frame(
    read.dcf(path, c("Refused", "With", "Unless", "Reason"))
  )
  words <- function(x) strsplit(trimws(x), ",\\s*")
  rows[c("Refused", "With", "Unless")] <- lapply(
    rows[c("Refused", "With", "Unless")], words
  )
  rows
}

# Whether the list has a refusal of a verb or a feature, where some others are.
# One of its `With` must hold, in which `+` joins features, and none of
# `Unless`.
is_listed <- function(what, has, refusals) {
  names <- c(what, sub(":.*", "", what), sub("^interval", "predict", what))
  any(mapply(function(refused, with, unless) {
    holds <- function(parts) all(parts %in% c(has, NA))
    any(names %in% refused) &&
      any(vapply(strsplit(with, "+", fixed = TRUE), holds, NA)) &&
      !any(unless %in% has)
  }, refusals$Refused, refusals$With, refusals$Unless))
}

# Whether some features can be asked for together, and are not refused.
go_together <- function(fitter, has, refusals) {
  slots <- unlist(lapply(features[has], `[[`, "slot"))
  # The net's constraint is on a covariate.
  if ("constraints" %in% has) has <- c(has, "covariates")
  all <- c(fitter, has)
  !anyDuplicated(slots) && !any(vapply(has, is_listed, NA, all, refusals))
}

# Under these, some verbs are refused, so they vouch for no pair but their own.
masking <- c("survey", "prior", "two_step")

# A list of cases, each with a `fitter` and the features that it `has`. Each
# starts from a pair that is not yet covered, and takes on whatever covers most
# others, so it also holds some triples. A family's pairs are shared out among
# the fitters.
net_cases <- function(refusals, most = 7) {
  withr::local_seed(1)
  cases <- list()
  covered <- character()
  for (fitter in fitters) {
    own <- names(Filter(function(x) fitter %in% x$takers, features))
    key <- function(a, b) {
      shared <- a %in% names(family_draws) | b %in% names(family_draws)
      paste(ifelse(shared, "", fitter), pmin(a, b), pmax(a, b))
    }
    pairs <- utils::combn(own, 2)
    for (i in sample(ncol(pairs))) {
      has <- pairs[, i]
      if (key(has[1], has[2]) %in% covered) next
      if (!go_together(fitter, has, refusals)) next
      open <- sample(setdiff(own, c(has, masking)))
      masks <- intersect(has, masking)
      while (length(has) < most && length(open) > 0) {
        gains <- vapply(open, function(name) {
          sum(!key(name, if (length(masks) > 0) masks else has) %in% covered)
        }, 0)
        if (max(gains) == 0) break
        best <- open[which.max(gains)]
        if (go_together(fitter, c(has, best), refusals)) has <- c(has, best)
        open <- setdiff(open, best)
      }
      vouching <- if (length(masks) > 0) masks else has
      covered <- union(covered, outer(vouching, has, key))
      cases <- c(cases, list(list(fitter = fitter, has = intersect(own, has))))
    }
  }
  cases
}

# The `request` with any restriction, its `fit`, and what identities need.
fit_case <- function(fitter, has, seed) {
  set.seed(seed)
  request <- net_request(fitter, has, seed)
  first <- run_request(request)
  if (any(c("fixed", "equal", "constraints") %in% has)) {
    request <- c(request, restriction_for(request, first))
    first <- run_request(request)
  }
  again <- function(..., start = first) {
    fit <- run_request(request, start = start, ...)
    if ("two_step" %in% has) em_two_step(fit, outcome = ~z4) else fit
  }
  data <- request$data
  list(
    request = request, fit = again(), again = again, start = first$estimates,
    has = function(...) any(c(...) %in% request$has),
    new = data[data$id %in% c("n", "m"), ]
  )
}

case_setting <- function(case, other = list()) {
  data <- other$data %||% case$request$data
  se <- outcome_of(standard_errors(case$fit))
  covariates <- c("x", "s", "f", "u", "exposure", "curve", "trials", "total")
  list(
    data = data, rows = other$rows, types = offered_types(case$request),
    new = other$new %||% if (is.null(other$data$before)) {
      case$new
    } else {
      data[data$id %in% case$new$id, ]
    },
    # Beyond one step, responses that feed back are simulated.
    ahead = data[2:(3 - case$has("feedback")), names(data) %in% covariates],
    some = max(which(se > 0))
  )
}

# Lines that say how some `answers` failed, unless that is listed.
failures <- function(answers, has, refusals, context) {
  failed <- Filter(has_failed, answers)
  listed <- vapply(names(failed), function(name) {
    inherits(failed[[name]], "refusal") && is_listed(name, has, refusals)
  }, NA)
  failed <- failed[!listed]
  sprintf(
    "%s | %s | %s: %s", context, names(failed), vapply(failed, class, ""),
    unlist(failed)
  )
}

# The largest difference, on the scale of the numbers in each column.
discrepancy <- function(a, b) {
  if (!identical(dim(a), dim(b)) || any(is.na(a) != is.na(b))) {
    return(Inf)
  }
  if (length(a) == 0) {
    return(0)
  }
  size <- apply(replace(abs(a), !is.finite(a), 0), 2, max)
  gaps <- t(ifelse(a == b, 0, abs(a - b))) / (size + 1e-3 * max(size) + 1e-6)
  max(0, gaps, na.rm = TRUE)
}

# Lines for the answers under one identity that are not the `usual` ones.
differences <- function(name, case, usual, refusals) {
  other <- outcome_of(identities[[name]](case))
  has <- case$request$has
  if (has_failed(other)) {
    return(failures(setNames(list(other), name), has, refusals, "identity"))
  }
  if (is.null(other)) {
    return(NULL)
  }
  questions <- c(row_questions, plain_questions, if (isTRUE(other$slow)) {
    slow_questions
  })
  wanted <- grepl(other$only %||% "", names(questions)) &
    !grepl(other$except %||% "^$", names(questions)) &
    names(questions) %in% names(Filter(Negate(has_failed), usual))
  if (!is.null(other$data$before) && case$has("lags")) {
    wanted <- wanted & !grepl(of_new_units, names(questions))
  }
  answers <- ask(other$fit, questions[wanted], case_setting(case, other))
  gaps <- vapply(names(Filter(Negate(has_failed), answers)), function(verb) {
    a <- usual[[verb]]
    b <- answers[[verb]]
    if (verb %in% names(row_questions)) {
      from <- other$from %||% seq_len(nrow(a))
      # Rows without responses are left out of a fit, but can be predicted.
      seen <- !case$request$data$blank[from]
      if (NROW(b) == length(from)) b <- b[seen, , drop = FALSE]
      a <- a[from[seen], , drop = FALSE]
    }
    discrepancy(a, b)
  }, 0)
  c(
    failures(answers, c(has, other$has), refusals, name),
    sprintf("%s | %s | differs by %.2g", name, names(gaps), gaps)[gaps > 2e-3]
  )
}

case_faults <- function(fitter, has, seed, refusals) {
  withr::local_pdf(NULL, width = 9, height = 9)
  case <- outcome_of(fit_case(fitter, has, seed))
  if (has_failed(case)) {
    return(paste("fit | fit |", class(case), case))
  }
  setting <- case_setting(case)
  questions <- c(row_questions, plain_questions, slow_questions)
  usual <- ask(case$fit, questions, setting)
  lone <- ask(case$fit, lone_questions, setting, is.null)
  c(
    failures(c(usual, lone), case$request$has, refusals, "plain"),
    unlist(lapply(names(identities), differences, case, usual, refusals))
  )
}

# Tests every second case, from the `first`. Without EMLAPLACE_ALL_TESTS, that
# is one case in twelve of those, and on CRAN one in fifty.
test_net <- function(first) {
  refusals <- refusal_list()
  cases <- net_cases(refusals)
  step <- if (all_tests()) 2 else if (on_cran()) 100 else 24
  for (i in seq(first, length(cases), by = step)) {
    own <- cases[[i]]
    test_that(paste(own$fitter, "is right with", toString(own$has)), {
      faults <- case_faults(own$fitter, own$has, i, refusals)
      expect_identical(faults, character())
    })
  }
}
