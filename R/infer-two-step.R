# Inference for a fit in two steps. With the covariance V1 of the first step,
# the second's own V2, and the information C between their parameters, the
# second's estimates move by -V2 C times the first's error (Gong and Samaniego,
# 1981).

#' @export
model_information.two_step_model <- function(model, fit) {
  first <- open_fit(fit$first)
  second <- second_step(model, first$model, first$theta)
  rows <- first_step_rows(model, first$model)
  held <- model$parameters$table$free[rows$own[match(
    free_rows(first$model$parameters), rows$first
  )]]
  own <- model$parameters$table$free[free_rows(second$parameters)]
  frame <- collapsed_frame(fit$frame, fit$collapsed)
  at <- function(model, theta, laplace) {
    call_core(core_information(
      model_spec(model, frame, fit$control$threads), theta, laplace
    ))
  }
  out <- at(model, fit$theta, FALSE)
  one <- information_of(first)$laplace
  two <- at(second, fit$theta[own], TRUE)$laplace
  kept <- stats::na.omit(held)
  pull <- -tcrossprod(two$root) %*% out$observed[own, kept, drop = FALSE]
  joined <- function(name) {
    earlier <- one[[name]][!is.na(held), , drop = FALSE]
    columns <- matrix(0, length(fit$theta), ncol(earlier) + ncol(two[[name]]))
    columns[kept, seq_len(ncol(earlier))] <- earlier
    columns[own, ] <- cbind(pull %*% earlier, two[[name]])
    columns
  }
  out$laplace <- list(
    root = joined("root"), flat = joined("flat"),
    distance = max(one$distance, two$distance),
    saddle = one$saddle || two$saddle,
    interior = sort(c(held[one$interior], own[two$interior]))
  )
  out
}

# The root's first columns go with the first step's own scores.
#' @export
model_scores.two_step_model <- function(model, fit, frame, root) {
  first <- open_fit(fit$first)
  earlier <- information_of(first)$laplace$root
  one <- model_scores(first$model, first, first$frame, earlier)
  two <- NextMethod()
  both <- unite_rows(first$frame, frame)
  later <- both$ratio * two$scores[, -seq_len(ncol(earlier)), drop = FALSE]
  terms <- ledger_of(both$frame)
  terms$scores <- cbind(
    carry_rows(one$scores, one, terms, 0), carry_rows(later, two, terms, 0)
  )
  terms
}

#' @export
model_resampler.two_step_model <- function(model, fit, resample) {
  if (!resamples_cases(resample, TRUE)) {
    check_one_step(fit, "The parametric bootstrap")
  }
  first <- open_fit(fit$first)
  match_labels <- label_matcher(first)
  control <- em_control(threads = fit$control$threads)
  both <- unite_rows(first$frame, fit$frame)
  one_by_one(function() {
    drawn <- resample_units(both$frame, 1)[[1]]
    run <- refit_frame(first, resampled_like(first$frame, drawn))
    if (is.null(run)) {
      return(NULL)
    }
    frame <- resampled_like(fit$frame, drawn, both$ratio)
    best <- run_second_step(
      model, frame, match_labels(at_theta(first, run$theta)), control
    )$best
    if (isTRUE(best$outcome == "converged")) {
      estimates(at_theta(fit, best$theta))$value
    }
  })
}

#' @export
model_describe.two_step_model <- function(model, fit) {
  about <- NextMethod()
  about$estimator <- "in two steps"
  about$search <- NULL
  about$exhibits <- two_step_exhibits
  about$notes <- c(about$notes, paste(
    "The classes are held as the first step measured them, and the standard",
    "errors allow for its uncertainty."
  ))
  about$optima <- cached(
    fit, "first step", diagnose_first_step(open_fit(fit$first))
  )
  about
}

# The first step's intervals are as rough as they were.
#' @export
model_roughness.two_step_model <- function(model, fit) {
  first <- open_fit(fit$first)
  why <- replace(roughness(first), !is_rough(first), NA)
  why[match(model$parameters$table$name, first$model$parameters$table$name)]
}

diagnose_first_step <- function(first) {
  diagnosis <- diagnose(first, with_hessian = TRUE)
  entropy <- classification_quality(first)$entropy
  if (!diagnosis$ok) {
    own <- diagnosis$checks$finding[leading_check(diagnosis$checks)]
    finding(
      "first step", "problem", paste("In the first step,", lower_first(own)),
      "Compare with `confint(fit, method = \"bootstrap\")`."
    )
  } else if (entropy < 0.5) {
    finding(
      "first step", "problem",
      paste0(
        "The classes are poorly separated (entropy ", format(round(entropy, 2)),
        "), so two steps may understate their relations to other variables."
      ),
      "Compare with the whole model fitted at once."
    )
  } else {
    finding("first step", "ok", "The first step has no problem.")
  }
}

# A printed fit shows only what the second step estimated.
two_step_exhibits <- function(fit, brief) {
  rows <- fit$model$parameters$listed
  if (brief) {
    list(
      tables = list(component_table(fit, setdiff(rows, held_rows(fit)))),
      replace = rows, notes = share_sentence(fit)
    )
  } else {
    list(notes = share_sentence(fit))
  }
}

# The rows of the blocks that a first step estimated, if there was one.
held_rows <- function(fit) {
  if (!is.null(fit$first)) {
    blocks <- fit$model$parameters$table$block
    held <- first_step_rows(fit$model, open_fit(fit$first)$model)$own
    which(blocks %in% blocks[held])
  }
}
