# A fit's other optima, as fits of their own.

list_optima <- function(fit) {
  control <- em_control(threads = fit$control$threads)
  spec <- if (length(fit$optima) > 0) fit_spec(fit)
  results <- lapply(fit$optima, run_from, spec = spec, control = control)
  results <- Filter(
    function(own) identical(own$best$outcome, "converged"), results
  )
  own <- fit$objective %||% evaluate_fit(fit)$objective
  heights <- c(own, vapply(results, function(own) own$best$objective, 0))
  distinct <- Filter(
    function(i) all(abs(heights[i] - heights[seq_len(i - 1)]) > 0.01),
    seq_along(heights)
  )
  lapply(distinct[order(-heights[distinct])], function(i) {
    if (i == 1) {
      return(fit)
    }
    other <- set_result(fit, fit$model, results[[i - 1]])
    other$control <- control
    other$optima <- c(list(fit$theta), fit$optima)
    other$search <- list(
      support = 1, exhausted = FALSE, gap = Inf,
      below = max(heights) - heights[i], near = 0
    )
    arrange_fit(other)
  })
}
