# The rows that each component rests on, and whether they can bear it.

# A finding() on the first component that they cannot, or NULL.
diagnose_support <- function(fit) {
  if (is.null(fit$model$terms) || fit$model$k == 1) {
    return(NULL)
  }
  cached(fit, "support", {
    rows <- supporting_rows(fit)
    few_rows(fit, rows) %||% few_groups(fit, rows) %||%
      tied_rows(fit, rows) %||% lone_outlier(fit, rows)
  })
}

# The `frame`, and its rows' `shares` in each component with their weights. A
# sample serves, if it shows that every component is large.
supporting_rows <- function(fit, most = 2e4) {
  shares <- function(frame) {
    frame <- as_observed(frame)
    prob <- weigh(component_probabilities(fit, frame), frame)
    list(frame = frame, shares = prob * !(blank_rows(frame) %||% FALSE))
  }
  few <- cached(fit, "shares", if (frame_size(fit$frame) <= most) {
    shares(fit$frame)
  } else {
    part <- shares(seeded(1, model_sample(fit$model, fit$frame, most)))
    if (all(colSums(part$shares) > 20 * needed_rows(fit$model))) part
  })
  few %||% shares(fit$frame)
}

row_names <- function(frame, at) {
  if (holds_rows(frame) && length(at) > 0) {
    paste0(" (", name_rows(frame, at, 8), ")")
  }
}

state_name <- function(fit, component) {
  upper_first(paste(state_word(fit$model), state_names(fit$model)[component]))
}

# Each component's rows, counting only those with a value of whichever
# continuous response it has fewest of.
observed_sizes <- function(fit, rows) {
  gapped <- Filter(anyNA, rows$frame$y[continuous_variables(fit$model)])
  sizes <- lapply(
    unname(gapped), function(y) drop(crossprod(rows$shares, !is.na(y)))
  )
  do.call(pmin, c(list(colSums(rows$shares)), sizes))
}

few_rows <- function(fit, rows) {
  sizes <- observed_sizes(fit, rows)
  needed <- 2 * needed_rows(fit$model)
  few <- which(sizes < needed - 0.01 & sizes > 1e-3)
  if (length(few) > 0 && has_shards(fit)) {
    sizes <- cached(fit, "sizes", sum_over_data(fit, component_sizes), TRUE)
    few <- which(sizes < needed - 0.01 & sizes > 1e-3)
  }
  if (length(few) == 0) {
    return(NULL)
  }
  members <- lapply(few, function(component) {
    shares <- rows$shares[, component] / frame_weights(rows$frame)
    which(shares > min(0.5, max(shares, na.rm = TRUE) / 2))
  })
  text <- unlist(Map(function(component, at) {
    paste0(
      lower_first(state_name(fit, component)), " rests on ",
      counted(floor(10 * sizes[component] + 0.05) / 10, "row"),
      if (sizes[component] < 0.9 * sum(rows$shares[, component])) {
        " in a response that has gaps"
      } else {
        row_names(rows$frame, at)
      }
    )
  }, few, members))
  slight <- sum(sizes[few]) < 0.08 * sum(sizes)
  apart <- slight &&
    all(unlist(Map(lies_apart, few, members, list(fit), list(rows))))
  if (length(text) > 3) text[3] <- paste(length(text) - 2, "more are as small")
  text <- upper_first(enumerate(utils::head(text, 3)))
  # Only a spread of its own lets a component profit from a few close rows.
  bounded <- all(needed_rows(fit$model, spreads = TRUE)[few] == 0)
  out <- if (apart) {
    finding(
      "support", "problem",
      paste0(text, ", far from the rest but too few rows to estimate well."),
      paste0(
        "Check those rows for errors",
        if (!bounded) ", and if they are right, share the variances", "."
      )
    )
  } else {
    finding(
      "support", "problem",
      paste0(text, ": too few rows, so the fit may be spurious."),
      "Try a smaller `k`, shared variances or `family_student()`."
    )
  }
  structure(out, real = apart || (slight && bounded))
}

# Whether the other components would find a component's rows, which are `at`,
# much less likely than any of their own.
lies_apart <- function(component, at, fit, rows) {
  own <- describe_rows(fit, rows$frame)
  others <- own$log_density[at] +
    log(rowSums(own$prob[at, -component, drop = FALSE]))
  length(at) %in% seq_len(nrow(own$prob) - 1) &&
    max(others) < min(own$log_density[-at]) - 5
}

# A component that passes those tests, but is small and far narrower than the
# others about it: for one response, with a tenth of the usual spread.
diagnose_narrowness <- function(fit) {
  model <- fit$model
  if (is.null(model$terms) || model$k == 1 || !holds_rows(fit$frame) ||
    has_groups(model) || is_spurious(fit)) {
    return(NULL)
  }
  needed <- 5 * needed_rows(model, spreads = TRUE)
  if (all(needed == 0)) {
    return(NULL)
  }
  rows <- supporting_rows(fit)
  sizes <- colSums(rows$shares)
  few <- which(sizes < needed & sizes > 1e-3)
  narrow <- log(10) * (1 + length(model$variables)) / 2
  if (length(few) > 0) few <- few[relative_heights(fit, rows)[few] > narrow]
  for (component in few) {
    at <- which(rows$shares[, component] > frame_weights(rows$frame) / 2)
    if (!lies_apart(component, at, fit, rows)) {
      return(finding(
        "support", "problem",
        paste0(
          state_name(fit, component), " is a narrow peak on ",
          counted(round(sizes[[component]]), "row"), row_names(rows$frame, at),
          " that may lie close by chance, so it may describe no real group."
        ),
        "Look for a broader optimum with `em_optima()` or `prior = em_prior()`."
      ))
    }
  }
}

# The mean log-density of each component at its own rows, less the mean of all.
relative_heights <- function(fit, rows) {
  sizes <- colSums(rows$shares)
  logs <- describe_rows(fit, rows$frame, "logs")$logs[, seq_along(sizes)]
  # A mixture's logarithms include its weights.
  heights <- colSums(rows$shares * pmax(logs, -1e100)) / sizes -
    if (model_traits(fit$model)$serial) 0 else log(proportions(sizes))
  heights - stats::weighted.mean(heights, sizes, na.rm = TRUE)
}

# A component needs groups enough for the spread of its own random effects.
few_groups <- function(fit, rows) {
  random <- Filter(
    function(term) isFALSE(term$family$args$shared_random), fit$model$terms
  )
  if (length(random) == 0) {
    return(NULL)
  }
  sizes <- colSums(rows$shares[unit_starts(rows$frame), , drop = FALSE])
  few <- which(
    sizes < 2 * (1 + length(fit$model$designs[[random[[1]]$random]]$kept))
  )[1]
  if (!is.na(few) && holds_rows(fit$frame)) {
    finding(
      "support", "problem",
      paste0(
        state_name(fit, few), " rests on ",
        counted(round(sizes[[few]], 1), "group"),
        ", too few for random effects of its own, so it may be spurious."
      ),
      "Try a smaller `k`, or `shared_random = TRUE`."
    )
  }
}

component_sizes <- function(fit, frame) {
  weighted_sums(component_probabilities(fit, frame), as_observed(frame))
}

# Only a component with a spread of its own can be a spike.
tied_rows <- function(fit, rows) {
  narrows <- needed_rows(fit$model, spreads = TRUE) > 0
  for (name in utils::head(continuous_variables(fit$model), 200)) {
    y <- exact_values(rows$frame, name)
    seen <- !is.na(y) & !y %in% term_of(fit$model, name)$family$atom
    if (!anyDuplicated(y[seen]) && all(frame_weights(rows$frame) == 1)) next
    values <- unique(y[seen])
    totals <- rowsum(rows$shares[seen, , drop = FALSE], match(y[seen], values))
    most <- apply(totals, 2, max)
    component <- which(most > 0.75 * colSums(totals) & most >= 3 & narrows)[1]
    if (!is.na(component)) {
      value <- values[which.max(totals[, component])]
      return(tie_finding(fit, rows, name, value, component))
    }
  }
}

tie_finding <- function(fit, rows, name, value, component) {
  y <- rows$frame$y[[name]]
  at <- which(y == value)
  remedy <- coded_hint(fit$model, rows$frame, name) %||%
    if (value %in% range(y, na.rm = TRUE)) {
      paste(
        "If they are censored, use `survival::Surv()`, or for zeros",
        "`family_zero()`."
      )
    } else {
      "If the value is a code or the result of rounding, model it apart."
    }
  finding(
    "support", "problem",
    paste0(
      state_name(fit, component), " is a spike on ",
      counted(signif(sum(frame_weights(rows$frame)[at]), 6), "value"), " of ",
      code(name), " tied at ", format(value), row_names(rows$frame, at),
      ", so the fit describes the ties and not a group."
    ),
    remedy
  )
}

# A row that makes most of a Gaussian component's variance.
lone_outlier <- function(fit, rows) {
  natural <- natural_values(fit)
  own <- needed_rows(fit$model, spreads = TRUE) > 0
  for (name in utils::head(continuous_variables(fit$model), 200)) {
    term <- term_of(fit$model, name)
    if (is.null(term$family$ellipse) || isTRUE(term$censored)) next
    for (component in which(own)) {
      p <- response_in(fit$model, natural, rows$frame, name, component)$p
      squares <- rows$shares[, component] *
        (exact_values(rows$frame, name) - p$mean)^2
      each <- squares / frame_weights(rows$frame)
      at <- which.max(each)
      if (is.null(p$df) && sum(rows$shares[, component]) >= 6 &&
        isTRUE(each[at] > 0.7 * sum(squares, na.rm = TRUE))) {
        return(finding(
          "support", "problem",
          paste0(
            state_name(fit, component), " owes its spread in ", code(name),
            " to one outlier", row_names(rows$frame, at), "."
          ),
          outlier_remedy(fit$model)
        ))
      }
    }
  }
}

is_spurious <- function(fit) !is.null(diagnose_support(fit))

# A small component that lies far from the others is real, though it is poorly
# estimated.
#' @export
model_is_sound.default <- function(model, fit) {
  !is_spurious(fit) || isTRUE(attr(diagnose_support(fit), "real"))
}

is_unsound <- function(fit) !model_is_sound(fit$model, fit)
