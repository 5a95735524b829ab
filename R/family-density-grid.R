# The mean, distribution function and quantiles of a user's family.

# A distribution, from its density at many points around the data's `range`.
density_grid <- function(logs, support, range) {
  reach <- max(diff(range), 1e-3 * abs(range))
  stretch <- sinh(seq(-9, 9, length.out = 8001)) * reach / 8
  edges <- switch(support,
    count = seq(
      max(0, floor(range[1] - 10 * reach)),
      min(10 * range[2] + 100, range[1] + 1e6)
    ) - 0.5,
    real = mean(range) + stretch,
    proportion = stats::plogis(seq(-25, 25, length.out = 8001)),
    range[2] * exp(seq(-25, 8, length.out = 8001))
  )
  cells <- grid_cells(logs, edges, rounds = if (support == "count") 0 else 8)
  edges <- cells$edges
  points <- cells$points
  mass <- cells$mass
  if (abs(sum(mass) - 1) > 0.01) {
    fail(
      "user_function", "The family's density sums to ",
      format(sum(mass), digits = 3), " over its support, not 1.",
      hint = "Check it and `support`, or supply `mean`, `cdf` and `draw`."
    )
  }
  total <- c(0, cumsum(mass)) / sum(mass)
  count <- support == "count"
  list(
    mean = sum(points * mass) / sum(mass),
    cdf = function(y) {
      stats::approx(edges, total, if (count) floor(y) + 0.5 else y, rule = 2)$y
    },
    quantile = function(u) {
      bin <- findInterval(u, total, all.inside = TRUE)
      if (count) {
        points[bin]
      } else {
        edges[bin] + diff(edges)[bin] * (u - total[bin]) / diff(total)[bin]
      }
    }
  )
}

# Cuts up the cells that hold much mass, and those about the highest density,
# where a narrow component may hide between the points.
grid_cells <- function(logs, edges, rounds) {
  points <- (edges[-1] + edges[-length(edges)]) / 2
  heights <- suppressWarnings(logs(points))
  mass <- exp(heights) * diff(edges)
  mass[!is.finite(mass)] <- 0
  coarse <- which(mass > 2e-3)
  if (abs(sum(mass) - 1) > 1e-3) coarse <- c(coarse, which.max(heights))
  if (rounds == 0 || length(coarse) == 0) {
    return(list(edges = edges, points = points, mass = mass))
  }
  coarse <- intersect(outer(coarse, -4:4, `+`), seq_along(points))
  inner <- edges[coarse] + outer(diff(edges)[coarse], 1:15 / 16)
  grid_cells(logs, sort(unique(c(edges, inner))), rounds - 1)
}
