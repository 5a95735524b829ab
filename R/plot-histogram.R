# The bars of a histogram, and the `grid` at which to draw densities over it.
# On a logarithmic axis, those must be multiplied by `stretch`.

response_histogram <- function(fit, variable) {
  y <- fit$frame$y[[variable]]
  weights <- drawn_weights(fit, variable)
  used <- !is.na(y) & weights > 0
  y <- y[used]
  weights <- weights[used] / sum(weights[used])
  support <- response_support(fit$model, variable)
  bars <- even_bars(y, weights, support == "count")
  if (bars$single || max(bars$heights * diff(bars$breaks)) < 0.4) {
    return(bars)
  }
  # A long tail has left most of the values in one bar.
  if (min(y) > 0 && support != "count" && max(y) > 100 * min(y)) {
    bars <- even_bars(log(y), weights, FALSE)
    bars[c("breaks", "grid")] <- lapply(bars[c("breaks", "grid")], exp)
    bars[c("stretch", "log", "label")] <- list(
      bars$grid, TRUE, "density of the logarithm"
    )
    return(bars)
  }
  tails <- sort(y)[1 + findInterval(c(0.05, 0.95), cumsum(weights[order(y)]))]
  inner <- abs(y - mean(tails)) <= 0.75 * diff(tails)
  if (all(inner) || diff(tails) == 0) {
    return(bars)
  }
  replace(
    even_bars(y[inner], weights[inner], support == "count"), "note",
    paste0(
      "The histogram of ", variable, " leaves out ",
      counted(sum(!inner), "far value"), "."
    )
  )
}

even_bars <- function(y, weights, counts) {
  ends <- range(y)
  single <- counts && diff(ends) <= 60
  bins <- min(80, max(10, ceiling(2.5 * length(y)^(1 / 3))))
  breaks <- if (single) {
    seq(ends[1] - 0.5, ends[2] + 0.5)
  } else {
    pretty(ends, bins)
  }
  grid <- seq(min(breaks), max(breaks), length.out = 402)[2:401]
  bin <- factor(
    findInterval(y, breaks, rightmost.closed = TRUE), seq_along(breaks[-1])
  )
  list(
    breaks = breaks, grid = if (counts) unique(round(grid)) else grid,
    heights = tapply(weights, bin, sum, default = 0) / diff(breaks),
    single = single, stretch = 1, log = FALSE,
    label = if (single) "probability" else "density"
  )
}

bar_marks <- function(bars) {
  marks(
    "box", "histogram", utils::head(bars$breaks, -1), 0,
    xend = bars$breaks[-1], yend = bars$heights, colour = "grey88",
    border = "white"
  )
}
