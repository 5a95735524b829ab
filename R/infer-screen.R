# Brief searches of many related models, to find those that deserve a whole one.
# A *form* is an open fit with the largest number of components, whose model is
# also tried with the others.

# For each form, a list with a result for each k: its `model`, `theta`,
# `log_lik` and `bic`, or an `error`.
screen_forms <- function(forms, ks) {
  first <- forms[[1]]
  data <- list(rows = collapsed_frame(first$frame, first$collapsed))
  data$sample <- short_run_frame(first$model, data$rows)
  data$views <- start_views(first$model, data$sample)
  control <- brief_control(first, 0.1)
  # A model that the data can bear at the largest k needs no check at the
  # others.
  bears <- vapply(forms, function(form) {
    !inherits(try(model_check(form$model, data$rows), TRUE), "try-error")
  }, NA)
  build <- function(k) {
    if (!is.na(k)) Map(screened_model, forms, k, list(data), bears)
  }
  # Smaller models are the best starts, even where they were not asked for.
  ks <- sort(union(ks, seq_len(min(max(ks), length(ks) + 10))))
  levels <- list()
  before <- NULL
  coming <- build(ks[1])
  for (k in ks) {
    level <- coming
    # Each form grows from its own last fit and from the best of them all. Their
    # own starts differ, so that together they make a varied search.
    leader <- screened_leaders(before, 1)
    starts <- if (is.null(before[[1]]$prob) || before[[1]]$model$k < k - 1) {
      3
    } else {
      1
    }
    starts <- max(starts, ceiling(6 / length(forms)))
    level <- search_briefly(level, data, control, function(i) {
      skipped <- (k > 1) * starts * ((i + k) %% length(forms))
      list(starts = starts, skipped = skipped, neighbours = c(
        as_neighbours(before[i], 2),
        as_neighbours(before[setdiff(leader, i)], 1)
      ))
    }, function() coming <<- build(ks[ks > k][1]))
    least <- min(Inf, screened_bics(unlist(levels, recursive = FALSE)))
    if (k > 1) level <- learn_from_others(level, least, data, control)
    levels[[as.character(k)]] <- before <- level
  }
  levels
}

# A model starts again from any smaller one that fits better, and if its BIC is
# near the `least` so far, from the leaders. This goes on while the leader
# changes.
learn_from_others <- function(level, least, data, control) {
  tried <- diag(length(level)) == 1
  for (round in 1:3) {
    bics <- screened_bics(level)
    leaders <- screened_leaders(level, 2)
    heights <- vapply(level, function(own) own$log_lik %||% -Inf, 0)
    sizes <- vapply(level, function(own) length(own$theta), 0)
    level <- search_briefly(level, data, control, function(i) {
      better <- which(heights > heights[i] + 2 & sizes <= sizes[i])
      near <- bics[i] < min(bics, least) + 30 || is.infinite(bics[i])
      others <- setdiff(
        c(better[which.max(heights[better])], if (near) leaders),
        which(tried[i, ])
      )
      tried[i, others] <<- TRUE
      if (length(others) > 0) {
        list(starts = 0, neighbours = as_neighbours(level[others], 1))
      }
    })
    gains <- bics - screened_bics(level)
    if (!isTRUE(gains[screened_leaders(level, 1)] > 1)) break
    tried[, which(gains > 1)] <- diag(length(level))[, which(gains > 1)] == 1
  }
  level
}

screened_model <- function(form, k, data, checked) {
  tryCatch(
    {
      model <- form$model
      if (k < model$k) {
        model <- complete_model(replace(model, "k", k), form$inputs)
      }
      if (!checked) model_check(model, data$rows)
      list(
        model = model, form = form,
        searcher = model_searcher(model, data$rows, form$control$threads)
      )
    },
    emlaplace_error = function(e) list(error = e)
  )
}

screened_bics <- function(level) {
  vapply(level, function(own) own$bic %||% Inf, 0)
}

screened_leaders <- function(level, count) {
  bics <- screened_bics(level)
  utils::head(order(bics), min(count, sum(is.finite(bics))))
}

as_neighbours <- function(results, moves) {
  lapply(Filter(function(own) !is.null(own$prob), results), function(own) {
    list(model = own$model, prob = own$prob, moves = moves)
  })
}

# `plan(i)` gives the `starts` and `neighbours` of a model, or NULL to leave it.
search_briefly <- function(level, data, control, plan, meanwhile = NULL) {
  jobs <- lapply(seq_along(level), function(i) {
    own <- if (is.null(level[[i]]$error)) plan(i)
    if (!is.null(own)) {
      level[[i]]$searcher(
        data$rows, own$starts, data$sample, data$views,
        neighbours = own$neighbours, skipped = own$skipped %||% 0
      )
    }
  })
  at <- which(lengths(jobs) > 0)
  level[at] <- Map(
    with_run, level[at], run_jobs(jobs[at], control, meanwhile), jobs[at]
  )
  level
}

with_run <- function(own, run, job) {
  if (!run$outcome %in% usable_outcomes ||
    isTRUE(run$objective < own$objective + 0.01)) {
    return(own)
  }
  fields <- c("theta", "objective", "log_lik")
  own[fields] <- run[fields]
  own$bic <- log(own$form$nobs) * length(run$theta) - 2 * run$log_lik
  own$prob <- call_core(
    core_rows(job$sample %||% job$model, run$theta, "prob")
  )$prob
  own
}

# The best few by a criterion, if they are close enough to be rivals.
contenders <- function(bic) {
  best <- utils::head(order(bic, na.last = NA), 3)
  best[bic[best] < bic[best[1]] + 4]
}

# The form with another family, if its responses would make the same terms.
with_form <- function(form, family) {
  model <- form$model
  if (is.null(c(model$designs, form$frame$extra)) && length(model$terms) == 1) {
    model$terms[[1]]$family <- family
    replace(form, "model", list(complete_model(model, form$inputs)))
  }
}

# As an element of what fit_grid() gives.
screened_result <- function(own, choice, request, scoring) {
  if (!is.null(own$error)) {
    return(list(row = failed_row(own$error), error = own$error))
  }
  if (is.null(own$theta)) {
    why <- "Failed: A component collapsed in every start of a brief search."
    return(list(row = selection_row(status = why)))
  }
  fit <- set_estimate(
    replace(own$form, "log_lik", own$log_lik), own$model, own$theta
  )
  whole <- nrow(own$prob) == frame_size(fit$frame) && is.null(fit$collapsed)
  sums <- if (whole) summed_classes(own$prob, classified_weights(fit$frame))
  row <- score_fit(fit, scoring, screened = TRUE, sums)
  fit <- list(
    key = selection_keys(c(row, k = choice$k)), request = request,
    choice = choice, theta = own$theta, count = scoring$count
  )
  list(row = row, fit = structure(fit, class = "em_screened"))
}
