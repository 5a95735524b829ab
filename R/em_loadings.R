#' Factor loadings, rotated, with their standard errors
#'
#' The errors allow for the rotation's own dependence on the estimates.
#' Rotations follow [stats::varimax()] and [stats::promax()]. Rotated factors
#' are ordered by their sums of squares, and have loadings with a positive sum.
#'
#' @param fit A fit from [em_factor()].
#' @param rotation `"none"`, `"varimax"` or `"promax"`.
#' @param standardise Whether to divide by each column's fitted standard
#'   deviation first, as [factanal()] does.
#' @param level The intervals' coverage.
#' @return A data frame with the columns `component`, `variable`, `factor`,
#'   `estimate`, `std.error`, `conf.low` and `conf.high`.
#' @examples
#' fit <- em_factor(attitude, factors = 2)
#' em_loadings(fit, "varimax", standardise = TRUE)
#' plot(fit, "loadings", rotation = "promax")
#' @export
em_loadings <- function(fit, rotation = "none", standardise = FALSE,
                        level = 0.95) {
  fit <- check_made_by(open_fit(fit), "fit", "em_factor")
  rotation <- check_choice(rotation, "rotation", c("none", "varimax", "promax"))
  check_flag(standardise, "standardise")
  model <- fit$model
  rotated <- function(natural) {
    unlist(lapply(seq_len(model$k), function(component) {
      p <- component_values(model, natural, 1, component)
      loadings <- loading_matrix(p)
      if (standardise) {
        loadings <- loadings / sqrt(rowSums(loadings^2) + p$uniqueness)
      }
      rotate(loadings, rotation)
    }))
  }
  natural <- natural_values(fit)
  value <- rotated(natural)
  se <- NA_real_
  if (length(fit$theta) <= limits$dense) {
    se <- delta_errors(
      fit, function(along) complex_derivatives(rotated, natural, along)
    )
  }
  out <- expand.grid(
    variable = model$variables,
    factor = seq_len(ncol(model$terms[[1]]$loadings)),
    component = seq_len(model$k), stringsAsFactors = FALSE,
    KEEP.OUT.ATTRS = FALSE
  )
  cbind(out[c(3, 1, 2)], estimate_columns(value, se, check_level(level)))
}

# Complex loadings go through the same steps as their real parts.
rotate <- function(loadings, rotation) {
  if (rotation == "none" || ncol(loadings) == 1) {
    return(loadings)
  }
  loadings <- varimax_loadings(loadings)
  if (rotation == "promax") {
    target <- loadings^4 * sign(Re(loadings))
    turn <- solve(crossprod(loadings), crossprod(loadings, target))
    loadings <- loadings %*% t(t(turn) * sqrt(diag(solve(crossprod(turn)))))
  }
  loadings <- loadings[, order(-colSums(Re(loadings)^2))]
  t(t(loadings) * ifelse(colSums(Re(loadings)) < 0, -1, 1))
}

# Kaiser's method: each pair of factors in turn, until no pair moves.
varimax_loadings <- function(loadings) {
  size <- sqrt(rowSums(loadings^2) + 1e-300)
  x <- loadings / size
  for (sweep in 1:2000) {
    moved <- 0
    for (pair in utils::combn(ncol(x), 2, simplify = FALSE)) {
      u <- x[, pair[1]]^2 - x[, pair[2]]^2
      v <- 2 * x[, pair[1]] * x[, pair[2]]
      angle <- smooth_atan2(
        2 * (sum(u * v) - sum(u) * mean(v)),
        sum(u^2 - v^2) - sum(u) * mean(u) + sum(v) * mean(v)
      ) / 4
      x[, pair] <- x[, pair] %*% matrix(
        c(cos(angle), sin(angle), -sin(angle), cos(angle)), 2
      )
      moved <- max(moved, abs(Re(angle)), abs(Im(angle)) / complex_step)
    }
    if (moved < 1e-11) break
  }
  x * size
}

smooth_atan2 <- function(y, x) {
  angle <- atan2(Re(y), Re(x))
  if (!is.complex(x)) {
    return(angle)
  }
  complex(
    real = angle,
    imaginary = (Re(x) * Im(y) - Re(y) * Im(x)) / (Re(x)^2 + Re(y)^2 + 1e-300)
  )
}

plot_loadings <- function(fit, view) {
  loadings <- em_loadings(fit, view$rotation, standardise = TRUE, view$level)
  variables <- view$variables %||% fit$model$variables
  if (length(variables) > 30) {
    tell(
      "plot", "Showing the first 30 columns. Choose others with `variables`."
    )
    variables <- variables[1:30]
  }
  loadings <- loadings[loadings$variable %in% variables, ]
  k <- fit$model$k
  colours <- component_colours(k)
  count <- min(max(loadings$factor), 6)
  with_panels(count, shape = c(ceiling(count / 3), min(count, 3)), mar = c(
    4,
    label_width(variables), 1.6, 0.8
  ), function(f) {
    own <- loadings[loadings$factor == f, ]
    at <- length(variables) + 1 - match(own$variable, variables) -
      dodge(own$component, k)
    panel(
      view, c(
        0, loadings$estimate,
        pmax(pmin(c(loadings$conf.low, loadings$conf.high), 1.2), -1.2)
      ),
      c(0.5, length(variables) + 0.5),
      yaxt = "n", ylab = "",
      xlab = paste("standardised loading", f)
    )
    graphics::axis(
      2, rev(seq_along(variables)), variables,
      las = 1, tick = FALSE,
      cex.axis = 0.85
    )
    graphics::abline(v = 0, lty = 3)
    graphics::segments(
      own$conf.low, at, own$conf.high, at,
      col = colours[own$component], lwd = 2
    )
    graphics::points(
      own$estimate, at,
      pch = ifelse(own$std.error %in% c(0, NA), 1, 19),
      col = colours[own$component]
    )
    if (k > 1 && f == 1) {
      top_legend(component_labels(fit), col = colours, pch = 19)
    }
  })
}
