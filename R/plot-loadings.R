# Standardised loadings, with the columns sorted into blocks by factor.

plot_loadings <- function(fit, view) {
  rotation <- view$rotation %||% shown_loadings(fit)[[1]]$rotation
  table <- loading_table(fit, rotation, TRUE, view$level)
  factors <- unique(table$factor)
  k <- max(1, fit$model$k)
  first <- table[table$component == 1, ]
  loadings <- matrix(0, length(fit$model$variables), length(factors))
  at <- cbind(
    match(first$variable, fit$model$variables), match(first$factor, factors)
  )
  blocks <- loading_blocks(replace(loadings, at, first$estimate))
  chosen <- chosen_variables(
    view, fit$model$variables[blocks$order], 45, "columns"
  )
  table <- table[table$variable %in% chosen$names, ]
  table$home <- blocks$factor[match(table$variable, fit$model$variables)]
  # A few very wide intervals must not squeeze the loadings.
  ends <- range(0, table[c("estimate", "conf.low", "conf.high")], na.rm = TRUE)
  most <- grDevices::extendrange(c(-1, 1, table$estimate), f = 0.25)
  rotated <- rotation != "none" && length(factors) > 1
  axis <- new_axis(
    paste0(
      "standardised loading",
      if (rotated) paste(", after", rotation, "rotation"),
      if (!rotated && length(factors) > 1 && is.numeric(factors)) {
        ", not rotated"
      },
      ", with ", in_level(view$level), " interval"
    ),
    limits = pmin(pmax(ends, most[1]), most[2])
  )
  panels <- lapply(seq_len(min(length(factors), 10)), function(f) {
    own <- table[table$factor == factors[f], ]
    x <- match(own$variable, chosen$names)
    limits <- cbind(own$conf.low, own$conf.high)
    layers <- if (k > 1) {
      estimate_marks(
        x + dodge(own$component, k), own$estimate, limits,
        component_colours(k)[own$component], own$component, size = 0.7
      )
    } else {
      list(marks(
        "box", "estimate", x - 0.4, 0, xend = x + 0.4, yend = own$estimate,
        colour = ifelse(
          own$home == f, paled(component_colours(1), 0.7), "grey80"
        )
      ), marks(
        "range", "interval", x, lower = limits[, 1], upper = limits[, 2],
        width = 1
      ))
    }
    flipped(new_panel(
      list(layers, marks("rule", "zero", y = 0, type = 1, colour = "grey40")),
      new_axis(items = chosen$names), axis,
      if (is.numeric(factors)) paste("factor", f) else factors[f]
    ))
  })
  new_figure(panels, if (k > 1) state_key(fit, 16), c(
    chosen$note,
    if (k == 1 && anyDuplicated(table$variable)) {
      "Each variable's largest loading is in colour."
    },
    if (length(factors) > 10) "Showing the first 10 factors."
  ), columns = length(panels), shared = "y")
}
