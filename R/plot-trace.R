# The runs that led to the estimates.

plot_trace <- function(fit, view) {
  trace <- trace_table(fit)
  if (all(is.na(trace$objective))) {
    fail("unsupported", "The trace of Monte Carlo EM needs `log_lik`.")
  }
  dropped <- which(!fit$starts$outcome %in% c(usable_outcomes, "abandoned"))
  trace$kind <- ifelse(trace$chosen, 1, ifelse(trace$start %in% dropped, 2, 3))
  key <- new_key(
    c("chosen start", "collapsed", "other starts"),
    c(component_colours(2), "grey65"),
    type = c(1, 2, 1)
  )
  stages <- split(trace, factor(trace$data, unique(trace$data)))
  panels <- Map(function(stage, name) {
    runs <- lapply(3:1, function(kind) {
      own <- stage[stage$kind == kind, ]
      lone <- own[tabulate(own$start)[own$start] == 1, ]
      list(
        marks(
          "line", "run", own$step, own$objective, path = own$start,
          group = key$label[kind],
          colour = key$colour[kind], type = key$type[kind],
          width = if (kind == 1) 2.5 else 1
        ),
        marks(
          "point", "run", lone$step, lone$objective, group = key$label[kind],
          colour = key$colour[kind]
        )
      )
    })
    # The first steps would flatten the differences between optima.
    late <- stage$step >= pmin(
      3, stats::ave(stage$step, stage$start, FUN = max) / 2
    )
    late <- late | (stage$kind == 1 & stage$step > 0)
    kept <- stage$objective[stage$kind != 2 & late]
    if (length(unique(stage$start)) == 1) kept <- stage$objective
    kept <- kept[is.finite(kept)]
    new_panel(runs, "step", new_axis(
      paste0(objective_label(fit), if (name == "sample") " of a sample"),
      limits = if (length(kept) > 0) range(kept)
    ))
  }, stages, names(stages))
  new_figure(panels, key[sort(unique(trace$kind)), ])
}
