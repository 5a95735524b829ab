# The chains of a sample, beside the posterior of each parameter.

sample_figure <- function(sample, parm = NULL) {
  fit <- with_method(open_fit(sample$fit), sample)
  parameters <- fit$model$parameters
  rows <- choose_rows(parameters, parm)
  rows <- rows[is_sampled(fit)[rows]]
  if (length(rows) == 0) {
    fail("argument", "None of these parameters varies between draws.")
  }
  colours <- component_colours(nrow(fit$posterior$chains))
  panels <- lapply(utils::head(rows, 6), function(row) {
    name <- parameters$table$name[row]
    draws <- matrix(fit$posterior$values[row, ], ncol = length(colours))
    tails <- stats::quantile(draws, c(0.002, 0.998), names = FALSE)
    shown <- draws[draws >= tails[1] & draws <= tails[2]]
    bars <- even_bars(shown, rep(1 / length(draws), length(shown)), FALSE)
    traces <- curve_marks(
      "draws", seq_len(nrow(draws)), draws, faint(colours, 0.6),
      seq_along(colours), width = 0.7
    )
    mode <- marks("rule", "estimate", estimates(fit)$value[row], type = 1)
    list(
      new_panel(traces, "", "", paste(name, "by draw")),
      new_panel(list(bar_marks(bars), mode), "", "", paste("density of", name))
    )
  })
  new_figure(
    unlist(panels, recursive = FALSE),
    new_key(seq_along(colours), colours, type = 1, title = "chain"),
    c(
      cut_note(length(panels), length(rows), "parameters", "parm"),
      "A histogram has the middle 99.6% of the draws, and a line at the mode."
    ),
    columns = 2
  )
}
